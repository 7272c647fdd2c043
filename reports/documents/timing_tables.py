"""The tables of time and speed-up for a family of matrices."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean

from ..analysis import units
from ..analysis.comparisons import Comparison, mean_ratio
from ..analysis.families import Family
from ..analysis.units import Shown
from ..rendering.table import Cell, Table

_SAMPLES_LISTED = 12  # a longer sweep is given as one mean for each size

# A heading, and the comparisons under it: one, or all the samples S(n, i) of one size.
Column = tuple[str, Sequence[Comparison]]


def columns_of(family: Family) -> list[Column]:
    if family.kind == "ones" and len(family.comparisons) > _SAMPLES_LISTED:
        return [(f"n = {n}", group) for n, group in family.by_size().items()]
    if family.kind == "sizes" and len(family.by_size()) == len(family.comparisons):
        return [(f"n = {comparison.rows}", [comparison]) for comparison in family.comparisons]
    return [(comparison.name, [comparison]) for comparison in family.comparisons]


def time_table(family: Family, columns: Sequence[Column]) -> Table:
    def mean_time(solver: str, comparisons: Sequence[Comparison]) -> float | None:
        cases = [case for comparison in comparisons if (case := comparison.best_of(solver))]
        if len(cases) < len(comparisons):
            return None
        return cases[0].median if len(cases) == 1 else geometric_mean(c.median for c in cases)

    def cell(solver: str, comparisons: Sequence[Comparison]) -> Cell:
        value = mean_time(solver, comparisons)
        if value is None:
            return _absence(solver, comparisons)
        best = min(filter(None, (mean_time(other, comparisons) for other in solvers)))
        noisy = len(comparisons) == 1 and comparisons[0].cases[solver].noisy
        return Shown(value, "~" * noisy + units.seconds(value), best=value == best)

    solvers = family.solvers
    note = "Median time of one call; the fastest is bold."
    if any(len(group) == 1 and c.noisy for _, group in columns for c in group[0].cases.values()):
        note += " ~ marks a noisy case."
    return _grid(f"Time on {family.title}", family, columns, cell, note)


def speedup_table(family: Family, columns: Sequence[Column]) -> Table:
    def cell(solver: str, comparisons: Sequence[Comparison]) -> Cell:
        if not all(comparison.best_of(solver) for comparison in comparisons):
            return _absence(solver, comparisons)
        ratios = [
            r for comparison in comparisons if (r := comparison.speedup(comparison.cases[solver]))
        ]
        if len(ratios) < len(comparisons):
            return None
        ratio = ratios[0] if len(ratios) == 1 else mean_ratio(ratios)
        spread = max(ratio.high / ratio.value - 1, 1 - ratio.low / ratio.value)
        margin = f" ±{max(spread, 0.01):.0%}" if spread else ""
        return Shown(ratio.value, _short_factor(ratio.value) + margin)

    baselines = (comparison.best_outside for _, group in columns for comparison in group)
    builds = sorted({named_build(c.solver, c.build) for c in baselines if c})
    note = "Over the fastest outside solver on each matrix; under 1× is a loss, and ± covers the "
    note += "interval." + (f" Baselines: {'; '.join(builds)}." if builds else "")
    return _grid(f"Speed-up on {family.title}", family, columns, cell, note)


def _short_factor(value: float) -> str:
    """A heavy loss is easier to read as a fraction than as a row of zeros."""
    if value < 0.1:
        return f"1/{1 / value:.0f}"
    return f"{value:.2f}×" if value < 1 else units.times(value)


def named_build(solver: str, build: str) -> str:
    return f"{solver} [{build}]" if build else solver


def _absence(solver: str, comparisons: Sequence[Comparison]) -> Cell:
    """Why a solver has no figure here: its status, or that it did only some of the samples."""
    statuses = {c.cases[solver].status if solver in c.cases else None for c in comparisons}
    if "wrong" in statuses:
        return "wrong"
    return "partial" if len(statuses) > 1 else (statuses - {"ok"} or {None}).pop()


def _grid(
    title: str,
    family: Family,
    columns: Sequence[Column],
    cell: Callable[[str, Sequence[Comparison]], Cell],
    note: str,
) -> Table:
    if any(len(group) > 1 for _, group in columns):
        note += " Each figure is the geometric mean over the samples of that size."
    rows = [[solver, *(cell(solver, group) for _, group in columns)] for solver in family.solvers]
    rows = [row for row in rows if any(cell is not None for cell in row[1:])]
    return Table(title, ["solver", *(heading for heading, _ in columns)], rows, note)


def by_matrix(table: Table) -> Table:
    """The same table with a row for each matrix, for lists that are too long to run across."""
    head, *rows = zip(table.columns, *table.rows, strict=True)
    return Table(table.title, ["matrix", *map(str, head[1:])], rows, table.note)
