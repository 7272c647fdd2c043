"""Linear algebra over GF(2). These names are the public interface; the modules are internal."""

from .matrix.bitmatrix import BitMatrix
from .operations import decompose, inverse, matmul, nullspace, rank, rref, solve
from .solvers.solver import Solver

__all__ = [
    "BitMatrix",
    "Solver",
    "decompose",
    "inverse",
    "matmul",
    "nullspace",
    "rank",
    "rref",
    "solve",
]
