"""The three M4RI routines of the paper's Table 5, and the operations that M4RI builds on them.

All of them overwrite their input. A cutoff or table size of 0 lets M4RI choose.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...matrix.bitmatrix import BitMatrix, identity
from . import m4ri_library
from .rival import Rival

Call = Callable[[], Any]


class _M4ri(Rival):
    def unavailable(self) -> str | None:
        found = m4ri_library.find()
        return found if isinstance(found, str) else None

    @property
    def library(self) -> m4ri_library.Library:
        found = m4ri_library.find()
        if isinstance(found, str):
            raise ValueError(found)
        return found

    def build(self) -> str:
        return self.library.build

    def run(self, state: tuple[Call, Any]) -> tuple[Any, Any]:
        """`state` is the call, and a function from what it returns to the resulting matrix."""
        return state[0](), state[1]

    def rank(self, output: Any) -> int:
        return int(output[0])

    def result(self, output: tuple[Any, Any]) -> BitMatrix:
        return output[1](output[0])

    def _factorise(self, routine: str, matrix: BitMatrix) -> tuple[Call, None]:
        m4ri = self.library
        p, q = map(m4ri.permutation, matrix.shape)
        return partial(getattr(m4ri.c, routine), m4ri.write(matrix), p, q, 0), None


class FourRussians(_M4ri):
    name = "m4ri"
    ops = ("decompose", "matmul", "rref", "inverse")
    computes = "an echelon form (mzd_echelonize_m4ri)"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> tuple[Call, Any]:
        m4ri = self.library
        a = m4ri.write(matrix)
        if self.op in ("decompose", "rref"):
            call = partial(m4ri.c.mzd_echelonize_m4ri, a, self.op == "rref", 0)
            return call, lambda _: m4ri.read(a)
        routine = m4ri.c.mzd_mul if other else m4ri.c.mzd_inv_m4ri
        operands = [a, *map(m4ri.write, other)]
        return lambda: m4ri.own(routine(None, *operands, 0)), m4ri.read


class Pluq(_M4ri):
    name = "m4ri-pluq"
    ops = ("decompose", "rref", "nullspace", "solve", "inverse")
    computes = "A = PLUQ (mzd_pluq)"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> tuple[Call, Any]:
        if self.op == "decompose":
            return self._factorise("mzd_pluq", matrix)
        m4ri, cols = self.library, matrix.shape[1]
        a = m4ri.write(matrix)
        if self.op == "rref":
            return partial(m4ri.c.mzd_echelonize_pluq, a, 1), lambda _: m4ri.read(a)
        if self.op == "nullspace":  # the basis comes as columns, and an empty one as NULL

            def kernel() -> m4ri_library.Owned | None:
                basis = m4ri.c.mzd_kernel_left_pluq(a, 0)
                return m4ri.own(basis) if basis else None

            return kernel, lambda basis: m4ri.read(basis).T if basis else BitMatrix.zeros(0, cols)
        b = m4ri.write(other[0] if other else identity(cols), rows=cols)  # the solution replaces it
        return partial(m4ri.c.mzd_solve_left, a, b, 0, 0), lambda _: m4ri.read(b)[:cols]


class Ple(_M4ri):
    name = "m4ri-ple"
    computes = "A = PLE (mzd_ple)"

    def prepare(self, matrix: BitMatrix) -> tuple[Call, None]:
        return self._factorise("mzd_ple", matrix)
