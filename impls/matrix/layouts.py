"""Between a BitMatrix, whose words have 64 bits, and storage with words of another size."""

import numpy as np

from .bitmatrix import BitMatrix, adopt, storage_of
from .storage import allocate


def _regroup(storage: np.ndarray, rows: int, cols: int, word_bits: int) -> np.ndarray:
    """A copy of the first rows × cols, rounded up to whole words, with words of a new size."""
    result = allocate(rows, -(-cols // word_bits), word_bits)
    source, target = storage.view(np.uint32)[:, :rows], result.view(np.uint32)[:, :rows]
    old, new = source.shape[2], target.shape[2]  # in 32-bit pieces
    if old == new:
        target[...] = source[: len(target)]
        return result
    step = max(old, new)
    for piece in range(step):
        into = target[piece // new :: step // new, :, piece % new]
        out_of = source[piece // old :: step // old, :, piece % old]
        count = min(len(into), len(out_of))
        into[:count] = out_of[:count]
    return result


def to_layout(matrix: BitMatrix, word_bits: int) -> np.ndarray:
    return _regroup(storage_of(matrix), *matrix.shape, word_bits)


def from_layout(storage: np.ndarray, rows: int, cols: int) -> BitMatrix:
    """The top left rows × cols. The caller clears any bits beyond `cols` in the last word."""
    return adopt(_regroup(storage, rows, cols, 64), rows, cols)
