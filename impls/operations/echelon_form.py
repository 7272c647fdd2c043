"""The reduced echelon form with its transform, in any order of the columns, and as [I P]."""

from functools import cached_property
from typing import Any, Generic, TypeVar, overload

import numpy as np

from ..matrix.bitmatrix import BitMatrix, adopt, storage_of, stored, words_of
from ..matrix.operands import Operand
from ..matrix.parts import place, set_diagonal, take_columns
from ..matrix.types import Bits, Indices, IndicesLike, MatrixLike
from ..tuned.driver import reduce_in_place

Matrix = TypeVar("Matrix", BitMatrix, Bits)


class EchelonForm(Generic[Matrix]):
    """`T @ A == R`, with T invertible and `R[:, pivots]` the identity above zero rows."""

    def __init__(self, a: Operand, order: Indices | None, threads: int | None) -> None:
        self._given, self._packed = a.owned(), a.borrowed
        self._order, self._threads = order, threads
        self._reduced = a.matrix.copy() if order is None else _columns(a.matrix, order)
        pivots = reduce_in_place(self._reduced, threads)
        self._pivots = pivots if order is None else order[pivots]

    @property
    def rank(self) -> int:
        return len(self._pivots)

    @property
    def pivots(self) -> Indices:
        """The columns that are independent of those tried before them, in that order."""
        return self._pivots.copy()

    @cached_property
    def R(self) -> Matrix:
        """rows × cols, with the columns in their places in A."""
        if self._order is None:
            return self._like_a(self._reduced)
        return self._like_a(_columns(self._reduced, _inverse(self._order)))

    @cached_property
    def T(self) -> Matrix:
        """rows × rows, built on first use. Its rows from `rank` on span the left null space."""
        return self._like_a(_transform(_columns(self._given, self._pivots), self._threads))

    def _like_a(self, matrix: BitMatrix) -> Any:
        return matrix if self._packed else matrix.to_array()

    def __repr__(self) -> str:
        rows, cols = self._reduced.shape
        return f"<EchelonForm of a {rows} × {cols} matrix of rank {self.rank}>"


def _transform(c: BitMatrix, threads: int | None) -> BitMatrix:
    """An invertible T with T C = [I; 0], for independent columns C.

    Reducing [Cᵀ I] gives [Z X]. The pivots of Z are rows of C that form a square whose inverse is
    Xᵀ, and each other column of Z says which of them add up to that row of C. So the work is
    rank² · rows, however tall C is.
    """
    rows, rank = c.shape
    augmented, tags = BitMatrix.zeros(rank, rows + rank), np.arange(rank)
    place(storage_of(augmented), 0, 0, stored(c.T))
    set_diagonal(storage_of(augmented), tags, rows)
    square = reduce_in_place(augmented, threads)
    others = _others(square, rows)
    transposed = _columns(augmented, np.concatenate([rows + tags, others]))
    if rank < rows:
        square_rows, transposed = transposed, BitMatrix.zeros(rows, rows)
        words_of(transposed)[:, square] = words_of(square_rows)
        set_diagonal(storage_of(transposed), others, rank)
    return transposed.T


def _others(chosen: Indices, count: int) -> Indices:
    """The numbers below `count` that are not chosen, rising."""
    left = np.ones(count, bool)
    left[chosen] = False
    return left.nonzero()[0]


def _columns(matrix: BitMatrix, picks: Indices) -> BitMatrix:
    """matrix[:, picks], without checking them again."""
    return adopt(*take_columns(stored(matrix), picks))


def _inverse(permutation: Indices) -> Indices:
    inverse = np.empty_like(permutation)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _permutation(order: IndicesLike, cols: int) -> Indices:
    array = np.asarray(order)
    if array.size and array.dtype.kind not in "iu":
        raise TypeError(f"order must hold integers, not {array.dtype}")
    if array.shape != (cols,):
        raise ValueError(f"order must list all {cols} columns, but has shape {array.shape}")
    checked = array.astype(np.int64)
    lacking = _others(checked[(checked >= 0) & (checked < cols)], cols)
    if len(lacking):
        raise ValueError(f"order must be a permutation, but lacks column {lacking[0]}")
    return checked


@overload
def echelon(
    A: BitMatrix, order: IndicesLike | None = None, *, threads: int | None = None
) -> EchelonForm[BitMatrix]: ...
@overload
def echelon(
    A: MatrixLike, order: IndicesLike | None = None, *, threads: int | None = None
) -> EchelonForm[Bits]: ...
def echelon(A: Any, order: IndicesLike | None = None, *, threads: int | None = None) -> Any:
    """The reduced echelon form `e.R` and an invertible `e.T` with `e.T @ A == e.R`.

    Columns are tried in `order`, a permutation, and stay in place. Without one, `e.R == rref(A)`.

    >>> e = echelon([[1, 1, 0], [0, 1, 1]], order=[2, 1, 0])
    >>> e.pivots.tolist(), e.R.tolist(), e.T.tolist()
    ([2, 1], [[1, 0, 1], [1, 1, 0]], [[1, 1], [1, 0]])
    """
    a = Operand.of(A)
    checked = None if order is None else _permutation(order, a.matrix.shape[1])
    return EchelonForm(a, checked, threads)


@overload
def systematic(A: BitMatrix, *, threads: int | None = None) -> tuple[BitMatrix, Indices]: ...
@overload
def systematic(A: MatrixLike, *, threads: int | None = None) -> tuple[Bits, Indices]: ...
def systematic(A: Any, *, threads: int | None = None) -> tuple[Any, Indices]:
    """S = [I P] and `columns`, such that the rows of S are a basis of those of `A[:, columns]`.

    `columns` lists the pivot columns and then the others, each rising.

    >>> S, columns = systematic([[1, 1, 0], [1, 1, 1], [0, 0, 1]])
    >>> S.tolist(), columns.tolist()
    ([[1, 0, 1], [0, 1, 0]], [0, 2, 1])
    """
    a = Operand.of(A)
    reduced = a.owned()
    pivots = reduce_in_place(reduced, threads)
    columns = np.concatenate([pivots, _others(pivots, reduced.shape[1])])
    return a.like(_columns(reduced[: len(pivots)], columns)), columns
