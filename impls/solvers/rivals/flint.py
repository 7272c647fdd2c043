"""python-flint's `nmod_mat` with modulus 2, which takes a machine word per entry."""

from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from ..solver import OPERATIONS
from .rival import Rival

_CALLS: dict[str, Any] = {
    "decompose": lambda a: a.rank(),
    "rank": lambda a: a.rank(),
    "matmul": lambda a, b: a * b,
    "rref": lambda a: a.rref(inplace=True)[0],
    "nullspace": lambda a: a.nullspace(),
    "solve": lambda a, b: a.solve(b),
    "inverse": lambda a: a.inv(),
}


class Flint(Rival):
    name = module = "flint"
    distribution = "python-flint"
    ops = OPERATIONS
    needs_invertible = ("solve",)
    computes = "the rank, from an LU decomposition at one word per entry"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> list[Any]:
        import flint

        flint.ctx.threads = self.threads
        return [
            flint.nmod_mat(*operand.shape, operand.to_array().ravel().tolist(), 2)
            for operand in (matrix, *other)
        ]

    def run(self, state: list[Any]) -> Any:
        return _CALLS[self.op](*state)

    def result(self, output: Any) -> np.ndarray:
        matrix, nullity = output if self.op == "nullspace" else (output, None)
        array = np.fromiter(map(int, matrix.entries()), np.uint8).reshape(matrix.nrows(), -1)
        return array if nullity is None else array.T[:nullity]
