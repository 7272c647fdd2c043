"""A basis that grows one row at a time."""

import threading
from functools import cache
from typing import Any, overload

import numpy as np

from ..compiler.library import Library, load
from ..compiler.unit import Unit
from ..kernels.processor import host
from ..matrix.arrays import as_numpy, is_sparse
from ..matrix.bitmatrix import BitMatrix, adopt, words_of
from ..matrix.limits import check_shape, whole_number
from ..matrix.operands import Operand
from ..matrix.rowwise import bytes_of_int, from_byte_rows
from ..matrix.storage import aligned
from ..matrix.types import Bits, VectorLike

_LINE_BITS = 512  # the compiled routines add a cache line at a time
_INTEGERS = (int, np.integer)


@cache
def _routines() -> Library:
    return load(Unit("the routines of RowSpace", "operations.row_reduction", host()))


class _Reducer:
    """The memory that row_reduction.py describes. A row is `cols` bits, then `tags` more."""

    def __init__(self, cols: int, tags: int = 0) -> None:
        self.rank, self.tags, self._words = 0, tags, -(-cols // 64)
        self._stride = 8 * -(-(64 * self._words + tags) // _LINE_BITS)
        self._state = aligned(8 * (self._stride + 65 * self._words))
        row = self._state.data[: 8 * self._stride]
        self.row, self.tag = row[: -(-cols // 8)], row[8 * self._words :]
        self._no_tag, self._basis = bytes(len(self.tag)), aligned(0)
        self._library = _routines()
        self._make_room(1)

    def _make_room(self, rows: int) -> None:
        check_shape(rows, 64 * self._words)
        basis = aligned(8 * self._stride * rows)
        basis[: len(self._basis)] = self._basis
        self._arguments = self._state, basis, self._stride, self._words
        self._basis, self._room = basis, rows

    def reduce(self, row: bytes) -> bool:
        """Whether the row is a member. What is left of it is then in `row` and `tag`."""
        self.row[:], self.tag[:] = row, self._no_tag
        return self._library.reduce(*self._arguments) == self._words

    def insert(self, row: bytes) -> bool:
        """With tags, the k-th row to be kept has tag bit k."""
        if self.rank == self._room:
            self._make_room(2 * self.rank)
        self.row[:] = row
        if self.tags:
            self.tag[:] = (1 << self.rank).to_bytes(len(self.tag), "little")
        grew = self._library.insert(*self._arguments, self.rank)
        self.rank += grew
        return grew == 1


class RowSpace:
    """The span of the rows added so far: `V.coefficients(row) @ V.basis == row` for a member.

    A row is an array of one dimension, a BitMatrix of one row, or an integer whose bit j is
    column j.

    >>> V = RowSpace(3)
    >>> V.add([1, 1, 0]), V.add([0, 1, 1]), V.add([1, 0, 1])
    (True, True, False)
    >>> V.rank, 0b101 in V, V.coefficients([1, 0, 1]).tolist()
    (2, True, [1, 1])
    """

    def __init__(self, cols: int) -> None:
        self._cols = whole_number("cols", cols)
        check_shape(1, self._cols)
        self._rows: list[bytes] = []
        self._basis = BitMatrix.zeros(0, self._cols)
        self._reducer = _Reducer(self._cols)
        # Tracking sums would double the work of `add`, so this one catches up only when asked.
        self._tracker: _Reducer | None = None
        self._lock = threading.Lock()  # even a query writes to the reducer's memory

    @property
    def rank(self) -> int:
        """The number of rows that were accepted."""
        return len(self._rows)

    @property
    def basis(self) -> BitMatrix:
        """A copy of the rows that were accepted, as they were given."""
        with self._lock:
            if len(self._basis) != len(self._rows):
                self._basis = adopt(*from_byte_rows(self._rows, self._cols))
            return self._basis.copy()

    def add(self, row: BitMatrix | VectorLike | int | np.integer[Any]) -> bool:
        """Accept the row unless it is a member. Return whether the rank grew."""
        packed = self._pack(row)
        with self._lock:
            if grew := self._reducer.insert(packed):
                self._rows.append(packed)
        return grew

    def __contains__(self, row: BitMatrix | VectorLike | int | np.integer[Any]) -> bool:
        packed = self._pack(row)
        with self._lock:
            return self._reducer.reduce(packed)

    @overload
    def reduce(self, row: int | np.integer[Any]) -> int: ...
    @overload
    def reduce(self, row: BitMatrix) -> BitMatrix: ...
    @overload
    def reduce(self, row: VectorLike) -> Bits: ...
    def reduce(self, row: Any) -> Any:
        """The row plus the member that clears it in the pivot columns, in the form it came in.

        It is zero for a member, and the same for rows that differ by one.
        """
        packed = self._pack(row)
        with self._lock:
            self._reducer.reduce(packed)
            rest = bytes(self._reducer.row)
        if isinstance(row, _INTEGERS):
            return int.from_bytes(rest, "little")
        return _like(row, rest, self._cols)

    @overload
    def coefficients(self, row: BitMatrix) -> BitMatrix: ...
    @overload
    def coefficients(self, row: VectorLike | int | np.integer[Any]) -> Bits: ...
    def coefficients(self, row: Any) -> Any:
        """The c with `c @ V.basis == row`. LinAlgError if the row is not a member."""
        packed = self._pack(row)
        with self._lock:
            rank = len(self._rows)
            if self._tracker is None or self._tracker.tags < rank:
                self._tracker = _Reducer(self._cols, tags=max(_LINE_BITS, 2 * rank))
            for accepted in self._rows[self._tracker.rank :]:
                self._tracker.insert(accepted)
            if not self._tracker.reduce(packed):
                raise np.linalg.LinAlgError("the row is not in the row space")
            return _like(row, bytes(self._tracker.tag[: -(-rank // 8)]), rank)

    def _pack(self, row: Any) -> bytes:
        cols = self._cols
        if isinstance(row, _INTEGERS):
            return bytes_of_int(row, cols, "the row")
        if type(row) is np.ndarray or not (isinstance(row, BitMatrix) or is_sparse(row)):
            row = as_numpy(row)
            if row.shape == (cols,) and row.dtype.kind in "biu":
                odd = row if row.dtype.kind == "b" else row.astype(np.uint8, copy=False) & 1
                return np.packbits(odd, bitorder="little").tobytes()
        if row.shape not in ((cols,), (1, cols)):
            raise ValueError(f"expected a row of {cols} entries, not shape {row.shape}")
        return words_of(Operand.of(row, vector="row").matrix).tobytes()[: -(-cols // 8)]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._cols,), (self.basis.to_ints(),)

    def __setstate__(self, state: tuple[list[int]]) -> None:
        for row in state[0]:
            self.add(row)

    def __repr__(self) -> str:
        return f"<RowSpace of rank {self.rank} in {self._cols} columns>"


def _like(row: Any, packed: bytes, size: int) -> BitMatrix | Bits:
    if isinstance(row, BitMatrix):
        return adopt(*from_byte_rows([packed], size))
    return np.unpackbits(np.frombuffer(packed, np.uint8), count=size, bitorder="little")
