"""Which solver is the fastest, over which range of sizes."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from .comparisons import Versus, against_rivals, fastest, fastest_first, ratios, without_aliases
from .families import Family, ones_per_row
from .solver_styles import in_order
from .units import Ratio


class Standing(NamedTuple):
    """The outcome on one matrix."""

    first: Any  # a row of the cases
    tied: tuple[str, ...]  # the fastest solver, and all that it does not clearly beat
    runner_up: str | None
    lead: Ratio | None
    rival: Versus | None

    @property
    def outcome(self) -> tuple[object, ...]:
        return self.tied, self.lead is None, self.rival and self.rival.speedup.outcome


def standings(cases: pd.DataFrame) -> dict[int, Standing]:
    """By matrix."""
    ranked = fastest_first(without_aliases(cases.assign(i=ones_per_row(cases))))
    first = fastest(ranked)
    leads = ratios(ranked, first.reindex(ranked.matrix).set_axis(ranked.index))
    ranked = ranked.assign(lead=list(map(Ratio._make, leads.itertuples(index=False))))
    rivals = {pair.own.Index: pair for pair in against_rivals(cases)}
    fields = ranked.groupby("matrix")[["solver", "lead"]].agg(list)
    found = {}
    for case, (solvers, gaps) in zip(first.itertuples(), fields.to_numpy(), strict=True):
        tied = tuple(in_order(s for s, gap in zip(solvers, gaps, strict=True) if not gap.wins))
        second, lead = (solvers[1], gaps[1]) if len(solvers) > 1 else (None, None)
        found[case.Index] = Standing(case, tied, second, lead, rivals.get(case.Index))
    return found


def ranges(cases: pd.DataFrame, families: Sequence[Family]) -> Iterator[tuple[str, list[Standing]]]:
    """Each matrix once, joined with its neighbours in size where the outcome is the same."""
    left = standings(cases) if families else {}
    for family in families:
        found = [left.pop(matrix) for matrix in family.cases.matrix.unique() if matrix in left]
        if family.kind == "list":
            yield from ((standing.first.name, [standing]) for standing in found)
            continue
        if family.kind == "ones":
            found.sort(key=lambda standing: repr(standing.outcome))
        for _, alike in groupby(found, lambda standing: standing.outcome):
            group = list(alike)
            firsts = [standing.first for standing in group]
            if family.kind == "ones":
                n, i = _span([c.rows for c in firsts]), _span(sorted(int(c.i) for c in firsts))
                share = f": {len(group)} of {len(found)}" if len(group) < len(found) else ""
                yield f"S(n, i), n = {n}, i = {i}{share}", group
            elif all(c.cols in (0, c.rows) for c in firsts):
                yield f"{family.stem}, n = {_span([c.rows for c in firsts])}", group
            else:
                yield f"{family.stem}, {_span([c.shape for c in firsts])}", group


def _span(values: Sequence[object]) -> str:
    return f"{values[0]} to {values[-1]}" if values[0] != values[-1] else str(values[0])
