"""Whether a solver's smaller cases rule out a larger one."""

import math
from collections.abc import Iterable, Sequence

from ...datasets.catalogue import FAMILIES
from ..storage.records import Case

# The least and greatest power of the side that a time is taken to grow with.
_DENSE_GROWTH = 2.0, 3.0
_SPARSE_GROWTH = 1.0, 3.0  # from reading the ones, to a dense core that is a share of the whole

_GAVE_OUT = {"timeout": "timed out", "out-of-memory": "ran out of memory"}


def series_of(dataset: str) -> str:
    """`toric:8` and `toric:16` are one series in two sizes; `sparse:2` and `sparse:3` are two."""
    name = dataset.partition(":")[0]
    return name if name in FAMILIES and FAMILIES[name].fixed_shape else dataset


def _side(case: Case) -> float:
    """Of the square matrix that takes as much dense work."""
    return float(case.rows * case.cols * min(case.rows, case.cols)) ** (1 / 3)


def smaller_cases(case: Case, done: Iterable[Case]) -> tuple[Case, ...]:
    """Those of the same solver and series, in rising size."""
    series = series_of(case.dataset)
    found = (
        other
        for other in done
        if (other.solver, other.op, other.threads) == (case.solver, case.op, case.threads)
        and series_of(other.dataset) == series
        and 0 < _side(other) < _side(case)
    )
    return tuple(sorted(found, key=_side))


def why_too_slow(case: Case, smaller: Sequence[Case], budget: float, *, sparse: bool) -> str:
    """The reason to skip the case, or nothing. `sparse` says that the solver is given CSR."""
    for other in smaller:
        if other.status in _GAVE_OUT and other.rows <= case.rows and other.cols <= case.cols:
            return f"it {_GAVE_OUT[other.status]} on {other.dataset} {other.rows} × {other.cols}"
    times = {_side(c): c.seconds_min + (c.convert_seconds or 0) for c in smaller if c.seconds_min}
    if not times:
        return ""
    *earlier, (side, seconds) = times.items()
    power, most = _SPARSE_GROWTH if sparse else _DENSE_GROWTH
    if earlier:
        measured = math.log(seconds / earlier[-1][1]) / math.log(side / earlier[-1][0])
        power = min(most, max(power, measured))
    expected = seconds * (_side(case) / side) ** power
    if expected <= budget:
        return ""
    return f"one call would take about {expected:.3g} s, over the budget of {budget:g} s"
