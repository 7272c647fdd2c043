"""Compiled loops around the routines of m4rm.py, for the paper's Tables 1 to 3."""

from __future__ import annotations

from ..compiler.jit import Words, entry
from ..compiler.words import at, take_tally, width
from ..kernels.word_runs import add_table_entries
from .m4rm import build_tables, m4rm


@entry
def repeat_tables(tables: Words, rows: Words, c: int, times: int) -> int:
    """Build all tables from `rows`, which holds b + 1 words so that no round repeats the last."""
    for i in range(times):
        build_tables(tables, at(rows, i & 1), c, 0, (width(rows) + c - 1) // c)
    return 0


@entry
def repeat_rows(e: Words, y: Words, n: int, tables: Words, c: int, times: int) -> int:
    for _ in range(times):
        add_table_entries(e, y, n, tables, c)
    return 0


@entry
def repeat_product(e: Words, y: Words, rows: Words, tables: Words, c: int, times: int) -> int:
    for _ in range(times):
        m4rm(e, y, width(e), rows, 0, width(e), c, tables)
    return 0


@entry
def tally(slot: int) -> int:
    return take_tally(slot)
