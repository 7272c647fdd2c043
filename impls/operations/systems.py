"""The rank, the null space and solutions: the questions that a sparse method answers too."""

from typing import Any, overload

import numpy as np

from ..blocks.threads import check_threads
from ..matrix.bitmatrix import BitMatrix
from ..matrix.operands import Operand
from ..matrix.types import Bits, Indices, MatrixLike, Stack, StackLike
from ..tuned import driver, small
from . import stacks
from .methods import ready


@overload
def rank(A: Stack, solver: str | None = None, threads: int | None = None) -> Indices: ...  # type: ignore[overload-overlap]
@overload
def rank(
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
    if ours and (given := small.operand(A)):
        return small.rank(given)
    other = None if solver is None or ours else ready(solver, threads)

    def rank_of(a: Operand) -> int:
        if 0 in a.matrix.shape:
            return 0
        if other:
            return int(other.rank(other.run(other.prepare(a.matrix))))
        return driver.rank(a.owned(), threads)

    if stacks.is_stack(A := stacks.admit(A)):
        if ours and max(A.shape[-2:]) <= 64:
            return stacks.small_ranks(A)
        return stacks.ranks_one_by_one(A, lambda matrix: rank_of(Operand(matrix, borrowed=False)))
    return rank_of(Operand.of(A))


@overload
def nullspace(A: BitMatrix, *, threads: int | None = None) -> BitMatrix: ...
@overload
def nullspace(A: MatrixLike, *, threads: int | None = None) -> Bits: ...
def nullspace(A: Any, *, threads: int | None = None) -> Any:
    """A basis, as rows, of the x with A @ x == 0.

    >>> nullspace([[0, 1, 1], [1, 0, 1]]).tolist()
    [[1, 1, 1]]
    """
    check_threads(threads)
    if given := small.operand(A):
        return small.nullspace(given)
    a = Operand.of(A)
    return a.like(driver.nullspace(a.owned(), threads))


def solve(A: Any, b: Any, *, threads: int | None = None) -> Any:
    """An x with A @ x == b, with its free variables zero. LinAlgError if there is none.

    A right side of one dimension gives a NumPy array of one dimension.

    >>> solve([[1], [0]], [1, 0]).tolist()
    [1]
    """
    check_threads(threads)
    is_vector = type(b) is np.ndarray and b.ndim == 1
    given, sides = small.operand(A), small.operand(b[:, None] if is_vector else b)
    if given and sides and given[2] == sides[2]:
        if is_vector:
            return small.solve(given, sides, sides[1]).reshape(-1)
        return small.solve(given, sides, given[1] | sides[1])
    a, right = Operand.of(A), Operand.of(b, vector="column")
    x = driver.solve(a.owned(), right.matrix, threads)
    return (a if a.borrowed and not right.is_vector else right).like(x)
