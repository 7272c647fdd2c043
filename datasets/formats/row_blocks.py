"""A matrix in pieces that are small enough for a writer to expand."""

from collections.abc import Iterator

import numpy as np

from ...impls import BitMatrix

_ENTRIES_PER_BLOCK = 1 << 20


def packed_blocks(matrix: BitMatrix) -> Iterator[tuple[int, np.ndarray]]:
    """The first row and the packed rows of each block."""
    rows, cols = matrix.shape
    step = max(1, _ENTRIES_PER_BLOCK // max(cols, 1))
    for start in range(0, rows if cols else 0, step):
        yield start, matrix[start : start + step].to_packed()


def byte_blocks(matrix: BitMatrix) -> Iterator[np.ndarray]:
    for _, packed in packed_blocks(matrix):
        yield np.unpackbits(packed, axis=1, count=matrix.shape[1], bitorder="little")
