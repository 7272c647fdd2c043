"""The public functions. Each takes a BitMatrix or anything that `BitMatrix.from_array` takes."""

from typing import Any

from ..blocks.threads import thread_count
from ..matrix.arrays import as_numpy, is_sparse
from ..matrix.bitmatrix import BitMatrix
from ..matrix.operands import Operand
from ..solvers.decomposition import Decomposition
from ..solvers.solver import Factoriser, Solver
from ..tuned.driver import factor, multiply_matrices
from ..tuned.echelon import Echelon
from .stacks import ranks_one_by_one, small_ranks

# `rank` transposes a wide matrix of up to this many rows, whose column blocks are too short for
# the kernels. With more rows, transposing measured slower than it saved.
_FEW_ROWS = 128


def _ready(name: str, threads: int | None) -> Solver:
    from ..solvers.registry import make_solver  # the adapters take a while to import

    solver = make_solver(name)
    if reason := solver.unavailable():
        raise ValueError(f"the solver {name!r} is unavailable: {reason}")
    solver.threads = thread_count(threads)
    return solver


def decompose(
    A: Any, solver: str = "tuned", threads: int | None = None, overwrite: bool = False
) -> Decomposition:
    """Factor A with row swaps only, so that `A[f.perm] == f.L @ f.U`.

    With `overwrite`, `tuned` keeps the factors in the memory of a BitMatrix, which must not be
    used again.

    >>> f = decompose([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    >>> f.rank, f.L.shape, f.U.shape
    (2, (3, 2), (2, 3))
    """
    a = Operand.of(A)
    if solver == "tuned":
        return Decomposition(*factor(a.matrix if overwrite else a.owned(), threads))
    chosen = _ready(solver, threads)
    if not isinstance(chosen, Factoriser):
        raise ValueError(f"the solver {solver!r} gives no PA = LU; use it with rank()")
    return chosen.run(chosen.prepare(a.matrix))


def rank(A: Any, solver: str = "tuned", threads: int | None = None) -> Any:
    """The rank over GF(2). A stack of shape (..., rows, cols) gives an array of ranks.

    >>> rank([[2, 0], [0, -1]])
    1
    >>> rank([[[1, 0], [0, 1]], [[1, 1], [1, 1]]]).tolist()
    [2, 1]
    """
    threads = thread_count(threads)
    other = None if solver == "tuned" else _ready(solver, threads)

    def rank_of(a: Operand) -> int:
        rows, cols = a.matrix.shape
        if rows == 0 or cols == 0:
            return 0
        if other:
            return int(other.rank(other.run(other.prepare(a.matrix))))
        flat = rows <= _FEW_ROWS and cols > 16 * _FEW_ROWS
        return factor(a.matrix.T if flat else a.owned(), threads)[1].rank

    if not isinstance(A, BitMatrix) and not is_sparse(A) and (A := as_numpy(A)).ndim > 2:
        if other is None and max(A.shape[-2:]) <= 64:
            return small_ranks(A)
        return ranks_one_by_one(A, lambda matrix: rank_of(Operand(matrix, borrowed=False)))
    return rank_of(Operand.of(A))


def matmul(A: Any, B: Any, *, threads: int | None = None) -> Any:
    """A @ B over GF(2). One dimension stands for a vector, as in NumPy.

    >>> matmul([[1, 1], [0, 1]], [1, 1]).tolist()
    [0, 1]
    """
    a, b = Operand.of(A, vector="row"), Operand.of(B, vector="column")
    product = multiply_matrices(a.matrix, b.matrix, threads)
    if a.is_vector or b.is_vector:
        entries = product.to_array().reshape(-1)
        return entries[0] if a.is_vector and b.is_vector else entries
    return (a if a.borrowed else b).like(product)


def _echelon(a: Operand, threads: int | None) -> Echelon:
    return Echelon(*factor(a.owned(), threads))


def rref(A: Any, *, threads: int | None = None) -> Any:
    """The reduced row echelon form, with the shape of A.

    >>> rref([[0, 1, 1], [1, 0, 1], [1, 1, 0]]).tolist()
    [[1, 0, 1], [0, 1, 1], [0, 0, 0]]
    """
    a = Operand.of(A)
    return a.like(_echelon(a, threads).rref(threads))


def nullspace(A: Any, *, threads: int | None = None) -> Any:
    """A basis, as rows, of the x with A @ x == 0.

    >>> nullspace([[0, 1, 1], [1, 0, 1]]).tolist()
    [[1, 1, 1]]
    """
    a = Operand.of(A)
    return a.like(_echelon(a, threads).nullspace(threads))


def solve(A: Any, b: Any, *, threads: int | None = None) -> Any:
    """An x with A @ x == b, with its free variables zero. LinAlgError if there is none.

    A right side of one dimension gives a NumPy array of one dimension.

    >>> solve([[1], [0]], [1, 0]).tolist()
    [1]
    """
    a, right = Operand.of(A), Operand.of(b, vector="column")
    x = _echelon(a, threads).solve(right.matrix, threads)
    return (a if a.borrowed and not right.is_vector else right).like(x)


def inverse(A: Any, *, threads: int | None = None) -> Any:
    """The X with A @ X == I. LinAlgError if A is singular or not square.

    >>> inverse([[1, 1], [0, 1]]).tolist()
    [[1, 1], [0, 1]]
    """
    a = Operand.of(A)
    return a.like(_echelon(a, threads).inverse(threads))
