"""Seeded random matrices, built in packed form.

Only the raw output of PCG64 is used, which NumPy promises to keep, so a seed gives the same matrix
on every machine and in every release.
"""

import numpy as np

from ..impls import BitMatrix, matmul
from ..impls import rank as rank_of
from ..impls.matrix.bitmatrix import words_of
from ..impls.matrix.limits import check_shape, whole_number

_DRAWS = 200  # a draw has full rank with probability over 0.28, so all fail once in 10²⁸


def _stream(seed: int, *purpose: int) -> np.random.PCG64:
    return np.random.PCG64([whole_number("seed", seed), *map(int, purpose)])


def _uniform(rows: int, cols: int, stream: np.random.PCG64) -> BitMatrix:
    matrix = BitMatrix.zeros(rows, cols)
    words = words_of(matrix)
    for block in words:
        block[:] = stream.random_raw(rows)
    if cols % 64:
        words[-1] &= np.uint64((1 << int(cols) % 64) - 1)
    return matrix


def dense(rows: int, cols: int, seed: int = 0) -> BitMatrix:
    """Independent fair bits."""
    check_shape(rows, cols)
    return _uniform(rows, cols, _stream(seed, 1, rows, cols))


def sparse(n: int, per_row: int, seed: int = 0) -> BitMatrix:
    """The paper's S(n, i): n × n, with exactly `per_row` ones at random places in every row."""
    check_shape(n, n)
    if whole_number("per_row", per_row) > n:
        raise ValueError(f"a row of {n} entries cannot hold {per_row} ones")
    matrix, stream = BitMatrix.zeros(n, n), _stream(seed, 2, n, per_row)
    words, rows, one = words_of(matrix), np.arange(n), np.uint64(1)
    # Floyd's sampling, in all rows at once: draw from 0..last, and take `last` on a repeat.
    for last in range(n - per_row, n):
        cols = stream.random_raw(n) % np.uint64(last + 1)
        cols[(words[cols >> 6, rows] >> (cols & 63)) & one == 1] = last
        words[cols >> 6, rows] |= one << (cols & 63)
    return matrix


def low_rank(rows: int, cols: int, rank: int, seed: int = 0) -> BitMatrix:
    """A matrix drawn uniformly from those of exactly this rank."""
    check_shape(rows, cols)
    if whole_number("rank", rank) > min(rows, cols):
        raise ValueError(f"a {rows} × {cols} matrix cannot have rank {rank}")
    stream = _stream(seed, 3, rows, cols, rank)

    def full_rank(height: int, width: int) -> BitMatrix:
        for _ in range(_DRAWS):
            if rank_of(factor := _uniform(height, width, stream)) == rank:
                return factor
        raise RuntimeError("no random matrix had full rank, so the solver `tuned` must be broken")

    if rank == min(rows, cols):
        return full_rank(rows, cols)
    return matmul(full_rank(rows, rank), full_rank(rank, cols))
