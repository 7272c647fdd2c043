"""Any matrix as a list of its ones, row by row."""

from typing import Any

import numpy as np

from .arrays import is_sparse, odd_entries
from .bitmatrix import BitMatrix, convert
from .limits import MAX_DIMENSION


def csr_of_ones(matrix: Any) -> Any:
    """A new `csr_array` of uint8 that stores each one of the matrix once, in rising order.

    A SciPy matrix is never packed on the way, so its size is limited only by its ones and rows.

    >>> from scipy.sparse import coo_array
    >>> csr_of_ones(coo_array(([3, 2, 1, 1, 1], ([0] * 5, [3, 2, 1, 1, 0])))).indices.tolist()
    [0, 3]
    """
    from scipy.sparse import csr_array

    if not is_sparse(matrix):
        return (matrix if isinstance(matrix, BitMatrix) else convert(matrix)).to_sparse()
    for name, size in zip(("rows", "columns"), matrix.shape, strict=False):
        if size > MAX_DIMENSION:
            raise ValueError(f"a matrix can have at most {MAX_DIMENSION} {name}, not {size}")
    i, j = (part.astype(np.int32, copy=False) for part in odd_entries(matrix))
    ones = csr_array((np.ones(len(i), np.uint8), (i, j)), shape=matrix.shape)
    ones.sum_duplicates()  # mod 256, which keeps the parity
    ones.data &= 1
    ones.eliminate_zeros()
    return ones
