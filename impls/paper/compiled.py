"""The block decomposition (§3) for any word size, and the unit's entry points."""

from __future__ import annotations

from ..blocks.staircase import add, apply_swaps, catch_up, close_up, permutation, starts_of
from ..compiler.jit import Ints, Words, compiled, entry
from ..compiler.slots import UNLISTED
from ..compiler.words import at, charge_to, local, unit, width
from .build_z import build_z
from .m4rm import m4rm, table_size
from .probes import repeat_product, repeat_rows, repeat_tables, tally

__all__ = [
    "add",
    "apply_swaps",
    "permutation",
    "repeat_product",
    "repeat_rows",
    "repeat_tables",
    "tally",
]


@compiled
def schur_update(e: Words, y: Words, first: int, r: int, rows: int, c: int, tables: Words) -> None:
    """E += Y·C in one column block, where C is the r rows from `first` and E the rows below."""
    below = first + r
    m4rm(at(e, below), at(y, below), rows - below, at(e, first), 0, r, c, tables)


@entry
def factor(a: Words, ld: int, rows: int, swap_log: Ints, q0: int, q1: int, tables: Words) -> int:
    """Decompose the column blocks q0..q1, below the pivot rows of the blocks before them."""
    starts, z, m = starts_of(swap_log), local(a, 128), local(a, 128)
    for q in range(q0, q1):
        block, first = at(a, q * ld), starts[q]
        catch_up(a, ld, swap_log, q, q + 1)
        r = build_z(block, first, rows, swap_log, q, z, m)
        starts[q + 1] = below = first + r
        if r > 0:
            d, c = at(block, below), table_size(a, rows - below)
            for j in range(width(a)):  # Y = D·Z, in place, is D + D·(Z + I)
                z[j] ^= unit(a, j)
            m4rm(d, d, rows - below, z, 0, width(a), c, tables)
            for right in range(q + 1, q1):  # each block is swapped while it is in the cache
                catch_up(a, ld, swap_log, right, right + 1)
                schur_update(at(a, right * ld), block, first, r, rows, c, tables)
            charge_to(a, UNLISTED)
            close_up(a, ld, swap_log, q, rows)
    return 0


@entry
def product(
    c: Words,
    ldc: int,
    a: Words,
    lda: int,
    b: Words,
    ldb: int,
    r0: int,
    r1: int,
    k0: int,
    k1: int,
    q0: int,
    q1: int,
    tables: Words,
) -> int:
    """C[r0..r1, q0..q1] += A[r0..r1, k0..k1] · B[k0..k1, q0..q1]."""
    bits, size = width(a), table_size(a, r1 - r0)
    for q in range(q0, q1 if k0 < k1 else q0):
        for w in range(k0 // bits, (k1 + bits - 1) // bits):
            low, high = max(k0 - w * bits, 0), min(k1 - w * bits, bits)
            target, keys, rows = at(c, q * ldc + r0), at(a, w * lda + r0), at(b, q * ldb + w * bits)
            m4rm(target, keys, r1 - r0, rows, low, high, size, tables)
    return 0


@entry
def substitute(
    x: Words,
    ldx: int,
    q0: int,
    q1: int,
    lower: Words,
    ld: int,
    starts: Ints,
    j0: int,
    j1: int,
    upper: int,
    tables: Words,
) -> int:
    """L⁻¹C on the rows of the blocks j0..j1. The paper has no use for an upper triangle."""
    for j in range(j0 + 1, j1):
        k0, k1 = starts[j - 1], starts[j]
        product(x, ldx, lower, ld, x, ldx, k1, starts[j1], k0, k1, q0, q1, tables)
    return 0
