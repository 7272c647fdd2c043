"""python-flint's `nmod_mat` with modulus 2, which takes a machine word per entry."""

import operator
from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from ..solver import OPERATIONS
from .augmented import by_elimination
from .rival import RANKS, Outline, Rival, binder
from .ways import Way


class Flint(Rival):
    name = module = "flint"
    distribution = "python-flint"
    ops = OPERATIONS
    needs_invertible = ("solve",)
    computes = "the rank, from an LU decomposition at one word per entry"

    def ways(self, matrix: Outline) -> list[Way]:
        from flint import nmod_mat

        write = self._write
        reduce_in_place = binder(write, nmod_mat.rref, True)
        if self.op in RANKS:
            ways = [
                Way("rank", binder(write, nmod_mat.rank)),
                Way("rref(inplace)", reduce_in_place, operator.itemgetter(1)),
            ]
            transposed = Way("rank of Aᵀ", binder(write, lambda a: a.transpose().rank()))
            return ways + [transposed] * matrix.transpose_differs
        rref = Way("rref(inplace)", reduce_in_place, lambda output: _read(output[0]))
        eliminated = by_elimination(rref, matrix.cols)
        return {
            "matmul": [Way("A * B", binder(write, operator.mul), _read)],
            "rref": [rref],
            "nullspace": [Way("nullspace", binder(write, nmod_mat.nullspace), _read_basis)],
            "solve": [Way("solve", binder(write, nmod_mat.solve), _read), eliminated],
            "inverse": [Way("inv", binder(write, nmod_mat.inv), _read), eliminated],
        }[self.op]

    def _write(self, matrix: BitMatrix) -> Any:
        import flint

        flint.ctx.threads = self.threads
        return flint.nmod_mat(*matrix.shape, matrix.to_array().ravel().tolist(), 2)


def _read(matrix: Any) -> np.ndarray:
    return np.fromiter(map(int, matrix.entries()), np.uint8).reshape(matrix.nrows(), -1)


def _read_basis(output: tuple[Any, int]) -> np.ndarray:
    columns, nullity = output
    return _read(columns).T[:nullity]
