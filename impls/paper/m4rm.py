"""The Method of Four Russians for multiplication (§5.1), on one word of depth and of width.

The b rows of B are cut into groups of c. Table t holds the 2^c sums of group t, so that a row of
the product costs one XOR per table.
"""

from __future__ import annotations

from ..compiler.jit import Words, compiled, entry
from ..compiler.slots import M4RM, UNLISTED
from ..compiler.words import at, charge_to, local, low_bits, nonzero, width, zero
from ..kernels.word_runs import add_table_entries, fill_table

_TABLE_BYTES = 40 << 10  # what fits in L1 beside the rows that stream through it


@entry
def table_size(like: Words, n: int) -> int:
    """The c with the least cost C(b, c, n), among those whose tables fit in L1."""
    b, best, least = width(like), 2, -1
    for c in range(2, 11):
        count = (b + c - 1) // c
        entries = ((count - 1) << c) + (1 << (b - (count - 1) * c))
        cost = entries - count + n * count
        if entries * b // 8 <= _TABLE_BYTES and (least < 0 or cost < least):
            best, least = c, cost
    return best


@compiled
def build_tables(tables: Words, rows: Words, c: int, t0: int, t1: int) -> None:
    """The tables t0..t1. The last is smaller where c does not divide b."""
    charge_to(tables, M4RM)
    for t in range(t0, t1):
        fill_table(at(tables, t << c), at(rows, t * c), min(c, width(tables) - t * c))


@compiled
def m4rm(e: Words, y: Words, n: int, rows: Words, k0: int, k1: int, c: int, tables: Words) -> None:
    """e[0..n] += y[0..n] · B, where B is rows[k0..k1] and zero elsewhere. `e` may be `y`."""
    b = width(e)
    charge_to(e, UNLISTED)
    padded, present = local(e, 128), zero(e)
    for k in range(b):
        padded[k] = zero(e)
    for k in range(k0, k1):
        padded[k] = rows[k]
        present |= rows[k]
    if n <= 0 or not nonzero(present):
        return
    count, t0, t1 = (b + c - 1) // c, k0 // c, (k1 + c - 1) // c
    if 3 * (t1 - t0) > count:
        build_tables(tables, padded, c, 0, count)
        add_table_entries(e, y, n, tables, c)
        return
    # The short cut at very low rank (§5.3): only the tables that the few rows of B reach.
    build_tables(tables, padded, c, t0, t1)
    for i in range(n):
        total = e[i]
        for t in range(t0, t1):
            charge_to(e, UNLISTED)
            index = low_bits(y[i] >> (t * c), c)
            charge_to(e, M4RM)
            total ^= tables[(t << c) + index]
        e[i] = total
