"""ldpc.mod2. Its calls take a SciPy matrix, leave it alone, and build their own form from it."""

import timeit
from typing import Any

from ...matrix.bitmatrix import BitMatrix
from .rival import Rival

# Up to this many ones per row or column, either of its two methods may win, so both are tried.
# From three on, the sparse method fills in and measured hundreds of times slower.
_SPARSE_WEIGHT = 2


class Ldpc(Rival):
    name = module = distribution = "ldpc"
    ops = ("decompose", "rref", "nullspace", "solve", "inverse")
    computes = "the rank, from a PLU decomposition, including conversion from SciPy"

    def __init__(self) -> None:
        self._methods: dict[tuple[Any, ...], str] = {}

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> tuple[Any, ...]:
        import scipy.sparse
        from ldpc import mod2

        a: Any = matrix.to_array()
        if self.op not in ("rref", "inverse"):  # those two work on NumPy arrays
            a = (scipy.sparse.csc_matrix if self.op == "decompose" else scipy.sparse.csr_matrix)(a)
        return mod2, a, self._method(mod2, a), [operand.T.to_array() for operand in other]

    def _method(self, mod2: Any, a: Any) -> str:
        if self.op not in ("decompose", "nullspace") or a.nnz > _SPARSE_WEIGHT * max(a.shape):
            return "dense"

        def seconds(method: str) -> float:
            return min(timeit.repeat(lambda: self.run((mod2, a, method, [])), number=1, repeat=2))

        if (key := (self.op, a.shape, a.nnz)) not in self._methods:
            self._methods[key] = min(("dense", "sparse"), key=seconds)
        return self._methods[key]

    def run(self, state: tuple[Any, ...]) -> Any:
        mod2, a, method, right_sides = state
        if self.op == "decompose":
            return mod2.rank(a, method=method)
        if self.op == "nullspace":
            return mod2.nullspace(a, method=method), a.shape[1]
        if self.op == "rref":  # its reduced_row_echelon also permutes the columns
            return mod2.row_echelon(a, full=True)[0]
        if self.op == "inverse":
            return mod2.inverse(a)
        plu = mod2.PluDecomposition(a)
        return [plu.lu_solve(column) for column in right_sides[0]]

    def result(self, output: Any) -> Any:
        if self.op == "solve":
            return BitMatrix.from_array(output).T
        if self.op == "nullspace":
            basis, cols = output
            basis.resize(basis.shape[0], cols)
            return basis
        return output
