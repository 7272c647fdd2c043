"""A run in a few tables that fit a terminal."""

from collections.abc import Iterator
from dataclasses import replace

from ..analysis.families import families_of
from ..loading.records import Run
from ..rendering.document import Listing
from ..rendering.table import Table, cell_text
from .detail_tables import failures_table
from .paper.sections import paper_sections
from .timing_tables import columns_of, speedup_table, time_table

_WIDTH = 80
_GAP = 2  # between columns


def terminal_tables(run: Run) -> list[Table]:
    """Times, speed-ups and failures; for a paper run, its tables and then the judged claims."""
    families = families_of(run)
    tables = []
    if run.title == "paper":
        claims, *sections = paper_sections(run, families)
        blocks = [block for section in [*sections, claims] for block in section.blocks]
        tables = [b.table for b in blocks if isinstance(b, Listing) and not b.folded]
    else:
        for family in families:
            tables.append(time_table(family, columns_of(family)))
            if family.has_baseline:
                tables.append(speedup_table(family, columns_of(family)))
    if tables and any(case.timed and not case.verified for case in run.cases):
        tables = [replace(table, title=f"{table.title} (unverified)") for table in tables]
    fitted = [part for table in tables for part in _fitted(table)]
    failures = failures_table(run, brief=True)
    return [*fitted, failures] if failures.rows else fitted


def _fitted(table: Table) -> Iterator[Table]:
    """Split a table of figures that is too wide into even parts, each with the first column."""
    if not any(table.numeric[1:]):
        yield table
        return
    # Headings wrap between words; cells should not wrap at all.
    key, *widths = (
        _GAP
        + max(*map(len, heading.split() or [""]), 0, *(len(cell_text(r[i])) for r in table.rows))
        for i, heading in enumerate(table.columns)
    )
    for count in range(1, len(widths) + 1):
        size = -(-len(widths) // count)
        starts = range(0, len(widths), size)
        if all(key + sum(widths[start : start + size]) <= _WIDTH for start in starts):
            break
    for start in starts:
        kept = slice(1 + start, 1 + start + size)
        yield Table(
            table.title + (", continued" if start else ""),
            [table.columns[0], *table.columns[kept]],
            [[row[0], *row[kept]] for row in table.rows],
            table.note if start == starts[-1] else "",
        )
