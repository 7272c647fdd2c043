"""A matrix over GF(2) in the paper's layout (§2)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import pack
from .limits import check_shape, whole_number
from .storage import Window, address, allocate, rearranger, scatter, transposed

_SHOWN = 8, 64  # the most rows and columns that repr spells out


class BitMatrix:
    """A matrix over GF(2), at one bit per entry.

    Column 64q + r is bit r of word q. The words are stored column-major, so a block of 64 columns
    is contiguous. Each block is padded past a multiple of 64 rows, and all padding is zero.

    >>> A = BitMatrix.from_array([[1, 1], [0, 1]])
    >>> (A @ A).to_array().tolist()
    [[1, 0], [0, 1]]
    """

    __slots__ = ("_shape", "_storage")
    __array_ufunc__ = None  # so that `array @ matrix` is taken over GF(2), not over the integers

    _shape: tuple[int, int]
    _storage: np.ndarray

    def __init__(self, *_: object) -> None:
        raise TypeError("build a BitMatrix with from_array, from_packed, from_coordinates or zeros")

    @classmethod
    def zeros(cls, rows: int, cols: int) -> BitMatrix:
        check_shape(rows, cols)
        return adopt(allocate(int(rows), -(-int(cols) // 64)), int(rows), int(cols))

    @classmethod
    def from_array(cls, array: Any) -> BitMatrix:
        """A copy of nested lists, a NumPy or galois array or a SciPy sparse matrix, mod 2."""
        return array.copy() if isinstance(array, BitMatrix) else convert(array)

    @classmethod
    def from_packed(cls, bytes_2d: ArrayLike, cols: int) -> BitMatrix:
        """From rows as `numpy.packbits(..., bitorder="little")` gives them.

        Bits of the last byte beyond `cols` are ignored.
        """
        packed, cols = np.asarray(bytes_2d), whole_number("cols", cols)
        if packed.dtype != np.uint8:
            raise TypeError(f"bytes_2d must have dtype uint8, not {packed.dtype}")
        if packed.ndim != 2 or packed.shape[1] != -(-cols // 8):
            raise ValueError(
                f"{cols} columns need bytes_2d of shape (rows, {-(-cols // 8)}), not {packed.shape}"
            )
        matrix, whole = cls.zeros(len(packed), cols), cols // 64
        for band in _bands(len(packed) if whole else 0):
            words = np.ascontiguousarray(packed[band, : 8 * whole]).view(np.uint64)
            words_of(matrix)[:whole, band] = words.T
        if cols % 64:
            tail = packed[:, 8 * whole :]
            matrix._storage[whole, : len(packed), : tail.shape[1]] = tail
            words_of(matrix)[whole] &= np.uint64((1 << cols % 64) - 1)
        return matrix

    @classmethod
    def from_coordinates(
        cls, row_indices: ArrayLike, col_indices: ArrayLike, shape: tuple[int, int]
    ) -> BitMatrix:
        """Ones at the given positions, counted from 0. Repeated positions add mod 2."""
        matrix = cls.zeros(*shape)
        scatter(matrix._storage, row_indices, col_indices, shape)
        return matrix

    @property
    def shape(self) -> tuple[int, int]:
        return self._shape

    def to_packed(self) -> NDArray[np.uint8]:
        """The rows as `numpy.packbits(..., bitorder="little")` would give them."""
        return np.ascontiguousarray(row_major(self).view(np.uint8)[:, : -(-self._shape[1] // 8)])

    def to_array(self) -> NDArray[np.uint8]:
        rows, cols = self._shape
        if rows == 0 or cols == 0:
            return np.zeros((rows, cols), np.uint8)
        return np.unpackbits(row_major(self).view(np.uint8), axis=1, count=cols, bitorder="little")

    def copy(self) -> BitMatrix:
        storage = allocate(self._shape[0], len(self._storage), zeroed=False)
        storage[...] = self._storage
        return adopt(storage, *self._shape)

    @property
    def T(self) -> BitMatrix:
        return adopt(transposed(self._storage, *self._shape), *self._shape[::-1])

    def __getitem__(self, rows: slice | ArrayLike) -> BitMatrix:
        """A copy of the rows that a slice, a list of indices or a mask selects."""
        if isinstance(rows, slice):
            chosen = words_of(self)[:, rows]
            result = BitMatrix.zeros(chosen.shape[1], self._shape[1])
            words_of(result)[...] = chosen
            return result
        if isinstance(rows, tuple) or np.ndim(rows) != 1:
            raise TypeError("index a BitMatrix with a slice or list of rows, or use to_array()")
        indices = np.arange(self._shape[0])[np.asarray(rows) if np.size(rows) else slice(0)]
        result = BitMatrix.zeros(len(indices), self._shape[1])
        for target, source in zip(words_of(result), words_of(self), strict=True):
            np.take(source, indices, out=target, mode="clip")
        return result

    def __matmul__(self, other: Any) -> Any:
        return _product(self, other)

    def __rmatmul__(self, other: Any) -> Any:
        return _product(other, self)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, np.ndarray | list):
            return np.array_equal(self.to_array(), other)
        if not isinstance(other, BitMatrix):
            return NotImplemented
        pairs = zip(words_of(self), words_of(other), strict=True)
        return self._shape == other._shape and all(np.array_equal(*pair) for pair in pairs)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        if copy is False:
            raise ValueError("a BitMatrix cannot become an array without a copy")
        return self.to_array().astype(dtype or np.uint8, copy=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return BitMatrix.from_packed, (self.to_packed(), self._shape[1])

    def __repr__(self) -> str:
        rows, cols = self._shape
        small = 0 < rows <= _SHOWN[0] and 0 < cols <= _SHOWN[1]
        lines = ["".join(map(str, row)) for row in self.to_array()] if small else []
        return f"<BitMatrix {rows} × {cols}{': ' if small else ''}{' '.join(lines)}>"


def _product(a: Any, b: Any) -> Any:
    from ..operations.core import matmul  # the one import that goes up the layers

    return matmul(a, b)


# The rest is for this project's own code, which may change a matrix that it has just made.


def adopt(storage: np.ndarray, rows: int, cols: int) -> BitMatrix:
    """A matrix on the memory that `allocate` gave for this shape."""
    matrix = object.__new__(BitMatrix)
    matrix._storage, matrix._shape = storage, (rows, cols)
    return matrix


def convert(array: Any) -> BitMatrix:
    return adopt(*pack(array))


def storage_of(matrix: BitMatrix) -> np.ndarray:
    return matrix._storage


def words_of(matrix: BitMatrix) -> NDArray[np.uint64]:
    """A view of shape (column block, row)."""
    return matrix._storage.view(np.uint64)[:, : matrix._shape[0], 0]


def window_of(matrix: BitMatrix) -> Window:
    return Window.of(matrix._storage)


def _bands(rows: int) -> list[slice]:
    """Few enough rows at a time that transposing their words stays in the cache."""
    return [slice(top, top + 256) for top in range(0, rows, 256)]


def row_major(matrix: BitMatrix, out: NDArray[np.uint64] | None = None) -> NDArray[np.uint64]:
    """A copy of shape (row, column block)."""
    words = words_of(matrix)
    out = np.empty(words.shape[::-1], np.uint64) if out is None else out
    for band in _bands(len(out)):
        out[band] = words[:, band].T
    return out


def from_row_major(words: NDArray[np.uint64], cols: int) -> BitMatrix:
    """From rows of words, which may be longer than `cols` needs."""
    return BitMatrix.from_packed(words.view(np.uint8)[:, : -(-cols // 8)], cols)


def identity(size: int) -> BitMatrix:
    return BitMatrix.from_coordinates(np.arange(size), np.arange(size), (size, size))


def add_columns(to: BitMatrix, targets: np.ndarray, source: BitMatrix, picks: np.ndarray) -> None:
    """to[:r, targets] += source[:r, picks], where r is the smaller number of rows."""
    targets, picks = (np.ascontiguousarray(part, np.int64) for part in (targets, picks))
    rearranger().add_columns(
        *window_of(to)[:2],
        *window_of(source)[:2],
        min(to.shape[0], source.shape[0]),
        address(targets),
        address(picks),
        len(picks),
    )


def take_columns(source: BitMatrix, picks: np.ndarray) -> BitMatrix:
    result = BitMatrix.zeros(source.shape[0], len(picks))
    add_columns(result, np.arange(len(picks)), source, picks)
    return result
