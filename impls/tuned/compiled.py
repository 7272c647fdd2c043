"""The paper's recursion on the vector kernels, unrolled into loops, and the unit's entry points.

Halving a power-of-two range again and again has a closed form: after step t, the last s blocks
update the next s, where s is the largest power of two that divides t.
"""

from __future__ import annotations

from ..kernels.words import at
from ..native.jit import Bytes, Ints, Words, entry
from ..staircase import add, catch_up, permutation, starts_of
from .panel import apply_blocks, factor_panel, invert_blocks
from .product import product, scratch_bytes, spin

__all__ = ["add", "apply_blocks", "invert_blocks", "permutation", "scratch_bytes", "spin"]

_SOLVE_WORDS = 32  # columns solved together: 2048 rows of them fill half of a 1 MiB L2


@entry
def substitute(
    x: Words,
    ldx: int,
    words: int,
    t: Words,
    ldt: int,
    starts: Ints,
    j0: int,
    j1: int,
    upper: int,
    scratch: Bytes,
) -> int:
    """X = T⁻¹X on the rows of the blocks j0..j1. T is triangular with identity diagonal blocks."""
    for q in range(0, words, _SOLVE_WORDS):
        part, count = at(x, q * ldx), min(_SOLVE_WORDS, words - q)
        for step in range(1, j1 - j0):
            span = step & -step
            if upper:
                j = j1 - step
                r0, r1, k0, k1 = starts[max(j0, j - span)], starts[j], starts[j], starts[j + span]
            else:
                j = j0 + step
                r0, r1, k0, k1 = starts[j], starts[min(j1, j + span)], starts[j - span], starts[j]
            product(part, ldx, t, ldt, part, ldx, r0, r1, k0, k1, count, scratch)
    return 0


@entry
def factor(a: Words, ld: int, rows: int, ledger: Ints, q0: int, q1: int, scratch: Bytes) -> int:
    """Decompose the column blocks q0..q1, below the pivot rows of the blocks before them."""
    starts = starts_of(ledger)
    for q in range(q0 + 1, q1 + 1):
        factor_panel(a, ld, rows, ledger, q - 1, scratch)
        span = (q - q0) & -(q - q0)
        words, k0, k1 = min(span, q1 - q), starts[q - span], starts[q]
        if words > 0 and k0 < k1:
            right = at(a, q * ld)
            catch_up(a, ld, ledger, k0 // 64, (k1 + 63) // 64)
            catch_up(a, ld, ledger, q, q + words)
            substitute(right, ld, words, a, ld, starts, q - span, q, 0, scratch)
            product(right, ld, a, ld, right, ld, k1, rows, k0, k1, words, scratch)
    return 0
