"""The paper's experiments on whole decompositions: Tables 4 and 5, and Figure 2."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from ...analysis import units
from ...analysis.comparisons import of, versus
from ...analysis.families import Family
from ...analysis.units import Shown, shown
from ...rendering.document import Chart, Listing
from ...rendering.table import Cell, Table
from ..charts import time_chart
from . import published
from .published import CREDIT, M4RI_ROUTINES, METHOD, VARIANTS


def tables_4_and_5(dense: Family) -> Iterator[Listing]:
    cases = dense.cases[dense.cases.seed == dense.cases.seed.min()]
    m4ri = [*M4RI_ROUTINES, METHOD]
    times, ratios = _minima(cases, VARIANTS), _ratios(cases, VARIANTS, published.TABLE_4)
    yield from _listings(dense, 4, "The six variants on dense matrices", times, ratios)
    yield _as_published(dense, 4, VARIANTS, published.TABLE_4)

    times, ratios = _minima(cases, [*m4ri, "tuned"]), _ratios(cases, m4ri, published.TABLE_5)
    if builds := "; ".join(sorted(set(of(cases, M4RI_ROUTINES).build) - {""})):
        times = replace(times, note=f"{times.note} M4RI build: {builds}.")
    pairs = versus(of(cases, ["tuned"]), of(cases, M4RI_ROUTINES))
    tuned = {pair.own.rows: pair.speedup.cell() for pair in pairs}
    ratios = Table(
        "",
        [*ratios.columns, "tuned over the best of these three"],
        [[*row, tuned.get(row[0])] for row in ratios.rows],
        f"{ratios.note} The last column is from medians. The summary has every rival.",
    )
    yield from _listings(dense, 5, "Against M4RI on dense matrices", times, ratios)
    yield _as_published(dense, 5, m4ri, published.TABLE_5)


def figure_2(sparse: Family) -> Chart:
    cases = of(sparse.cases, [*M4RI_ROUTINES, METHOD, "tuned"])
    chart = time_chart(replace(sparse, cases=cases) if len(cases) else sparse)
    return replace(
        chart,
        name=sparse.file_name("paper-figure2"),
        title=sparse.qualified("Figure 2. Time on the samples S(n, i)"),
        caption="Median time of one call, with the paper's markers. The axis is logarithmic so "
        "that tuned fits beside the others. The paper does not list its points, so they are not "
        "shown.",
        unjoined=tuple(chart.solvers),
    )


def _listings(dense: Family, number: int, title: str, times: Table, ratios: Table) -> list[Listing]:
    beside = f"Table {number} beside the paper: time over that of {METHOD}"
    named = [("", f"Table {number}. {title}", times), ("-ratios", beside, ratios)]
    return [
        Listing(
            dense.file_name(f"paper-table{number}{end}"), replace(t, title=dense.qualified(text))
        )
        for end, text, t in named
    ]


def _minima(cases: pd.DataFrame, solvers: Sequence[str]) -> Table:
    cases = of(cases, solvers)
    least = cases.seconds_min.mask(cases.flagged).groupby(cases.rows).transform("min")
    few = cases.time.notna() & (cases.rounds < published.ROUNDS)
    cells = [
        shown(c.seconds_min, units.seconds, c.seconds_min == best, "†" * short) or c.status
        for c, best, short in zip(cases.itertuples(), least, few, strict=True)
    ]
    cases = cases.assign(n=cases.rows, cell=pd.Series(cells, cases.index, object))
    grid = cases.pivot(index="n", columns="solver", values="cell").reindex(columns=solvers)
    grid = grid.rename(columns=dict(zip(cases.solver, cases.shown, strict=True)))
    note = "The minimum of ten or more runs; the fastest is bold."
    if short := [f"{r} at n = {n}" for n, r in cases[few].groupby("n").rounds.min().items()]:
        note += f" † Fewer than ten runs: {', '.join(short)}."
    return Table.from_frame("", grid, note)


def _ratios(
    cases: pd.DataFrame, solvers: Sequence[str], paper: Mapping[int, Sequence[float]]
) -> Table:
    minima = cases[~cases.flagged].pivot(index="rows", columns="solver", values="seconds_min")
    minima = minima.reindex(columns=solvers)
    here = minima.div(minima.pop(METHOD), axis=0).dropna(how="all")

    def cell(n: int, i: int, ratio: float) -> Cell:
        beside = f" ({paper[n][i] / paper[n][-1]:.2f})" if n in paper else ""
        return Shown(ratio, f"{ratio:.2f}{beside}") if ratio > 0 else None

    rows = [[n, *(cell(n, *pair) for pair in enumerate(row))] for n, *row in here.itertuples()]
    note = f"Ratios of minima, and in brackets the paper's. Above 1, {METHOD} is the faster."
    return Table("", ["n", *solvers[:-1]], rows, f"{note} {CREDIT}")


def _as_published(
    dense: Family, number: int, solvers: Sequence[str], milliseconds: Mapping[int, Sequence[float]]
) -> Listing:
    rows = [[n, *(shown(t / 1e3, units.seconds) for t in row)] for n, row in milliseconds.items()]
    note = f"{CREDIT} They were timed on {published.MACHINE}, so compare ratios only."
    table = Table(f"Table {number} as published", ["n", *solvers], rows, note)
    return Listing(dense.file_name(f"paper-table{number}-published"), table, folded=True)
