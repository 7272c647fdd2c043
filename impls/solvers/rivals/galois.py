"""galois. It has one elimination, `row_reduce`, which copies its input; the rest is built on it."""

from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from ..solver import OPERATIONS
from .augmented import by_elimination
from .rival import RANKS, Outline, Rival, binder
from .ways import Way


class Galois(Rival):
    name = module = distribution = "galois"
    ops = OPERATIONS
    needs_invertible = ("solve",)
    computes = "the rank, from the reduced echelon form at one byte per entry"

    def ways(self, matrix: Outline) -> list[Way]:
        from galois import GF2

        if self.op in RANKS:
            ways = [Way("matrix_rank", binder(_write, np.linalg.matrix_rank))]
            transposed = Way("matrix_rank of Aᵀ", binder(_write, _rank_of_transpose))
            return ways + [transposed] * matrix.transpose_differs
        rref = Way("row_reduce", binder(_write, GF2.row_reduce))
        return {
            "matmul": [Way("matmul", binder(_write, np.matmul))],
            "rref": [rref],
            "nullspace": [Way("null_space", binder(_write, GF2.null_space))],
            "solve": [
                by_elimination(rref, matrix.cols),
                Way("solve", binder(_write, np.linalg.solve)),
            ],
            "inverse": [Way("inv", binder(_write, np.linalg.inv))],
        }[self.op]


def _write(matrix: BitMatrix) -> Any:
    import galois

    return galois.GF2(matrix.to_array(), copy=False)


def _rank_of_transpose(a: Any) -> Any:
    return np.linalg.matrix_rank(a.T)
