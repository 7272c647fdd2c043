"""Solving and inverting by one elimination of [A | B], which every library can do.

Joining the operands and picking the solution's rows count as conversion, and are not timed.
"""

from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix, add_columns, identity, take_columns, words_of
from .ways import Way


def by_elimination(rref: Way, cols: int) -> Way:
    """A way to solve or invert, from a way to the reduced echelon form. A has `cols` columns."""
    return Way(
        f"{rref.name} of [A | B]",
        lambda a, b=None: rref.bind(_joined(a, identity(cols) if b is None else b)),
        lambda output: _solution(rref.read(output), cols),
        rref.fills_in,
    )


def _joined(a: Any, b: BitMatrix) -> Any:
    if not isinstance(a, BitMatrix):
        import scipy.sparse

        return scipy.sparse.hstack([a, b.to_sparse()], format="csr")
    (rows, cols), sides = a.shape, np.arange(b.shape[1])
    joined = BitMatrix.zeros(rows, cols + len(sides))
    words_of(joined)[: len(words_of(a))] = words_of(a)
    add_columns(joined, cols + sides, b, sides)
    return joined


def _solution(reduced: Any, cols: int) -> BitMatrix:
    """Row i of the right part is the unknown in whose column row i has its pivot."""
    if hasattr(reduced, "tocsr"):  # it may be too large to pack
        reduced = reduced.tocsr().sorted_indices()
        filled = np.diff(reduced.indptr) > 0
        pivots = np.full(len(filled), cols)
        pivots[filled] = reduced.indices[reduced.indptr[:-1][filled]]
        right = BitMatrix.from_array(reduced[:, cols:])
    else:
        reduced = BitMatrix.from_array(reduced)
        pivots = np.full(reduced.shape[0], cols)
        for q, block in reversed(list(enumerate(words_of(reduced)))):
            words = block[rows := np.flatnonzero(block)]
            pivots[rows] = 64 * q + np.bitwise_count(~words & (words - np.uint64(1))).astype(int)
        right = take_columns(reduced, np.arange(cols, reduced.shape[1]))
    solution, rows = BitMatrix.zeros(cols, right.shape[1]), np.flatnonzero(pivots < cols)
    words_of(solution)[:, pivots[rows]] = words_of(right)[:, rows]
    return solution
