"""Larger matrices from smaller ones."""

from collections.abc import Sequence
from typing import Any, overload

from ..matrix.arrays import blank, is_sparse
from ..matrix.bitmatrix import BitMatrix, adopt, storage_of, stored
from ..matrix.operands import Operand
from ..matrix.parts import copier, place
from ..matrix.types import Bits, MatrixLike, VectorLike


def _operands(blocks: Any) -> list[Operand]:
    if is_sparse(blocks) or isinstance(blocks, BitMatrix) or hasattr(blocks, "columns"):
        raise TypeError("give the blocks as a list, not as one matrix")
    operands = [Operand.of(block, vector="row") for block in blocks]
    if not operands:
        raise ValueError("there must be at least one block to stack")
    return operands


def _common(operands: list[Operand], axis: int) -> int:
    """The size along this axis, which all blocks must share."""
    size = operands[0].matrix.shape[axis]
    for k, block in enumerate(operands):
        if block.matrix.shape[axis] != size:
            found, name = block.matrix.shape[axis], ("rows", "columns")[axis]
            raise ValueError(f"block 0 has {size} {name}, but block {k} has {found}")
    return size


def _like(operands: list[Operand], result: BitMatrix, flat: bool = False) -> Any:
    if any(block.borrowed for block in operands):
        return result
    return result.to_array().reshape(-1) if flat else result.to_array()


# A list that may hold a BitMatrix is taken to hold one.
@overload
def hstack(blocks: Sequence[MatrixLike | VectorLike]) -> Bits: ...  # type: ignore[overload-overlap]
@overload
def hstack(blocks: Sequence[BitMatrix | MatrixLike | VectorLike]) -> BitMatrix: ...
def hstack(blocks: Any) -> Any:
    """The blocks side by side: `hstack([A, B]) @ vstack([X, Y]) == A @ X + B @ Y`.

    >>> hstack([[[1], [0]], [[1, 1], [0, 1]]]).tolist()
    [[1, 1, 1], [0, 0, 1]]
    """
    operands = _operands(blocks)
    if len({block.is_vector for block in operands}) > 1:
        raise ValueError("cannot put a vector beside a matrix; give it the shape (rows, 1)")
    rows, cols = _common(operands, 0), sum(block.matrix.shape[1] for block in operands)
    storage, col = blank(rows, cols), 0
    for block in operands:
        place(storage, 0, col, stored(block.matrix))
        col += block.matrix.shape[1]
    return _like(operands, adopt(storage, rows, cols), flat=operands[0].is_vector)


@overload
def vstack(blocks: Sequence[MatrixLike | VectorLike]) -> Bits: ...  # type: ignore[overload-overlap]
@overload
def vstack(blocks: Sequence[BitMatrix | MatrixLike | VectorLike]) -> BitMatrix: ...
def vstack(blocks: Any) -> Any:
    """The blocks one above the other: `vstack([A, B]).T == hstack([A.T, B.T])`.

    >>> vstack([[[1, 0], [0, 1]], [1, 1]]).tolist()
    [[1, 0], [0, 1], [1, 1]]
    """
    operands = _operands(blocks)
    rows, cols = sum(len(block.matrix) for block in operands), _common(operands, 1)
    storage, top = blank(rows, cols), 0
    for block in operands:
        height = len(block.matrix)
        storage[:, top : top + height] = storage_of(block.matrix)[:, :height]
        top += height
    return _like(operands, adopt(storage, rows, cols))


@overload
def kron(A: BitMatrix, B: BitMatrix | MatrixLike | VectorLike) -> BitMatrix: ...
@overload
def kron(A: MatrixLike | VectorLike, B: BitMatrix) -> BitMatrix: ...
@overload
def kron(A: MatrixLike | VectorLike, B: MatrixLike | VectorLike) -> Bits: ...
def kron(A: Any, B: Any) -> Any:
    """The Kronecker product: `kron(A, B) @ kron(X, Y) == kron(A @ X, B @ Y)`.

    >>> kron([[1, 0], [1, 1]], [[1, 1]]).tolist()
    [[1, 1, 0, 0], [1, 1, 1, 1]]
    """
    a, b = Operand.of(A, vector="row"), Operand.of(B, vector="row")
    (left, a_rows, a_cols), (right, b_rows, b_cols) = stored(a.matrix), stored(b.matrix)
    rows, cols = a_rows * b_rows, a_cols * b_cols
    storage = blank(rows, cols)
    factors = left, left.shape[1], a_rows, len(left), right, right.shape[1], b_rows, b_cols
    copier().kronecker(storage, storage.shape[1], *factors)
    return _like([a, b], adopt(storage, rows, cols), flat=a.is_vector and b.is_vector)
