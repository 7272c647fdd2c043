"""Which cases may be compared, and the ratios between them."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..loading.frames import frame_of
from ..loading.records import Case, Run
from .solver_styles import place_of
from .units import Ratio, counted

_SINGLE_RUN_MARGIN = 1.25  # stands in for the interval that a ratio of two single runs lacks
DEFAULTS = ("tuned", "structured")  # those that the library chooses between
_OPERATIONS = ("decompose", "rank", "rref", "nullspace", "solve", "inverse", "matmul")


def compared(run: Run, baseline: str | None = None) -> pd.DataFrame:
    """The cases in reading order, with the columns that the documents need.

    `matrix` numbers the sets of cases that share a matrix, an operation, a thread count and a host.
    No ratio leaves such a set. `speedup` is over `baseline`, or else over the fastest rival.
    """
    ordered = sorted(run.cases, key=_reading_order)
    several_hosts = len({case.host for case in ordered}) > 1
    cases = frame_of(ordered)
    cases["matrix"] = pd.factorize(pd.Series([case.matrix for case in ordered], dtype=object))[0]
    cases["shape"] = [_shape(case) for case in ordered]
    cases["name"] = [_name(case) for case in ordered]
    cases["setting"] = [setting_of(case, several_hosts) for case in ordered]
    cases["time"] = cases.seconds_median.where(cases.seconds_median > 0)
    cases["single"] = cases.rounds < 2
    margin = np.where(cases.single, _SINGLE_RUN_MARGIN**0.5, 1)
    cases["low"] = cases.seconds_low.where(cases.seconds_low > 0, cases.time) / margin
    cases["high"] = cases.seconds_high.fillna(cases.time) * margin
    cases["flagged"] = cases.solver.isin(cases.solver[cases.status == "wrong"])
    cases["shown"] = cases.solver.mask(cases.flagged, cases.solver + " (flagged)")

    if baseline is not None and baseline not in set(fastest_first(cases).solver):
        why = "gave a wrong answer" if of(cases, [baseline]).flagged.any() else "has no time"
        raise ValueError(f"{baseline!r} cannot be the baseline: it {why} in these results")
    base = fastest(cases[cases.outside if baseline is None else cases.solver == baseline])
    base = base.reindex(cases.matrix).set_axis(cases.index)
    speedups = ratios(base, cases).mask(cases.solver == base.solver, 1.0)
    cases[["speedup", "speedup_low", "speedup_high", "assumed"]] = speedups
    return cases.assign(baseline=base.solver, baseline_build=base.build)


def fastest_first(cases: pd.DataFrame) -> pd.DataFrame:
    """The cases that may win or be a baseline: timed, and of a solver that was never wrong."""
    return cases[cases.time.notna() & ~cases.flagged].sort_values("time", kind="stable")


def fastest(cases: pd.DataFrame) -> pd.DataFrame:
    """The fastest case on each matrix, indexed by the matrix."""
    return fastest_first(cases).drop_duplicates("matrix").set_index("matrix").sort_index()


def ratios(above: pd.DataFrame, below: pd.DataFrame) -> pd.DataFrame:
    """Ratios of medians, row by row. An interval spans every ratio that the two allow."""
    ends = above.time / below.time, above.low / below.high, above.high / below.low
    assumed = (above.single.eq(True) | below.single.eq(True)).astype(float)
    return pd.concat([*ends, assumed], axis=1, keys=Ratio._fields)


class Versus(NamedTuple):
    own: Any  # a row of the cases
    other: Any
    speedup: Ratio


def versus(own: pd.DataFrame, others: pd.DataFrame) -> list[Versus]:
    """The fastest of `own` against the fastest of `others`, on each matrix that has both."""
    own, others = fastest(own).align(fastest(others), join="inner", axis=0)
    speedups = map(Ratio._make, ratios(others, own).itertuples(index=False))
    return list(map(Versus, own.itertuples(), others.itertuples(), speedups))


def without_aliases(cases: pd.DataFrame) -> pd.DataFrame:
    """tuned@KERNEL with the kernel in use is tuned again, and the better of two would flatter."""
    named = cases.assign(stem=cases.solver.str.split("@").str[0], timed=cases.time.notna())
    return cases[cases.outside | ~named.duplicated(["matrix", "stem", "build", "timed"])]


def against_rivals(cases: pd.DataFrame) -> list[Versus]:
    """gf2bench is its default solvers, wherever one ran: the best of a dozen would flatter."""
    own = without_aliases(cases[~cases.outside])
    default = own.solver.isin(DEFAULTS)
    return versus(own[default | ~own.matrix.isin(own.matrix[default])], cases[cases.outside])


def of(cases: pd.DataFrame, solvers: Iterable[str]) -> pd.DataFrame:
    return cases[cases.solver.isin(list(solvers))]


def setting_of(case: Any, several_hosts: bool = False) -> str:
    """The operation, threads and host, where they need saying."""
    op = case.op if case.op not in ("decompose", "benchmark") else ""
    threads = counted(case.threads, "thread") if case.threads != 1 else ""
    return ", ".join(filter(None, [op, threads, f"on {case.host}" if several_hosts else ""]))


def _shape(case: Case) -> str:
    if case.op == "benchmark" and not case.cols:
        return f"n = {case.rows}" if case.rows else ""
    return f"{case.rows}×{case.cols}"


def _name(case: Case) -> str:
    seed = f", seed {case.seed}" if case.seed else ""
    return f"{case.dataset.removeprefix('file:')} {_shape(case)}".strip() + seed


def _reading_order(c: Case) -> tuple[object, ...]:
    setting = ((*_OPERATIONS, c.op).index(c.op), c.op, c.threads, c.host)
    kind = (c.dataset != "dense", c.dataset.partition(":")[0])
    matrix = (c.rows * c.cols, c.rows, len(c.dataset), c.dataset, c.seed)
    return (*setting, *kind, *matrix, place_of(c.solver))
