"""The paper's experiments on whole decompositions: Tables 4 and 5, and Figure 2."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...analysis import units
from ...analysis.comparisons import Comparison
from ...analysis.families import Family
from ...analysis.units import Shown
from ...rendering.document import Chart, Listing
from ...rendering.table import Cell, Table
from ..charts import chart_of, time_point
from . import published
from .published import CREDIT, M4RI_ROUTINES, METHOD, VARIANTS


def table_4(dense: Family) -> Iterator[Listing]:
    title = dense.qualified("Table 4. The six variants on dense matrices")
    yield Listing(dense.file_name("paper-table4"), _minima(title, dense, VARIANTS))

    def row(comparison: Comparison) -> list[Cell]:
        paper = published.TABLE_4.get(comparison.rows)
        return [
            comparison.rows,
            *(
                _beside(_over(comparison, variant, METHOD), paper[i] / paper[-1] if paper else None)
                for i, variant in enumerate(VARIANTS[:-1])
            ),
        ]

    table = Table(
        dense.qualified(f"Table 4 beside the paper: time over that of {METHOD}"),
        ["n", *VARIANTS[:-1]],
        [row(comparison) for comparison in dense.comparisons if comparison.best_of(METHOD)],
        f"Here, and in brackets the paper's ratio. Above 1, {METHOD} is the faster. {CREDIT}",
    )
    yield Listing(dense.file_name("paper-table4-ratios"), table)
    yield _as_published(dense, 4, VARIANTS, published.TABLE_4)


def table_5(dense: Family) -> Iterator[Listing]:
    title = dense.qualified("Table 5. Against M4RI on dense matrices")
    table = _minima(title, dense, [*M4RI_ROUTINES, METHOD, "tuned"])
    builds = {case.build for c in dense.comparisons if (case := c.best_of(*M4RI_ROUTINES))} - {""}
    if builds:
        table = replace(table, note=f"{table.note} M4RI build: {'; '.join(sorted(builds))}.")
    yield Listing(dense.file_name("paper-table5"), table)

    def row(comparison: Comparison) -> list[Cell]:
        paper = published.TABLE_5.get(comparison.rows)
        tuned = min(
            filter(None, (_over(comparison, r, "tuned") for r in M4RI_ROUTINES)), default=None
        )
        return [
            comparison.rows,
            *(
                _beside(_over(comparison, routine, METHOD), paper[i] / paper[-1] if paper else None)
                for i, routine in enumerate(M4RI_ROUTINES)
            ),
            _beside(tuned, None),
        ]

    table = Table(
        dense.qualified(f"Table 5 beside the paper: speed-up of {METHOD}"),
        ["n", *(f"over {routine}" for routine in M4RI_ROUTINES), "tuned over the fastest"],
        [row(comparison) for comparison in dense.comparisons if comparison.best_of(*M4RI_ROUTINES)],
        f"Here, and in brackets the paper's ratio. Under 1 is a loss to M4RI. {CREDIT}",
    )
    yield Listing(dense.file_name("paper-table5-ratios"), table)
    yield _as_published(dense, 5, [*M4RI_ROUTINES, METHOD], published.TABLE_5)


def figure_2(sparse: Family) -> Chart:
    chart = chart_of(
        sparse,
        time_point,
        name=sparse.file_name("paper-figure2"),
        title=sparse.qualified("Figure 2. Time on the samples S(n, i)"),
        caption="Median time of one call, with the paper's markers. The axis is logarithmic so "
        "that tuned fits beside the others. The paper does not list its points, so they are not "
        "shown.",
        value_label="time",
        unit="seconds",
    )
    return replace(chart, joined=False)


def _minima(title: str, dense: Family, solvers: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    short = []
    for comparison in dense.comparisons:
        timed = [case for solver in solvers if (case := comparison.best_of(solver))]
        if not timed:
            continue
        best = min(case.minimum for case in timed)
        row: list[Cell] = [comparison.rows]
        for case in map(comparison.cases.get, solvers):
            if case and case.timed:
                text = "†" * (case.rounds < published.ROUNDS) + units.seconds(case.minimum)
                row.append(Shown(case.minimum, text, best=case.minimum == best))
            else:
                row.append(case.status if case else None)
        rows.append(row)
        if few := sorted({case.rounds for case in timed if case.rounds < published.ROUNDS}):
            span = f"{few[0]} to {few[-1]}" if len(few) > 1 else str(few[0])
            short.append(f"{span} at n = {comparison.rows}")
    note = "The minimum of ten or more runs; the fastest is bold."
    if short:
        note += f" † Fewer than ten runs: {', '.join(short)}."
    return Table(title, ["n", *solvers], rows, note)


def _over(comparison: Comparison, above: str, below: str) -> float | None:
    top, bottom = comparison.best_of(above), comparison.best_of(below)
    return top.minimum / bottom.minimum if top and bottom else None


def _beside(here: float | None, paper: float | None) -> Cell:
    if here is None:
        return None
    return Shown(here, f"{here:.2f}" + (f" ({paper:.2f})" if paper else ""))


def _as_published(
    dense: Family, number: int, solvers: Sequence[str], milliseconds: Mapping[int, Sequence[float]]
) -> Listing:
    rows: list[list[Cell]] = [
        [n, *(Shown(time / 1e3, units.seconds(time / 1e3)) for time in times)]
        for n, times in milliseconds.items()
    ]
    note = f"{CREDIT} They were timed on {published.MACHINE}, so compare ratios only."
    table = Table(f"Table {number} as published", ["n", *solvers], rows, note)
    return Listing(dense.file_name(f"paper-table{number}-published"), table, folded=True)
