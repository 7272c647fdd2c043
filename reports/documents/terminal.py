"""A run in a few tables that fit a terminal."""

from dataclasses import replace
from itertools import groupby

from ..analysis.comparisons import compared
from ..analysis.families import families_of
from ..loading.records import Run
from ..rendering.table import Table
from . import summary
from .detail_tables import failures_table
from .paper.claims import claims_table
from .timing_tables import speedup_table

_WIDTH = 80


def terminal_tables(run: Run, baseline: str | None = None) -> list[Table]:
    """What failed, any claims of the paper, the headlines, and last which solver to use."""
    cases = compared(run, baseline)
    families = families_of(cases)
    # Where other cases have times, skipping is routine, and the page lists it.
    failed = cases[cases.status != "skipped"] if families else cases
    tables = [failures_table(failed, brief=True)]
    if run.title == "paper":
        tables.append(claims_table(run, cases))
    if baseline is not None:
        tables += [part for f in families for part in speedup_table(f, baseline).parts(_WIDTH)]
    tables.append(summary.headlines(cases, families))
    which = summary.which_solver(cases, families)
    for operation, rows in groupby(which.rows, lambda row: row[0]):
        title = f"{which.title} {operation}"
        tables.append(Table(title, which.columns[1:], [row[1:] for row in rows]))
    if tables := [table for table in tables if table.rows]:
        notes = [which.note if which.rows else tables[-1].note, *summary.warnings(run, cases)]
        tables[-1] = replace(tables[-1], note=" ".join(notes).strip())
    return tables
