"""Which cases may be compared, and the ratios between them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from ..loading.records import Case
from .solver_styles import in_order
from .units import digits, times


@dataclass(frozen=True)
class Ratio:
    value: float
    low: float
    high: float

    @property
    def span(self) -> str:
        return f"{digits(self.low)}–{digits(self.high)}" if self.low < self.high else "no interval"

    def __str__(self) -> str:
        return f"{times(self.value)} ({self.span})"


def time_ratio(above: Case, below: Case) -> Ratio:
    """The ratio of two medians. Its interval spans every ratio that their intervals allow."""
    assert above.host == below.host
    (above_low, above_high), (below_low, below_high) = above.interval, below.interval
    return Ratio(above.median / below.median, above_low / below_high, above_high / below_low)


def mean_ratio(ratios: Sequence[Ratio]) -> Ratio:
    return Ratio(
        geometric_mean(ratio.value for ratio in ratios),
        geometric_mean(ratio.low for ratio in ratios),
        geometric_mean(ratio.high for ratio in ratios),
    )


def fastest(cases: Iterable[Case]) -> Case | None:
    return min((case for case in cases if case.timed), key=lambda case: case.median, default=None)


@dataclass(frozen=True)
class Comparison:
    """All solvers on one matrix, operation, thread count and host. No ratio leaves a comparison."""

    op: str
    threads: int
    host: str
    dataset: str
    rows: int
    cols: int
    seed: int
    cases: dict[str, Case]

    @property
    def name(self) -> str:
        shape = f" {self.rows}×{self.cols}" if self.rows or self.cols else ""
        seed = f", seed {self.seed}" if self.seed else ""
        return self.dataset.removeprefix("file:") + shape + seed

    @property
    def ones_per_row(self) -> int | None:
        """The i of a sample S(n, i); None for any other matrix."""
        kind, _, ones = self.dataset.partition(":")
        return int(ones) if kind == "sparse" and ones.isdecimal() and self.square else None

    @property
    def square(self) -> bool:
        return self.rows == self.cols > 0

    @property
    def winner(self) -> Case | None:
        return fastest(self.cases.values())

    @property
    def best_outside(self) -> Case | None:
        return fastest(case for case in self.cases.values() if case.outside)

    @property
    def best_own(self) -> Case | None:
        return fastest(case for case in self.cases.values() if not case.outside)

    def best_of(self, *solvers: str) -> Case | None:
        return fastest(self.cases[solver] for solver in solvers if solver in self.cases)

    def speedup(self, case: Case | None) -> Ratio | None:
        """How many times as fast as the fastest outside solver; below 1 is a loss."""
        baseline = self.best_outside
        if case is None or not case.timed or baseline is None:
            return None
        return Ratio(1, 1, 1) if case is baseline else time_ratio(baseline, case)


def comparisons_of(cases: Iterable[Case]) -> list[Comparison]:
    """The cases by comparison, in an order that does not depend on when they were measured."""
    groups: dict[tuple[str, int, str, str, int, int, int], dict[str, Case]] = defaultdict(dict)
    for c in cases:
        groups[c.op, c.threads, c.host, c.dataset, c.rows, c.cols, c.seed][c.solver] = c
    comparisons = [
        Comparison(*key, {solver: group[solver] for solver in in_order(group)})
        for key, group in groups.items()
    ]
    return sorted(comparisons, key=_reading_order)


def _reading_order(c: Comparison) -> tuple[object, ...]:
    setting = (c.op != "decompose", c.op, c.threads, c.host)
    dataset = (c.dataset != "dense", c.dataset.partition(":")[0])
    return (*setting, *dataset, c.rows * c.cols, len(c.dataset), c.dataset, c.rows, c.seed)
