"""The ranks of a stack of matrices, as randomness tests need them."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..matrix.arrays import NotWhole
from ..matrix.bitmatrix import BitMatrix, convert, storage_of
from ..matrix.storage import address, rearranger

_BAND_ROWS = 1 << 15  # packed at a time: 256 KiB, which stays in L2 for the elimination


def ranks_one_by_one(stack: np.ndarray, rank: Callable[[BitMatrix], int]) -> NDArray[np.int64]:
    flat = stack.reshape(int(np.prod(stack.shape[:-2])), *stack.shape[-2:])
    ranks = [rank(_convert(flat[m : m + 1], m)) for m in range(len(flat))]
    return np.array(ranks, np.int64).reshape(stack.shape[:-2])


def small_ranks(stack: np.ndarray) -> NDArray[np.int64]:
    """For matrices of at most 64 × 64, eliminated side by side in vector lanes."""
    ranks = np.zeros(stack.shape[:-2], np.int64)
    if stack.size:
        flat, rows = stack.reshape(-1, *stack.shape[-2:]), stack.shape[-2]
        step = _BAND_ROWS // rows
        for first in range(0, len(flat), step):
            band = flat[first : first + step]
            words = storage_of(_convert(band, first))
            rearranger().small_ranks(address(ranks) + 8 * first, address(words), len(band), rows)
    return ranks


def _convert(band: np.ndarray, first: int) -> BitMatrix:
    """The matrices of a band, one above the other."""
    count, rows, cols = band.shape
    try:
        return convert(band.reshape(count * rows, cols))
    except NotWhole as error:
        matrix, row = divmod(error.place[0], rows)
        inner = NotWhole(error.value, (row, error.place[1]))
        raise ValueError(f"in matrix {first + matrix} of the stack, {inner}") from None
