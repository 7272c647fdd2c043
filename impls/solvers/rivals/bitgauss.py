"""bitgauss. `gauss` works in place; the other calls leave their input alone."""

from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from .rival import Rival


class Bitgauss(Rival):
    name = module = distribution = "bitgauss"
    ops = ("decompose", "matmul", "rref", "nullspace", "inverse")
    computes = "the rank, from an echelon form on packed rows"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> list[Any]:
        import bitgauss

        self._cols = matrix.shape[1]
        return [
            bitgauss.BitMatrix.from_int_list([row.tobytes() for row in operand.to_array()])
            for operand in (matrix, *other)
        ]

    def run(self, state: list[Any]) -> Any:
        a = state[0]
        if self.op == "rref":
            a.gauss(full=True)
            return a
        return getattr(a, "rank" if self.op == "decompose" else self.op)(*state[1:])

    def result(self, output: Any) -> np.ndarray:
        if self.op == "nullspace":  # a list of matrices of one row
            return np.array([row.to_list()[0] for row in output], bool).reshape(-1, self._cols)
        return np.array(output.to_list(), bool)
