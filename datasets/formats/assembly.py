"""Collecting entries into a matrix. Memory follows what was read, not what a header claims."""

from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...impls import BitMatrix
from ...impls.matrix import limits
from .errors import FormatError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# A CSR array here is canonical: uint8 ones, with the indices of each row rising.
Matrix: TypeAlias = "BitMatrix | csr_array"

MAX_ENTRIES = (1 << 31) - 1
# Two indices for each entry, in the few copies that building a matrix makes.
BYTES_PER_ENTRY = 32

_ENTRIES_THAT_ALWAYS_FIT = 1 << 20
_PACK_AT = 1 << 22


def check_size(rows: int, cols: int, entries: int = 0, line: int | None = None) -> None:
    """Refuse a dense shape, or a number of listed entries, that could not be held."""
    try:
        limits.check_shape(rows, cols)
    except ValueError as error:
        raise FormatError(str(error), line) from None
    check_entries(entries, line)


def check_sparse_size(rows: int, cols: int, entries: int = 0, line: int | None = None) -> None:
    for name, size in (("rows", rows), ("columns", cols)):
        if size > limits.MAX_DIMENSION:
            most = limits.MAX_DIMENSION
            raise FormatError(f"a matrix can have at most {most} {name}, not {size}", line)
    check_entries(entries, line)


def check_entries(entries: int, line: int | None = None) -> None:
    if entries > _ENTRIES_THAT_ALWAYS_FIT:
        most = min(MAX_ENTRIES, limits.memory_bytes() // BYTES_PER_ENTRY)
        if entries > most:
            raise FormatError(f"{entries} entries do not fit in memory; the limit is {most}", line)


def parities(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind == "b":
        return values.view(np.uint8) != 0
    if values.dtype.kind in "iu":
        return (values & 1).astype(np.bool_)
    if values.dtype.kind != "f":
        raise FormatError(f"the array holds {values.dtype}, not booleans, integers or floats")
    with np.errstate(invalid="ignore"):
        odd = values == 1
        if np.count_nonzero(odd) == np.count_nonzero(values):
            return odd
        remainders = np.abs(np.fmod(values, 2))
        for value in values[(remainders != 0) & (remainders != 1)][:1]:
            raise FormatError(f"the entry {value} is not a whole number")
    return remainders == 1


class Ones:
    """The 0-based coordinates of odd entries, already known to be in range. Repeats add mod 2."""

    def __init__(self, rows: int, cols: int) -> None:
        self.shape = rows, cols
        self._parts = [np.empty((2, 0), np.int32)]

    @classmethod
    def of_scipy(cls, matrix: Any) -> "Ones":
        entries = matrix.tocoo()
        check_sparse_size(entries.shape[0], entries.shape[1])
        ones, odd = cls(*map(int, entries.shape)), parities(entries.data)
        ones.add(entries.row[odd], entries.col[odd])
        if entries.dtype.kind == "b":
            ones.join_repeats()
        return ones

    def __len__(self) -> int:
        return sum(part.shape[1] for part in self._parts)

    @property
    def T(self) -> "Ones":
        transposed = Ones(*self.shape[::-1])
        transposed._parts = [part[::-1] for part in self._parts]
        return transposed

    def add(self, rows: np.ndarray, cols: np.ndarray) -> None:
        self._parts.append(np.array([rows, cols], np.int32))

    def join_repeats(self) -> None:
        """Make a repeated coordinate one entry, as SciPy does for booleans."""
        self.add(*np.divmod(np.unique(self._take_places()), max(self.shape[1], 1)))

    def mirror(self) -> None:
        """Complete a symmetric matrix from one triangle."""
        i, j = np.concatenate(self._parts, axis=1)
        below, above, n = i > j, i < j, np.int64(self.shape[0])
        if below.any() and above.any():
            # Mirroring a file that already holds both halves would cancel them.
            for place in np.intersect1d((i * n + j)[below], (j * n + i)[above])[:1]:
                row, col = place // n + 1, place % n + 1
                raise FormatError(
                    f"entries ({row}, {col}) and ({col}, {row}) are both listed, but the header "
                    "says that the matrix is symmetric, and so that the file holds one triangle"
                )
        self.add(j[below | above], i[below | above])

    def matrix(self) -> BitMatrix:
        i, j = np.concatenate(self._parts, axis=1)
        return BitMatrix.from_coordinates(i, j, self.shape)

    def csr(self) -> "csr_array":
        """This empties the list, so that its memory is free for the array."""
        from scipy.sparse import csr_array

        rows, cols = self.shape
        places = self._take_places()
        places.sort()
        if len(repeats := np.flatnonzero(places[1:] == places[:-1])):
            # Of each run of equal places, the first and second cancel, the third and fourth, ...
            pairs = repeats[(repeats - np.searchsorted(places, places[repeats])) % 2 == 0]
            places = np.delete(places, np.concatenate([pairs, pairs + 1]))
        starts, indices = np.empty(rows + 1, np.int32), np.empty(len(places), np.int32)
        for top in range(0, rows + 1, _PACK_AT):
            firsts = np.arange(top, min(top + _PACK_AT, rows + 1)) * cols
            starts[top : top + _PACK_AT] = np.searchsorted(places, firsts)
        np.remainder(places, max(cols, 1), out=indices, casting="unsafe")
        array = csr_array((np.ones(len(indices), np.uint8), indices, starts), shape=self.shape)
        array.has_canonical_format = True
        return array

    def _take_places(self) -> np.ndarray:
        """Row × cols + column of each entry. The list is left empty."""
        if (end := len(self)) > MAX_ENTRIES:
            raise FormatError(f"a sparse matrix can have at most {MAX_ENTRIES} ones, not {end}")
        places = np.empty(end, np.int64)
        while len(self._parts) > 1:
            i, j = self._parts.pop()
            target = places[end - len(i) : end]
            np.multiply(i, np.int64(self.shape[1]), out=target)
            target += j
            end -= len(i)
        return places


Content: TypeAlias = BitMatrix | Ones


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
