"""From the arrays that people have to packed words, without a second copy at one byte per entry."""

import numbers
import sys
from typing import Any

import numpy as np

from .limits import check_shape
from .storage import Window, address, allocate, rearranger, scatter, transposed

_BAND_ENTRIES = 1 << 18  # converted at a time, so that temporaries stay in L2


def is_sparse(array: Any) -> bool:
    sparse = sys.modules.get("scipy.sparse")  # nobody holds one without having imported it
    return sparse is not None and bool(sparse.issparse(array))


def as_numpy(array: Any) -> np.ndarray:
    """A plain NumPy array with the same values, exact however large they are."""
    galois = sys.modules.get("galois")
    for part in array if isinstance(array, list | tuple) else [array]:
        if galois and isinstance(part, galois.FieldArray) and type(part).order != 2:
            raise ValueError(f"the array is over {type(part).name}, not GF(2)")
    if isinstance(array, np.ndarray):
        if type(array) is not np.ndarray and np.ma.is_masked(array):
            raise ValueError("the array has masked entries")
        return np.asarray(array)
    try:
        result = np.asarray(array)
    except ValueError:
        raise ValueError("the rows are not all of the same length") from None
    if result.dtype.kind == "f" and result.size and np.abs(result).max() >= 2**53:
        return np.asarray(array, dtype=object)  # NumPy may have rounded long integers
    if result.ndim == 0 and result.dtype.kind not in "biuf":
        raise TypeError(f"expected a matrix, not {type(array).__name__}")
    return result


def pack(array: Any) -> tuple[np.ndarray, int, int]:
    """The storage, rows and columns of the matrix."""
    if is_sparse(array):
        return _from_sparse(array)
    array = as_numpy(array)
    if array.ndim != 2:
        raise ValueError(f"expected a matrix with 2 dimensions, not shape {array.shape}")
    if array.dtype.kind in "biu" and array.flags.f_contiguous and not array.flags.c_contiguous:
        storage, cols, rows = pack(array.T)
        return transposed(storage, cols, rows), rows, cols
    rows, cols = array.shape
    check_shape(rows, cols)
    storage = allocate(rows, -(-cols // 64))
    if array.size == 0:
        return storage, rows, cols
    as_it_is = array.dtype.kind in "biu" and array.itemsize == 1 and array.strides[1] == 1
    step = rows if as_it_is else max(8, _BAND_ENTRIES // cols)
    to = Window.of(storage)
    for top in range(0, rows, step):
        band = array if as_it_is else _low_bytes(array[top : top + step], top)
        rearranger().pack(to.address + 8 * top, to.ld, address(band), band.strides[0], *band.shape)
    return storage, rows, cols


def _from_sparse(array: Any) -> tuple[np.ndarray, int, int]:
    if array.ndim != 2:
        raise ValueError(f"expected a matrix with 2 dimensions, not shape {array.shape}")
    entries = array.tocoo(copy=False)
    try:
        odd = (_low_bytes(entries.data[None], 0)[0] & 1).astype(bool)
    except NotWhole as error:
        k = error.place[1]
        raise NotWhole(error.value, (entries.row[k], entries.col[k])) from None
    rows, cols = map(int, array.shape)
    check_shape(rows, cols)
    storage = allocate(rows, -(-cols // 64))
    scatter(storage, entries.row[odd], entries.col[odd], (rows, cols))
    return storage, rows, cols


class NotWhole(ValueError):
    def __init__(self, value: Any, place: tuple[int, int]) -> None:
        super().__init__(value, place)
        self.value, self.place = value, place

    def __str__(self) -> str:
        row, col = self.place
        return f"the entry {self.value} at row {row}, column {col} is not a whole number"


def _low_bytes(band: np.ndarray, top: int) -> np.ndarray:
    """Contiguous bytes whose lowest bits are the entries mod 2."""
    kind = band.dtype.kind
    if kind in "biu":
        return band.astype(np.uint8, order="C")
    if kind == "f":
        with np.errstate(invalid="ignore"):
            parity = band - 2 * np.floor(band / 2)  # exact, and much quicker than remainder
        whole = ((parity == 0) | (parity == 1)) & (np.floor(band) == band)
    elif kind == "O":
        parity = np.frompyfunc(_parity, 1, 1)(band)
        whole = (parity == 0) | (parity == 1)
    else:
        raise TypeError(f"entries must be bools, integers or whole floats, not {band.dtype}")
    if not whole.all():
        i, j = np.argwhere(~whole)[0]
        raise NotWhole(band[i, j], (top + i, j))
    return parity.astype(np.uint8, order="C")


def _parity(value: Any) -> int:
    """0 or 1, or -1 for a number that is not whole."""
    if not isinstance(value, numbers.Real | np.bool_):
        raise TypeError(f"entries must be bools, integers or whole floats, not {value!r}")
    try:
        whole = int(value)  # type: ignore[arg-type]
    except (ValueError, OverflowError):
        return -1
    return whole & 1 if whole == value else -1
