"""The rank, the null space and solutions: the questions that a sparse method answers too."""

from collections.abc import Sequence
from functools import cache
from typing import Any, Literal, TypeAlias, overload

import numpy as np

from ..blocks.threads import check_threads
from ..matrix.arrays import is_sparse
from ..matrix.bitmatrix import BitMatrix
from ..matrix.limits import packed_bytes
from ..matrix.operands import Operand
from ..matrix.types import (
    Bits,
    DenseLike,
    Entry,
    Indices,
    MatrixLike,
    SparseLike,
    Stack,
    StackLike,
    VectorLike,
)
from ..sparse import memory
from ..sparse.choice import dense_rank_of_lists, rank_if_cheaper, rank_of_lists
from ..sparse.costs import NEVER_SPARSE
from ..tuned import driver, small
from . import stacks
from .methods import ready

Method: TypeAlias = Literal["tuned", "structured"]


@cache
def _structured() -> Any:
    """Imported when first needed, which keeps the start quick."""
    from ..sparse import driver

    return driver


@overload
def rank(A: Stack, solver: str | None = None, threads: int | None = None) -> Indices: ...
@overload
def rank(  # type: ignore[overload-overlap]
    A: BitMatrix | MatrixLike, solver: str | None = None, threads: int | None = None
) -> int: ...
@overload
def rank(A: StackLike, solver: str | None = None, threads: int | None = None) -> Indices: ...
def rank(A: Any, solver: str | None = None, threads: int | None = None) -> Any:
    """The number of independent rows. A stack of shape (..., rows, cols) gives an array of them.

    Without a `solver`, the quicker of "tuned" and "structured" is chosen for the matrix.

    >>> rank([[2, 0], [0, -1]])
    1
    >>> rank([[[1, 0], [0, 1]], [[1, 1], [1, 1]]]).tolist()
    [2, 1]
    """
    check_threads(threads)
    ours = solver is None or solver == "tuned"
    if ours and (given := small.operand(A)) and (solver or given[2] * given[3] <= NEVER_SPARSE):
        return small.rank(given)
    if is_sparse(A) and A.ndim == 2:
        if ours:
            return (dense_rank_of_lists if solver else rank_of_lists)(A, threads)
        if solver == "structured":
            return _structured().rank(A, threads)
    other = None if solver is None or ours else ready(solver, threads)

    def rank_of(a: Operand) -> int:
        if 0 in a.matrix.shape:
            return 0
        if other:
            return int(other.rank(other.run(other.prepare(a.matrix))))
        if solver is None and (found := rank_if_cheaper(a.matrix, threads)) is not None:
            return found
        if given := small.operand(a.matrix):
            return small.rank(given)
        return driver.rank(a.owned(), threads)

    if stacks.is_stack(A := stacks.admit(A)):
        if ours and max(A.shape[-2:]) <= 64:
            return stacks.small_ranks(A)
        return stacks.ranks_one_by_one(A, lambda matrix: rank_of(Operand(matrix, borrowed=False)))
    return rank_of(Operand.of(A))


def _is_structured(A: Any, solver: str | None, with_basis: bool) -> bool:
    """Unless asked for, only where dense elimination, whose answers are canonical, cannot fit."""
    if solver is not None:
        if solver not in ("tuned", "structured"):
            raise ValueError(f"solver must be 'tuned' or 'structured', not {solver!r}")
        return solver == "structured"
    if not is_sparse(A) or A.ndim != 2:
        return False
    rows, cols = map(int, A.shape)
    least_basis = max(cols - rows, 0) * cols if with_basis else 0
    return not memory.fits(2 * packed_bytes(rows, cols) + least_basis)


def _unpacked(like: Operand, answer: BitMatrix, what: str) -> Any:
    if not like.borrowed:
        rows, cols = answer.shape
        memory.require(rows * cols, f"{what} of {rows} × {cols}, as an array of uint8,")
    return like.like(answer)


@overload
def nullspace(
    A: BitMatrix, *, solver: Method | None = None, threads: int | None = None
) -> BitMatrix: ...
@overload
def nullspace(
    A: DenseLike, *, solver: Method | None = None, threads: int | None = None
) -> Bits: ...
@overload
def nullspace(
    A: SparseLike, *, solver: Method | None = None, threads: int | None = None
) -> Any: ...
def nullspace(A: Any, *, solver: Method | None = None, threads: int | None = None) -> Any:
    """A basis, as rows, of the x with A @ x == 0.

    With solver="structured", or for a SciPy matrix too large to be made dense, it is any basis,
    and a csr_array for a SciPy matrix.

    >>> nullspace([[0, 1, 1], [1, 0, 1]]).tolist()
    [[1, 1, 1]]
    """
    check_threads(threads)
    if (solver is None or solver == "tuned") and (given := small.operand(A)):
        return small.nullspace(given)
    if not _is_structured(A, solver, with_basis=True):
        a = Operand.of(A)
        return _unpacked(a, driver.nullspace(a.owned(), threads), "the null space")
    if is_sparse(A):
        return _structured().nullspace(A, threads)
    a = Operand.of(A)
    return _unpacked(a, _structured().nullspace(a.matrix, threads), "the null space")


@overload
def solve(
    A: BitMatrix | MatrixLike,
    b: BitMatrix,
    *,
    solver: Method | None = None,
    threads: int | None = None,
) -> BitMatrix: ...
@overload
def solve(
    A: BitMatrix,
    b: Sequence[Entry],
    *,
    solver: Method | None = None,
    threads: int | None = None,
) -> Bits: ...
@overload
def solve(
    A: BitMatrix, b: MatrixLike, *, solver: Method | None = None, threads: int | None = None
) -> Any: ...
@overload
def solve(
    A: MatrixLike,
    b: MatrixLike | VectorLike,
    *,
    solver: Method | None = None,
    threads: int | None = None,
) -> Bits: ...
def solve(A: Any, b: Any, *, solver: Method | None = None, threads: int | None = None) -> Any:
    """An x with A @ x == b, with its free variables zero. LinAlgError if there is none.

    A right side of one dimension gives a NumPy array of one dimension. With solver="structured",
    or for a SciPy matrix too large to be made dense, x is any solution.

    >>> solve([[1], [0]], [1, 0]).tolist()
    [1]
    """
    check_threads(threads)
    is_vector = type(b) is np.ndarray and b.ndim == 1
    given, sides = small.operand(A), small.operand(b[:, None] if is_vector else b)
    if given and sides and given[2] == sides[2] and (solver is None or solver == "tuned"):
        if is_vector:
            return small.solve(given, sides, sides[1]).reshape(-1)
        return small.solve(given, sides, given[1] | sides[1])
    if _is_structured(A, solver, with_basis=False):
        matrix = A if is_sparse(A) else Operand.of(A).matrix
        right = Operand.of(b, vector="column")
        x = _structured().solve(matrix, right.matrix, threads)
    else:
        a, right = Operand.of(A), Operand.of(b, vector="column")
        x = driver.solve(a.owned(), right.matrix, threads)
    if isinstance(A, BitMatrix) and not right.is_vector:
        return x
    return _unpacked(right, x, "the solution")
