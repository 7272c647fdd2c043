"""bitgauss. `gauss` works in place; the other calls leave their input alone."""

from bisect import bisect_left
from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix
from ..solver import OPERATIONS
from .augmented import by_elimination
from .rival import RANKS, Outline, Rival, binder, in_place
from .ways import Way


class Bitgauss(Rival):
    name = module = distribution = "bitgauss"
    ops = OPERATIONS
    computes = "the rank, from an echelon form on packed rows"

    def ways(self, matrix: Outline) -> list[Way]:
        from bitgauss import BitMatrix as kind

        if self.op in RANKS:
            ways = [
                Way("rank", binder(_write, kind.rank)),
                Way("gauss", in_place(_write, kind.gauss), _nonzero_rows),
            ]
            transposed = Way("rank of Aᵀ", binder(_write, lambda a: a.transposed().rank()))
            return ways + [transposed] * matrix.transpose_differs

        def read_basis(rows: list[Any]) -> np.ndarray:  # each is a matrix of one row
            return np.array([row.to_list()[0] for row in rows], bool).reshape(-1, matrix.cols)

        rref = Way("gauss(full)", in_place(_write, kind.gauss, True), _read)
        eliminated = by_elimination(rref, matrix.cols)
        return {
            "matmul": [Way("matmul", binder(_write, kind.matmul), _read)],
            "rref": [rref],
            "nullspace": [Way("nullspace", binder(_write, kind.nullspace), read_basis)],
            "solve": [eliminated],
            "inverse": [Way("inverse", binder(_write, kind.inverse), _read), eliminated],
        }[self.op]


def _write(matrix: BitMatrix) -> Any:
    import bitgauss

    return bitgauss.BitMatrix.from_int_list([row.tobytes() for row in matrix.to_array()])


def _read(matrix: Any) -> np.ndarray:
    return np.array(matrix.to_list(), bool)


def _nonzero_rows(echelon: Any) -> int:
    def is_zero(i: int) -> bool:
        return not any(echelon.bit(i, j) for j in range(echelon.cols))

    return bisect_left(range(echelon.rows), True, key=is_zero)
