"""The decomposition, the product, the reduced form and the inverse.

Each takes a BitMatrix or anything that `BitMatrix.from_array` takes, and first offers its operands
as they are to the path for small matrices.
"""

from typing import Any, overload

import numpy as np

from ..blocks.threads import check_threads
from ..matrix.bitmatrix import BitMatrix
from ..matrix.operands import Operand
from ..matrix.types import Bits, MatrixLike, StackLike, VectorLike
from ..solvers.decomposition import Decomposition
from ..solvers.solver import Factoriser
from ..tuned import driver, small
from . import stacks
from .methods import ready


def decompose(
    A: BitMatrix | MatrixLike,
    solver: str = "tuned",
    threads: int | None = None,
    overwrite: bool = False,
) -> Decomposition:
    """Factor A with row swaps only, so that `A[f.perm] == f.L @ f.U`.

    With `overwrite`, `tuned` keeps the factors in the memory of a BitMatrix, which must not be
    used again.

    >>> f = decompose([[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    >>> f.rank, f.L.shape, f.U.shape
    (2, (3, 2), (2, 3))
    """
    check_threads(threads)
    if solver == "tuned" and type(A) is BitMatrix:
        return Decomposition(*driver.factor(A if overwrite else A.copy(), threads))
    a = Operand.of(A)
    if solver == "tuned":
        return Decomposition(*driver.factor(a.matrix if overwrite else a.owned(), threads))
    chosen = ready(solver, threads)
    if not isinstance(chosen, Factoriser):
        raise ValueError(f"the solver {solver!r} gives no PA = LU; use it with rank()")
    return chosen.run(chosen.prepare(a.matrix))


@overload
def matmul(A: BitMatrix, B: BitMatrix, *, threads: int | None = None) -> BitMatrix: ...
@overload
def matmul(
    A: BitMatrix, B: MatrixLike | VectorLike | StackLike, *, threads: int | None = None
) -> BitMatrix | Any: ...
@overload
def matmul(
    A: MatrixLike | VectorLike | StackLike, B: BitMatrix, *, threads: int | None = None
) -> BitMatrix | Any: ...
@overload
def matmul(
    A: MatrixLike | VectorLike | StackLike,
    B: MatrixLike | VectorLike | StackLike,
    *,
    threads: int | None = None,
) -> Bits: ...
def matmul(A: Any, B: Any, *, threads: int | None = None) -> Any:
    """A @ B over GF(2). Vectors and stacks are as in NumPy, and give arrays.

    >>> matmul([[1, 1], [0, 1]], [1, 1]).tolist()
    [0, 1]
    """
    check_threads(threads)
    is_vector = type(B) is np.ndarray and B.ndim == 1
    left, right = small.operand(A), small.operand(B[:, None] if is_vector else B)
    if left and right and left[3] == right[2]:
        if is_vector:
            return small.matmul(left, right, right[1]).reshape(-1)
        return small.matmul(left, right, left[1] | right[1])
    A, B = stacks.admit(A), stacks.admit(B)
    if stacks.is_stack(A) or stacks.is_stack(B):
        return stacks.products(A, B, threads)
    a, b = Operand.of(A, vector="row"), Operand.of(B, vector="column")
    product = driver.multiply_matrices(a.matrix, b.matrix, threads)
    if a.is_vector or b.is_vector:
        entries = product.to_array().reshape(-1)
        return entries[0] if a.is_vector and b.is_vector else entries
    return (a if a.borrowed else b).like(product)


@overload
def rref(A: BitMatrix, *, threads: int | None = None) -> BitMatrix: ...
@overload
def rref(A: MatrixLike | StackLike, *, threads: int | None = None) -> Bits: ...
def rref(A: Any, *, threads: int | None = None) -> Any:
    """The reduced row echelon form, `T @ A` for an invertible T. A stack gives one for each matrix.

    >>> rref([[0, 1, 1], [1, 0, 1], [1, 1, 0]]).tolist()
    [[1, 0, 1], [0, 1, 1], [0, 0, 0]]
    """
    check_threads(threads)
    if given := small.operand(A):
        return small.rref(given)
    if stacks.is_stack(A := stacks.admit(A)):
        return stacks.reduced_forms(A, threads)
    a = Operand.of(A)
    return a.like(driver.rref(a.owned(), threads))


@overload
def inverse(A: BitMatrix, *, threads: int | None = None) -> BitMatrix: ...
@overload
def inverse(A: MatrixLike, *, threads: int | None = None) -> Bits: ...
def inverse(A: Any, *, threads: int | None = None) -> Any:
    """The X with A @ X == I. LinAlgError if A is singular or not square.

    >>> inverse([[1, 1], [0, 1]]).tolist()
    [[1, 1], [0, 1]]
    """
    check_threads(threads)
    if given := small.operand(A):
        return small.inverse(given)
    a = Operand.of(A)
    return a.like(driver.inverse(a.owned(), threads))
