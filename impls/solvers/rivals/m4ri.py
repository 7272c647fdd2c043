"""The three M4RI routines of the paper's Table 5, full elimination, and what M4RI builds on them.

Each solver keeps to one family of routines. All but the products overwrite their input. A cutoff
or table size of 0 lets M4RI choose, as its own benchmarks do.
"""

from functools import partial
from typing import Any

from ...matrix.bitmatrix import BitMatrix, identity
from . import m4ri_library
from .augmented import by_elimination
from .rival import RANKS, Outline, Rival, binder, in_place
from .ways import Call, Way

_NAIVE_SIDE = 256  # a matrix with a side this short may not repay the building of tables
_UNBLOCKED_ENTRIES = 1 << 27  # beyond this, a routine without Strassen's recursion falls behind


class _M4ri(Rival):
    def __init__(self, build: str = "", path: str = "") -> None:
        """`build` names the library at `path`. Without one, the default library is used."""
        super().__init__()
        self.name = f"{self.name}@{build}" if build else self.name
        self._path = path

    def unavailable(self) -> str | None:
        found = m4ri_library.find(self._path)
        return found if isinstance(found, str) else None

    @property
    def library(self) -> m4ri_library.Library:
        found = m4ri_library.find(self._path)
        if isinstance(found, str):
            raise ValueError(found)
        return found

    def build(self) -> str:
        return self.library.build

    def _ranks(self, matrix: Outline, routines: list[tuple[Any, ...]]) -> list[Way]:
        """A routine is its name, and the arguments after the matrix."""
        m4ri = self.library
        ways = [
            Way(name, binder(m4ri.write, getattr(m4ri.c, name), *rest)) for name, *rest in routines
        ]
        if self.op == "rank" and matrix.transpose_differs:
            name, *rest = routines[0]
            eliminate, transpose = getattr(m4ri.c, name), m4ri.c.mzd_transpose
            bind = binder(m4ri.write, lambda a: eliminate(transpose(None, a), *rest))
            ways.append(Way(f"{name} of Aᵀ", bind))
        return ways

    def _reductions(self, routines: list[tuple[Any, ...]]) -> list[Way]:
        m4ri = self.library
        return [
            Way(name, in_place(m4ri.write, getattr(m4ri.c, name), *rest), m4ri.read)
            for name, *rest in routines
        ]

    def _factorisations(self, matrix: Outline, routine: str) -> list[Way]:
        m4ri = self.library

        def bind(name: str, a: BitMatrix) -> Call:
            return partial(getattr(m4ri.c, name), m4ri.write(a), *map(m4ri.permutation, a.shape), 0)

        def bind_transposed(a: BitMatrix) -> Call:
            factor, transpose = getattr(m4ri.c, routine), m4ri.c.mzd_transpose
            written, (q, p) = m4ri.write(a), map(m4ri.permutation, a.shape)
            return lambda: factor(transpose(None, written), p, q, 0)

        names = [routine] + [f"_{routine}_russian"] * (matrix.entries <= _UNBLOCKED_ENTRIES)
        ways = [Way(name, partial(bind, name)) for name in names]
        transposed = Way(f"{routine} of Aᵀ", bind_transposed)
        return ways + [transposed] * (self.op == "rank" and matrix.transpose_differs)


def _is_narrow(matrix: Outline) -> bool:
    return min(matrix.rows, matrix.cols) <= _NAIVE_SIDE


def _eliminations(matrix: Outline, full: int) -> list[tuple[Any, ...]]:
    """On a dense matrix `mzd_echelonize` goes straight to PLUQ, which other solvers time."""
    return (
        [("mzd_echelonize_m4ri", full, 0)]
        + [("mzd_echelonize", full)] * matrix.is_sparse
        + [("mzd_echelonize_naive", full)] * _is_narrow(matrix)
    )


class FourRussians(_M4ri):
    name = "m4ri"
    ops = ("decompose", "rank", "matmul", "rref", "solve", "inverse")
    computes = "an echelon form (mzd_echelonize_m4ri)"

    def ways(self, matrix: Outline) -> list[Way]:
        if self.op in RANKS:
            return self._ranks(matrix, _eliminations(matrix, 0))
        if self.op == "matmul":
            products: list[tuple[Any, ...]] = (
                [("mzd_mul", 0)]
                + [("mzd_mul_m4rm", 0)] * (matrix.entries <= _UNBLOCKED_ENTRIES)
                + [("mzd_mul_naive",)] * _is_narrow(matrix)
                + [("mzd_mul_mp", 0)] * (self.threads > 1 and self.library.has_openmp)
            )
            return [self._making(*product) for product in products]
        reductions = self._reductions(_eliminations(matrix, 1))
        if self.op == "rref":
            return reductions
        ways = [by_elimination(way, matrix.cols) for way in reductions]
        return [self._making("mzd_inv_m4ri", 0)] * (self.op == "inverse") + ways

    def _making(self, name: str, *rest: int) -> Way:
        """A routine that allocates its result when its first argument is NULL."""
        m4ri = self.library
        return Way(name, binder(m4ri.write, partial(getattr(m4ri.c, name), None), *rest), m4ri.read)


class Full(_M4ri):
    """Clearing above the pivots as well can be quicker, most of all on a sparse matrix."""

    name = "m4ri-full"
    ops = RANKS
    computes = "the reduced echelon form (mzd_echelonize_m4ri with full = 1)"

    def ways(self, matrix: Outline) -> list[Way]:
        return self._ranks(matrix, _eliminations(matrix, 1))


class Pluq(_M4ri):
    name = "m4ri-pluq"
    ops = ("decompose", "rank", "rref", "nullspace", "solve", "inverse")
    computes = "A = PLUQ (mzd_pluq)"

    def ways(self, matrix: Outline) -> list[Way]:
        if self.op in RANKS:
            return self._factorisations(matrix, "mzd_pluq")
        m4ri, cols = self.library, matrix.cols
        (rref,) = self._reductions([("mzd_echelonize_pluq", 1)])
        if self.op == "rref":
            return [rref]
        if self.op == "nullspace":

            def read_basis(columns: m4ri_library.Owned) -> BitMatrix:  # NULL if there are none
                return m4ri.read(columns).T if columns else BitMatrix.zeros(0, cols)

            kernel = binder(m4ri.write, m4ri.c.mzd_kernel_left_pluq, 0)
            return [Way("mzd_kernel_left_pluq", kernel, read_basis)]

        def bind(a: BitMatrix, b: BitMatrix | None = None) -> Call:  # the solution replaces b
            x = m4ri.write(identity(a.shape[1]) if b is None else b, rows=a.shape[1])
            solve = partial(m4ri.c.mzd_solve_left, m4ri.write(a), x, 0, 0)
            return lambda: (solve(), x)[1]

        solve_left = Way("mzd_solve_left", bind, lambda x: m4ri.read(x)[:cols])
        return [solve_left, by_elimination(rref, cols)]


class Ple(_M4ri):
    name = "m4ri-ple"
    ops = RANKS
    computes = "A = PLE (mzd_ple)"

    def ways(self, matrix: Outline) -> list[Way]:
        return self._factorisations(matrix, "mzd_ple")


SOLVERS = (FourRussians, Full, Pluq, Ple)
