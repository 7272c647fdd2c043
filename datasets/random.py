"""Seeded random matrices, built in packed form or as CSR.

Only the raw output of PCG64 is used, which NumPy promises to keep, so a seed gives the same matrix
on every machine and in every release.
"""

from typing import Literal, overload

import numpy as np

from ..impls import BitMatrix, matmul
from ..impls import rank as rank_of
from ..impls.matrix.bitmatrix import words_of
from ..impls.matrix.limits import check_shape, whole_number
from .coordinates import Csr, assemble, check_size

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
    """Independent fair bits.

    >>> dense(3, 70, seed=1).shape
    (3, 70)
    """
    check_shape(rows, cols)
    return _uniform(rows, cols, _stream(seed, 1, rows, cols))


@overload
def sparse(n: int, per_row: int, seed: int = 0, *, as_csr: Literal[False] = False) -> BitMatrix: ...
@overload
def sparse(n: int, per_row: int, seed: int = 0, *, as_csr: bool) -> Csr: ...
def sparse(n: int, per_row: int, seed: int = 0, *, as_csr: bool = False) -> BitMatrix | Csr:
    """The paper's S(n, i): n × n, with exactly `per_row` ones at random places in every row.

    With `as_csr` the same matrix is a SciPy csr_array, made without a dense one.

    >>> sparse(100_000, 3, as_csr=True).nnz
    300000
    """
    n, per_row = whole_number("rows", n), whole_number("per_row", per_row)
    if per_row > n:
        raise ValueError(f"a row of {n} entries cannot hold {per_row} ones")
    stream = _stream(seed, 2, n, per_row)
    if as_csr:
        check_size((n, n), n * per_row, as_csr)
        cols = _floyd_samples(n, per_row, stream)
        return assemble(np.tile(np.arange(n, dtype=np.int32), per_row), cols, (n, n), as_csr)
    matrix = BitMatrix.zeros(n, n)
    words, rows, one = words_of(matrix), np.arange(n), np.uint64(1)
    # Floyd's sampling, in all rows at once: draw from 0..last, and take `last` on a repeat.
    for last in range(n - per_row, n):
        cols = stream.random_raw(n) % np.uint64(last + 1)
        cols[(words[cols >> 6, rows] >> (cols & 63)) & one == 1] = last
        words[cols >> 6, rows] |= one << (cols & 63)
    return matrix


def _floyd_samples(n: int, per_row: int, stream: np.random.PCG64) -> np.ndarray:
    """The columns that `sparse` chooses, as (draw, row), without the matrix to look repeats up in.

    A draw repeats if it equals an earlier draw, or the `last` that stood in for an earlier repeat.
    """
    first, cols = n - per_row, np.empty((per_row, n), np.int32)
    for k, draws in enumerate(cols):
        draws[:] = stream.random_raw(n) % np.uint64(first + k + 1)
    order, repeats = np.argsort(cols, axis=0, kind="stable"), np.zeros(cols.shape, bool)
    np.put_along_axis(
        repeats, order[1:], np.diff(np.take_along_axis(cols, order, 0), axis=0) == 0, 0
    )
    for k, draws in enumerate(cols):
        high = np.flatnonzero(draws >= first)
        repeats[k, high] |= repeats[draws[high] - first, high]
        draws[repeats[k]] = first + k
    return cols


def regular_ldpc(
    rows: int, cols: int, per_column: int, seed: int = 0, *, as_csr: bool = False
) -> BitMatrix | Csr:
    """Random checks with `per_column` ones in every column, and row weights within 1 of each other.

    The ones of the rows are dealt to the columns at random. Where a column gets the same row
    twice, it trades one for a one of a column without that row.
    """
    if whole_number("per_column", per_column) > whole_number("rows", rows):
        raise ValueError(f"a column of {rows} entries cannot hold {per_column} ones")
    ones = whole_number("columns", cols) * per_column
    check_size((rows, cols), ones, as_csr)
    stream = _stream(seed, 4, rows, cols, per_column)
    dealt = np.argsort(stream.random_raw(ones), kind="stable") % max(rows, 1)
    hands = np.sort(dealt.reshape(cols, per_column))
    for column in np.flatnonzero((hands[:, 1:] == hands[:, :-1]).any(axis=1)):
        hand = hands[column]
        for k in range(per_column):
            while hand[k] in hand[:k]:
                number, place = divmod(int(stream.random_raw()) % ones, per_column)
                other = hands[number]
                spare = other[place] not in hand or (other == other[place]).sum() > 1
                if spare and hand[k] not in other:
                    hand[k], other[place] = other[place], hand[k]
    return assemble(hands, np.repeat(np.arange(cols), per_column), (rows, cols), as_csr)


def low_rank(rows: int, cols: int, rank: int, seed: int = 0) -> BitMatrix:
    """A matrix drawn uniformly from those of exactly this rank.

    >>> rank_of(low_rank(30, 40, 7))
    7
    """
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
