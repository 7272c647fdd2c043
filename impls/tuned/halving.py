"""The paper's recursion on the vector kernels, unrolled into loops.

Halving a power-of-two range again and again has a closed form: after step t, the last s blocks
update the next s, where s is the largest power of two that divides t.
"""

from __future__ import annotations

from ..blocks.staircase import apply_swaps, catch_up, starts_of
from ..compiler.jit import Bytes, Ints, Words, compiled, entry
from ..compiler.words import at
from ..kernels import interface as kernel
from ..kernels.tables import STRIP_WORDS
from .panel import factor_panel
from .product import product
from .strips import strip_product

_SOLVE_WORDS = 32  # columns solved together: 2048 rows of them fill half of a 1 MiB L2


@compiled
def _in_one_pass(
    x: Words,
    ldx: int,
    q0: int,
    q1: int,
    t: Words,
    ldt: int,
    starts: Ints,
    j0: int,
    j1: int,
    bottom: int,
    scratch: Bytes,
) -> int:
    """Eliminate down to row `bottom` by tables, if the blocks j0..j1 lie on words.

    Return the first column block that is left to do.
    """
    k0, k1, strips = starts[j0], starts[j1], (q1 - q0) // STRIP_WORDS
    on_words = j0 < j1 and k0 % 64 == 0 and starts[j1 - 1] - k0 == 64 * (j1 - 1 - j0)
    if not (on_words and 0 < kernel.tables_from() <= q1 - q0 and k0 < min(k1, bottom)):
        return q0
    left = at(x, q0 * ldx)
    strip_product(left, ldx, t, ldt, left, ldx, k0, bottom, k0, k1, strips, 1, scratch)
    return q0 + strips * STRIP_WORDS


@entry
def substitute(
    x: Words,
    ldx: int,
    q0: int,
    q1: int,
    t: Words,
    ldt: int,
    starts: Ints,
    j0: int,
    j1: int,
    upper: int,
    scratch: Bytes,
) -> int:
    """X = T⁻¹X on the rows of the blocks j0..j1. T is triangular with identity diagonal blocks."""
    if not upper:
        q0 = _in_one_pass(x, ldx, q0, q1, t, ldt, starts, j0, j1, starts[j1], scratch)
    for q in range(q0, q1, _SOLVE_WORDS):
        end = min(q + _SOLVE_WORDS, q1)
        for step in range(1, j1 - j0):
            span = step & -step
            if upper:
                j = j1 - step
                r0, r1, k0, k1 = starts[max(j0, j - span)], starts[j], starts[j], starts[j + span]
            else:
                j = j0 + step
                r0, r1, k0, k1 = starts[j], starts[min(j1, j + span)], starts[j - span], starts[j]
            product(x, ldx, t, ldt, x, ldx, r0, r1, k0, k1, q, end, scratch)
    return 0


@compiled
def _update(
    a: Words, ld: int, rows: int, starts: Ints, j0: int, j1: int, q0: int, q1: int, scratch: Bytes
) -> None:
    """L⁻¹C and the Schur complement, in the column blocks q0..q1, for the pivots of j0..j1."""
    q0 = _in_one_pass(a, ld, q0, q1, a, ld, starts, j0, j1, rows, scratch)
    substitute(a, ld, q0, q1, a, ld, starts, j0, j1, 0, scratch)
    product(a, ld, a, ld, a, ld, starts[j1], rows, starts[j0], starts[j1], q0, q1, scratch)


@compiled
def factor_until(
    a: Words, ld: int, rows: int, swap_log: Ints, q0: int, q1: int, enough: int, scratch: Bytes
) -> int:
    """As `factor`, but stop once the rank is `enough`. Return the rank reached."""
    starts = starts_of(swap_log)
    for q in range(q0 + 1, q1 + 1):
        factor_panel(a, ld, rows, swap_log, q - 1, scratch)
        if starts[q] >= enough:
            return enough
        span = (q - q0) & -(q - q0)
        end, k0, k1 = min(q + span, q1), starts[q - span], starts[q]
        if q < end and k0 < k1:
            catch_up(a, ld, swap_log, k0 // 64, (k1 + 63) // 64)
            catch_up(a, ld, swap_log, q, end)
            _update(a, ld, rows, starts, q - span, q, q, end, scratch)
    return starts[q1]


@entry
def factor(a: Words, ld: int, rows: int, swap_log: Ints, q0: int, q1: int, scratch: Bytes) -> int:
    """Decompose the column blocks q0..q1, below the pivot rows of the blocks before them."""
    return factor_until(a, ld, rows, swap_log, q0, q1, rows + 1, scratch)


@entry
def update_and_factor(
    a: Words,
    ld: int,
    rows: int,
    swap_log: Ints,
    j0: int,
    j1: int,
    q0: int,
    q1: int,
    made: int,
    ahead: int,
    scratch: Bytes,
) -> int:
    """One piece of a shared update. The piece that begins at j1 goes on to factor `ahead` blocks.

    That adds to the swap log, so the pieces apply only the swaps `made` before the update began.
    """
    starts = starts_of(swap_log)
    if starts[j0] < starts[j1]:
        apply_swaps(a, ld, swap_log, q0, q1, made)
        _update(a, ld, rows, starts, j0, j1, q0, q1, scratch)
    if q0 == j1:
        factor(a, ld, rows, swap_log, j1, j1 + ahead, scratch)
    return 0
