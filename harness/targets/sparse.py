"""The targets of `structured`: ranks from a CSR array, as cases of a campaign."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from ...impls.solvers.registry import M4RI
from ..storage.records import Case
from .goals import Goal, Outcome

_RIVALS = (*(name for name in M4RI if name != "m4ri-pluq"), "ldpc")  # PLUQ is PLE and then more
_RIVAL_LIMITS = {"budget": 5, "timeout": 30, "repeats": 3}
_LARGE_LIMITS = {"budget": 30, "timeout": 300, "repeats": 3}


def _goal(target: float, dataset: str, size: str = "", solver: str = "structured") -> Goal:
    return Goal(target, size, dataset, "rank", (solver,), ("tuned",), against="tuned")


_OVER_DENSE = (
    _goal(100, "file:DVB-S2_64800x32400.alist.gz"),
    _goal(30, "toric:200"),
    _goal(30, "hypergraph-product:200"),
    *(_goal(t, f"sparse:{i}", "32768") for i, t in {2: 50, 3: 30, 5: 15, 10: 5, 40: 1.5}.items()),
)
# A case, with the most GiB that it may take, and the case that its time is held against.
_SCALING = (
    (_goal(3, "sparse:3", "1000000"), 2, _goal(1, "dense", "65536", "tuned")),
    (_goal(15, "toric:1000"), 1, _goal(1, "toric:316")),
)


def sparse_sweeps(matrices: Path) -> Iterator[dict[str, Any]]:
    """Plugins join the rivals."""
    for goal in _OVER_DENSE:
        if where := goal.sweep(matrices):
            yield where | {"solvers": (*goal.ours, *goal.rivals), "budget": 8}
            yield where | _RIVAL_LIMITS | {"solvers": _RIVALS, "with_plugins": True}
    for large, _, other in _SCALING:
        for goal in (other, large):
            yield goal.sweep(matrices) | _LARGE_LIMITS | {"solvers": goal.ours}


def _against_rivals(cases: Sequence[Case]) -> Iterator[Outcome]:
    others = tuple({case.solver for case in cases} - {"structured", "tuned"})
    rows = [
        replace(goal, target=1, rivals=others, against="the fastest rival").outcome(cases)
        for goal in _OVER_DENSE
    ]
    yield from rows
    values = [row.value for row in rows if row.value]
    mean = geometric_mean(values) if values else None
    what = "structured, against the fastest rival, geometric mean"
    yield Outcome(what, 5, mean, detail=f"of {len(values)} cases")


def _scaling(cases: Sequence[Case]) -> Iterator[Outcome]:
    for goal, gibibytes, other in _SCALING:
        name = f"structured, rank, {goal.matrix}"
        time = Outcome(f"{name}, over {other.ours[0]} on {other.matrix}", goal.target, at_most=True)
        memory = Outcome(f"{name}, peak memory", gibibytes, unit=" GiB", at_most=True)
        large, small = goal.fastest(cases, goal.ours, 1), other.fastest(cases, other.ours, 1)
        yield time.between(large, small)
        yield (
            replace(memory, value=large.peak_bytes / 2**30)
            if large and large.peak_bytes
            else memory
        )


def sparse_outcomes(cases: Sequence[Case]) -> Iterator[Outcome]:
    yield from (goal.outcome(cases) for goal in _OVER_DENSE)
    yield from _against_rivals(cases)
    yield from _scaling(cases)
