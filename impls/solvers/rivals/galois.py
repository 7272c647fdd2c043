"""galois. It has one elimination, `row_reduce`, which copies its input; the rest is built on it."""

from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from ..solver import OPERATIONS
from .rival import Rival

_CALLS: dict[str, Any] = {
    "decompose": np.linalg.matrix_rank,
    "rank": np.linalg.matrix_rank,
    "matmul": np.matmul,
    "rref": lambda a: a.row_reduce(),
    "nullspace": lambda a: a.null_space(),
    "solve": np.linalg.solve,
    "inverse": np.linalg.inv,
}


class Galois(Rival):
    name = module = distribution = "galois"
    ops = OPERATIONS
    needs_invertible = ("solve",)
    computes = "the rank, from the reduced echelon form at one byte per entry"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> list[Any]:
        import galois

        return [galois.GF2(operand.to_array(), copy=False) for operand in (matrix, *other)]

    def run(self, state: list[Any]) -> Any:
        return _CALLS[self.op](*state)
