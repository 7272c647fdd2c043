"""Textbook Gaussian elimination on packed rows, one pivot at a time."""

from __future__ import annotations

from ..compiler.jit import Ints, Words, compiled, entry
from ..compiler.words import at, nonzero, spread, unit


@compiled
def _swap(first: Words, second: Words, words: int) -> None:
    for q in range(words):
        first[q], second[q] = second[q], first[q]


@entry
def eliminate(u: Words, words: int, lower: Words, ld: int, perm: Ints, rows: int, cols: int) -> int:
    """Turn the row-major A into U, fill the zeroed L, and return the rank."""
    rank = 0
    for j in range(cols):
        q, bit, i = j // 64, j % 64, rank
        while i < rows and not nonzero(spread(u[i * words + q], bit)):
            i += 1
        if i == rows:
            continue
        pivot = at(u, rank * words + q)
        _swap(pivot, at(u, i * words + q), words - q)
        _swap(at(lower, rank * ld), at(lower, i * ld), rank // 64 + 1)
        perm[rank], perm[i] = perm[i], perm[rank]
        lower[rank * ld + rank // 64] |= unit(u, rank % 64)
        for below in range(i + 1, rows):
            row = at(u, below * words + q)
            if nonzero(spread(row[0], bit)):
                lower[below * ld + rank // 64] |= unit(u, rank % 64)
                for k in range(words - q):
                    row[k] ^= pivot[k]
        rank += 1
    return rank
