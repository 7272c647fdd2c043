"""The reduced row echelon form of a small matrix, in one pass and in place.

Pivots are sought in the first `blocks` column blocks, and the others are carried along. The matrix
must lie in the work space, since reads go past its end.
"""

from __future__ import annotations

from ..blocks.staircase import catch_up, starts_of
from ..compiler.jit import Ints, Words, compiled
from ..compiler.words import as_bytes, as_ints, at, local, lowest, lowest_one, nonzero, unit
from ..kernels.word_runs import eliminate_rows
from .panel import choose_pivots, clear
from .product import product
from .small_layout import (
    COLUMN,
    DIRECT_WORDS,
    PIVOTS,
    SCRATCH,
    SPREAD,
    SPREAD_LD,
    SWAP_LOG,
)


@compiled
def new_swap_log(work: Words, blocks: int) -> Ints:
    clear(at(work, SWAP_LOG), 3 + 2 * blocks)
    swap_log = as_ints(at(work, SWAP_LOG))
    swap_log[0] = blocks
    return swap_log


@compiled
def row_by_row(
    a: Words, ld: int, rows: int, blocks: int, words: int, leads: Ints, above: int
) -> int:
    """Clear the first column of each row in turn from the rows below, or those `above` as well.

    That column goes to `leads`, or -1 if the row has none. Return the rank.
    """
    rank = 0
    for i in range(rows):
        q = 0
        while q < blocks and not nonzero(a[q * ld + i]):
            q += 1
        leads[i] = -1
        if q < blocks:
            top, bit = 0 if above else i & -8, lowest_one(a[q * ld + i])
            keys = at(a, q * ld + top)
            for w in range(words - 1, q - 1, -1):  # the keys change last
                target = at(a, w * ld + top)
                eliminate_rows(target, keys, rows - top, bit, target[i - top], i - top)
            leads[i] = 64 * q + lowest(bit)
            rank += 1
    return rank


@compiled
def _directly(work: Words, a: Words, ld: int, rows: int, blocks: int, words: int) -> int:
    pivots, column = as_ints(at(work, PIVOTS)), at(work, COLUMN)
    leads, places = local(pivots, DIRECT_WORDS), local(pivots, DIRECT_WORDS)
    rank = rest = row_by_row(a, ld, rows, blocks, words, leads, 1)
    present, owners = local(a, DIRECT_WORDS), as_ints(column)
    clear(present, blocks)
    for i in range(rows):
        if leads[i] >= 0:
            present[leads[i] >> 6] |= unit(a, leads[i] & 63)
            owners[leads[i]] = i
        else:
            places[rest] = i
            rest += 1
    k = 0
    for q in range(blocks):
        while nonzero(present[q]):
            pivots[k] = 64 * q + lowest(present[q])
            places[k] = owners[pivots[k]]
            present[q] ^= lowest_one(present[q])
            k += 1
    for w in range(words):
        for i in range(rows):
            column[i] = a[w * ld + places[i]]
        for i in range(rows):
            a[w * ld + i] = column[i]
    return rank


@compiled
def _by_blocks(work: Words, a: Words, ld: int, rows: int, blocks: int, words: int) -> int:
    """With B the pivot rows of a block, row p of Z·B is the reduced row that begins in column p.

    So the block times Z·B clears the block's pivot columns in every row, and all of B.
    """
    pivots, keys, spread = as_ints(at(work, PIVOTS)), at(work, COLUMN), at(work, SPREAD)
    swap_log, scratch, z = new_swap_log(work, words), as_bytes(at(work, SCRATCH)), local(a, 64)
    starts, rank = starts_of(swap_log), 0
    for q in range(blocks):
        stop = choose_pivots(a, ld, rows, swap_log, q, z, scratch)
        first, rank = starts[q], starts[q + 1]
        if first == rank:
            continue
        catch_up(a, ld, swap_log, q + 1, words)
        column, k = at(a, q * ld), first
        for p in range(64):
            if nonzero(z[p]):
                pivots[k] = 64 * q + p
                k += 1
        for i in range(ld):
            keys[i] = column[i]
        clear(at(spread, q * SPREAD_LD), (words - q) * SPREAD_LD)
        start = q
        if rank - first == 64:  # the block's own part is the identity
            start += 1
            clear(column, stop)
            for p in range(64):
                spread[q * SPREAD_LD + p] = unit(a, p)
        product(
            spread, SPREAD_LD, z, 0, at(a, first), ld, 0, 64, 0, rank - first, start, words, scratch
        )
        product(a, ld, keys, 0, spread, SPREAD_LD, 0, stop, 0, 64, start, words, scratch)
        for w in range(q, words):
            for k in range(first, rank):
                a[w * ld + k] = spread[w * SPREAD_LD + (pivots[k] & 63)]
        if rank == rows:
            break
    return rank


@compiled
def reduce(work: Words, a: Words, ld: int, rows: int, blocks: int, words: int) -> int:
    """Return the rank, and leave the pivot columns in the work space."""
    if rows * words <= DIRECT_WORDS:
        return _directly(work, a, ld, rows, blocks, words)
    return _by_blocks(work, a, ld, rows, blocks, words)
