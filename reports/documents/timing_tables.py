"""A family's tables of time, speed-up and memory: a row for a solver, a column for a matrix."""

import numpy as np
import pandas as pd

from ..analysis import units
from ..analysis.families import Family
from ..analysis.solver_styles import in_order
from ..analysis.units import SINGLE_RUN, Ratio, shown
from ..rendering.table import Cell, Table
from .summary import named_build

_SAMPLES_LISTED = 12  # a longer sweep is given as one mean for each size
MEMORY = {
    "call_bytes": (
        "Memory of the call",
        "The solver's own copy of the matrix and its work space, without the conversion.",
    ),
    "peak_bytes": (
        "Peak memory of conversion and call",
        "This run did not store the call's own memory. Shown is the growth of resident memory "
        "over one conversion and call, in which the conversion can hide the solver.",
    ),
}


def memory_column(cases: pd.DataFrame) -> str:
    return "call_bytes" if cases.call_bytes.notna().any() else "peak_bytes"


def time_table(family: Family) -> Table:
    cells = _cells(family, "time")
    least = cells.time.mask(cells.flagged).groupby(cells.heading).transform("min")
    figures = [
        shown(c.time, units.seconds, c.time == best and not c.flagged, "~" * c.noisy)
        for c, best in zip(cells.itertuples(), least, strict=True)
    ]
    note = "Median time of one call; the fastest is bold."
    note += " ~ marks a noisy case." if cells.noisy.any() else ""
    return _grid(f"Time on {family.title}", family, cells, figures, note)


def speedup_table(family: Family, over: str) -> Table:
    ends = ["speedup", "speedup_low", "speedup_high"]
    cells = _cells(family, *ends)
    ratios = map(Ratio._make, cells[[*ends, "assumed"]].itertuples(index=False))
    figures: list[Cell] = [ratio.cell() if ratio.value > 0 else None for ratio in ratios]
    baselines = family.cases[["baseline", "baseline_build"]].dropna().drop_duplicates()
    builds = "; ".join(named_build(*pair) for pair in baselines.to_numpy())
    note = f"Over {over} on each matrix, with the interval; under 1× is a loss. "
    note += f"Baselines: {builds}." + (f" {SINGLE_RUN}" if cells.assumed.any() else "")
    return _grid(f"Speed-up on {family.title}", family, cells, figures, note)


def memory_table(family: Family) -> Table:
    title, note = MEMORY[column := memory_column(family.cases)]
    cells = _cells(family, column)
    # Memory has no geometric mean: a small call may read as 0 bytes.
    figures = [shown(value, units.memory) for value in cells[column].where(cells.wanted == 1)]
    return _grid(f"{title} on {family.title}", family, cells, figures, note)


def _cells(family: Family, *values: str) -> pd.DataFrame:
    """A row for each solver and heading. A mean needs a value on every matrix under its heading."""
    cases = family.cases.astype(dict.fromkeys(values, float))
    headings = cases.name
    if family.kind == "ones" and cases.matrix.nunique() > _SAMPLES_LISTED:
        headings = "n = " + cases.rows.astype(str)
    elif family.kind == "sizes" and cases.matrix.nunique() == cases.rows.nunique():
        headings = cases["shape"].where(cases.rows != cases.cols, "n = " + cases.rows.astype(str))
    cases["heading"] = headings
    cases["wanted"] = cases.groupby("heading").matrix.transform("nunique")
    cases["noisy"] &= cases.wanted == 1
    keys = [cases.heading, cases.solver]
    groups = cases.groupby(keys, sort=False)
    cells = groups[["shown", "flagged", "noisy", "assumed", "wanted", "status"]].max()
    complete = groups[values[0]].count() == cells.wanted
    with np.errstate(divide="ignore"):
        means = np.exp(np.log(cases[list(values)]).groupby(keys, sort=False).mean())
    means = means.where(cells.wanted > 1, groups[list(values)].first(), axis=0)
    cells["status"] = cells.status.where(cells.status != "ok")
    cells.loc[~complete & (groups[values[0]].count() > 0), "status"] = "partial"
    return cells.join(means.where(complete, axis=0)).reset_index()


def _grid(title: str, family: Family, cells: pd.DataFrame, figures: list[Cell], note: str) -> Table:
    """Where a solver has no figure, its status says why."""
    if (cells.wanted > 1).any():
        note += " Each figure is the geometric mean over the samples of that size."
    solvers = in_order(cells.solver[[figure is not None for figure in figures]])
    filled = [why if f is None else f for f, why in zip(figures, cells.status, strict=True)]
    cells = cells.assign(
        cell=pd.Series(filled, dtype=object)
    )  # as floats they would lose their text
    grid = cells.pivot(index="solver", columns="heading", values="cell")
    grid = grid.reindex(index=solvers, columns=cells.heading.unique())
    grid = grid.rename(index=dict(zip(cells.solver, cells.shown, strict=True)))
    grid = grid.T.rename_axis("matrix") if family.stem == "other" else grid
    return Table.from_frame(title, grid, note)
