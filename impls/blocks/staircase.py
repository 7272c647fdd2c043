"""Compiled bookkeeping that every block decomposition shares.

The factors take the place of A. Column block q yields the rows starts[q]..starts[q + 1] of U,
which keep their place from block q on. Column k of L is kept in column k, without its unit
diagonal; since starts[q] ≤ q·b, the two never meet.

Row swaps are strided in this layout, so they are only written down, and a column block catches
up on them when it is next used. The swap log holds, as 64-bit integers:

    blocks | swaps made | starts (blocks + 1) | swaps applied (blocks) | the swaps, as pairs
"""

from __future__ import annotations

from ..compiler.jit import Ints, Words, compiled, entry
from ..compiler.words import at, same_place, width, zero
from ..kernels.word_runs import prefetch


@compiled
def starts_of(swap_log: Ints) -> Ints:
    return at(swap_log, 2)


@compiled
def _applied(swap_log: Ints) -> Ints:
    return at(swap_log, 3 + swap_log[0])


@compiled
def _swaps(swap_log: Ints) -> Ints:
    return at(swap_log, 3 + 2 * swap_log[0])


@compiled
def swap_rows(column: Words, swap_log: Ints, q: int, i: int, j: int) -> None:
    """Swap two rows now in column block q, which is up to date, and later in the others."""
    if i != j:
        column[i], column[j] = column[j], column[i]
        swaps = _swaps(swap_log)
        swaps[2 * swap_log[1]], swaps[2 * swap_log[1] + 1] = i, j
        swap_log[1] += 1
        _applied(swap_log)[q] = swap_log[1]


@entry
def apply_swaps(a: Words, ld: int, swap_log: Ints, q0: int, q1: int, made: int) -> int:
    """Apply to the column blocks q0..q1 those of the first `made` swaps that they have not seen."""
    applied, swaps = _applied(swap_log), _swaps(swap_log)
    for q in range(q0, q1):
        column, line = at(a, q * ld), 512 // width(a)
        if 2 * line * (made - applied[q]) > ld:  # most lines are needed, and in order they stream
            for k in range(swaps[2 * applied[q]] // line, ld // line):
                prefetch(at(column, k * line))
        for s in range(applied[q], made):
            i, j = swaps[2 * s], swaps[2 * s + 1]
            column[i], column[j] = column[j], column[i]
        applied[q] = made
    return 0


@compiled
def catch_up(a: Words, ld: int, swap_log: Ints, q0: int, q1: int) -> None:
    apply_swaps(a, ld, swap_log, q0, q1, swap_log[1])


@entry
def permutation(swap_log: Ints, perm: Ints, rows: int) -> int:
    swaps = _swaps(swap_log)
    for i in range(rows):
        perm[i] = i
    for s in range(swap_log[1]):
        i, j = swaps[2 * s], swaps[2 * s + 1]
        perm[i], perm[j] = perm[j], perm[i]
    return 0


@compiled
def close_up(a: Words, ld: int, swap_log: Ints, q: int, stop: int) -> None:
    """Move Y, in column block q above row `stop`, next to the columns of L found before it."""
    b, starts = width(a), starts_of(swap_log)
    word, shift = starts[q] // b, starts[q] % b
    if word == q:
        return
    catch_up(a, ld, swap_log, word, word + 2)
    first = starts[q + 1]
    y, low, high = at(a, q * ld + first), at(a, word * ld + first), at(a, (word + 1) * ld + first)
    for i in range(stop - first):
        low[i] |= y[i] << shift
    if shift > 0 and word + 1 == q:
        for i in range(stop - first):
            y[i] >>= b - shift
        return
    if shift > 0:
        for i in range(stop - first):
            high[i] = y[i] >> (b - shift)
    for i in range(stop - first):
        y[i] = zero(a)


@entry
def add(
    to: Words, ld: int, x: Words, ldx: int, y: Words, ldy: int, rows: int, q0: int, q1: int
) -> int:
    """to = x + y. `to` may be `x`."""
    for q in range(q0, q1):
        target, left, right = at(to, q * ld), at(x, q * ldx), at(y, q * ldy)
        if same_place(target, left):  # LLVM vectorises only where it can rule out an overlap
            for i in range(rows):
                target[i] ^= right[i]
        else:
            for i in range(rows):
                target[i] = left[i] ^ right[i]
    return 0
