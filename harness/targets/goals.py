"""The targets that are ratios between cases of one campaign."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...impls.kernels import KERNELS
from ...impls.solvers.registry import M4RI, VARIANTS
from ..planning.campaign import parse_size
from ..storage.records import Case

_FILES = ("MACKAY_4000_8000.alist", "AR4JA_4096_8192.qc")
_QUICK = ("binar", "bitgauss")  # the libraries whose calls cost least
SMALL_SHAPES = ((72, 144), (256, 256), (450, 1020))


@dataclass(frozen=True)
class Outcome:
    """One line of the table of targets."""

    what: str
    target: float
    value: float | None = None  # None where it could not be measured here
    unit: str = "×"
    at_most: bool = False
    detail: str = ""

    @property
    def met(self) -> bool | None:
        if self.value is None:
            return None
        return self.value <= self.target if self.at_most else self.value >= self.target

    def between(self, ours: Any, rival: Any) -> "Outcome":
        """With the speed-up of one timed Case over another, or with `at_most` its cost."""
        if not ours or not rival:
            return self
        a, b = (ours, rival) if self.at_most else (rival, ours)
        low, high = a.seconds_low / b.seconds_high, a.seconds_high / b.seconds_low
        times = (f"{case.solver} {1e3 * case.seconds_median:.4g} ms" for case in (ours, rival))
        detail = f"{low:.3g} to {high:.3g}; {' against '.join(times)}"
        return replace(self, value=a.seconds_median / b.seconds_median, detail=detail)


@dataclass(frozen=True)
class Goal:
    """The fastest of `rivals` over the fastest of `ours`."""

    target: float
    size: str = "8192"
    dataset: str = "dense"
    op: str = "decompose"
    ours: tuple[str, ...] = ("tuned",)
    rivals: tuple[str, ...] = M4RI
    threads: int = 1  # of ours
    against: str = ""  # who the rivals are, if not M4RI

    def __str__(self) -> str:
        who = self.ours[0] if len(self.ours) == 1 else "best of the paper's six"
        who += f", against {self.against}" if self.against else ""
        who += f", {self.threads} threads over one" if self.threads > 1 else ""
        who += f", {self.op}" if self.op != "decompose" else ""
        return f"{who}, {self.matrix}"

    @property
    def matrix(self) -> str:
        return f"{self.dataset.removeprefix('file:')} {self.size.replace('x', ' × ')}".strip()

    def sweep(self, matrices: Path) -> dict[str, Any]:
        """Its problem, as part of a sweep. Empty for a file that is not in `matrices`."""
        if (name := self.dataset.removeprefix("file:")) != self.dataset:
            return {"op": self.op, "files": [name]} if (matrices / name).exists() else {}
        sizes = {"sizes": [self.size]} if self.size else {}
        return {"op": self.op, "datasets": [self.dataset], **sizes}

    def outcome(self, cases: Sequence[Case]) -> Outcome:
        ours = self.fastest(cases, self.ours, self.threads)
        return Outcome(str(self), self.target).between(ours, self.fastest(cases, self.rivals, 1))

    def fastest(self, cases: Sequence[Case], solvers: tuple[str, ...], threads: int) -> Case | None:
        matching = [
            case
            for case in cases
            if (case.op, case.dataset, case.threads) == (self.op, self.dataset, threads)
            and (not self.size or (case.rows, case.cols) == parse_size(self.size))
            and case.solver in solvers
            and case.status == "ok"
        ]
        return min(matching, key=lambda case: case.seconds_median or 0, default=None)


def _passed_over() -> tuple[str, ...]:
    usable = [name for name, kernel in KERNELS.items() if not kernel.unavailable()]
    return *VARIANTS, *(f"tuned@{name}" for name in usable[1:])


_LARGE = Goal(6, "16384")
GOALS = (
    Goal(1, "64"),
    Goal(3, "256"),
    Goal(2, "1024"),
    Goal(5, "4096"),
    Goal(3),
    _LARGE,
    replace(_LARGE, target=1.7, rivals=("tuned",), threads=2),
    Goal(2, ours=("tuned@avx2",)),
    Goal(1, ours=("tuned@portable",)),
    *(Goal(3, dataset=f"sparse:{i}") for i in (2, 3, 5, 10, 40)),
    *(Goal(2, dataset=f"low-rank:{r}") for r in (1, 64, 1024)),
    *(Goal(3, size) for size in ("32768x1024", "1024x32768", "8191x8193")),
    *(Goal(2, "", f"file:{name}") for name in _FILES),
    Goal(1, ours=VARIANTS, rivals=("m4ri-ple",), against="m4ri-ple"),
    Goal(4, op="matmul"),
    *(Goal(3, op=op) for op in ("rref", "inverse", "solve")),
    Goal(2.5, "4096", "sparse:3", ours=("tuned@avx2",)),
    *(
        Goal(target, f"{rows}x{cols}", op=op, rivals=_QUICK, against=" and ".join(_QUICK))
        for target, (rows, cols) in zip((1, 4, 5), SMALL_SHAPES, strict=True)
        for op in ("rank", "rref", "nullspace")
    ),
    *(
        Goal(1, str(n), rivals=_passed_over(), against="the paper's six and the other kernels")
        for n in (1024, 4096, 8192, 16384)
    ),
)


def dense_sweeps(matrices: Path) -> Iterator[dict[str, Any]]:
    for goal in GOALS:
        if where := goal.sweep(matrices):
            yield where | {"solvers": goal.ours, "threads": goal.threads}
            yield where | {"solvers": goal.rivals}


def ratio_outcomes(cases: Sequence[Case], roof: float) -> Iterator[Outcome]:
    for goal in GOALS:
        yield goal.outcome(cases)
        if goal == _LARGE:
            ours = goal.fastest(cases, goal.ours, 1)
            share = Outcome(f"{goal}, n³/3 bit-MACs over the roof", 70, unit="%")
            if ours and ours.seconds_median:
                rate = ours.rows**3 / 3 / ours.seconds_median
                detail = f"{rate / 1e12:.1f} of {roof / 1e12:.1f} × 10¹² bit-MAC/s"
                share = replace(share, value=100 * rate / roof, detail=detail)
            yield share
