"""Collecting entries into a matrix. Memory follows what was read, not what a header claims."""

import numpy as np

from ...impls import BitMatrix
from ...impls.matrix import limits
from .errors import FormatError

# Two indices for each entry, in the few copies that building a matrix makes.
BYTES_PER_ENTRY = 48

_ENTRIES_THAT_ALWAYS_FIT = 1 << 20
_PACK_AT = 1 << 22


def check_size(rows: int, cols: int, entries: int = 0, line: int | None = None) -> None:
    """Refuse a shape, or a number of listed entries, that could not be held."""
    try:
        limits.check_shape(rows, cols)
    except ValueError as error:
        raise FormatError(str(error), line) from None
    if entries > _ENTRIES_THAT_ALWAYS_FIT:
        most = limits.memory_bytes() // BYTES_PER_ENTRY
        if entries > most:
            raise FormatError(f"{entries} entries do not fit in memory; the limit is {most}", line)


class Ones:
    """The 0-based coordinates of odd entries, already known to be in range."""

    def __init__(self) -> None:
        self._parts = [np.empty((2, 0), np.int32)]

    def add(self, rows: np.ndarray, cols: np.ndarray) -> None:
        self._parts.append(np.array([rows, cols], np.int32))

    def coordinates(self) -> np.ndarray:
        self._parts = [np.concatenate(self._parts, axis=1)]
        return self._parts[0]

    def matrix(self, rows: int, cols: int) -> BitMatrix:
        i, j = self.coordinates()
        return BitMatrix.from_coordinates(i, j, (rows, cols))


class RowPacker:
    """Packs entries that arrive in row order, one byte each, in pieces of any length."""

    def __init__(self, cols: int) -> None:
        self.cols = cols
        self._rows = 0
        self._waiting = bytearray()
        self._packed = bytearray()

    def add(self, entries: bytes) -> None:
        """Only the lowest bit of each byte counts, so ASCII digits serve as they are."""
        self._waiting += entries
        if len(self._waiting) >= max(_PACK_AT, self.cols):
            self._pack()

    def matrix(self) -> BitMatrix:
        self._pack()
        packed = np.frombuffer(self._packed, np.uint8).reshape(self._rows, -(-self.cols // 8))
        return BitMatrix.from_packed(packed, self.cols)

    def _pack(self) -> None:
        rows = len(self._waiting) // self.cols
        self._rows += rows
        check_size(self._rows, self.cols)
        bits = np.frombuffer(self._waiting, np.uint8, rows * self.cols) & 1
        self._packed += np.packbits(bits.reshape(rows, self.cols), 1, bitorder="little").tobytes()
        del self._waiting[: rows * self.cols]
