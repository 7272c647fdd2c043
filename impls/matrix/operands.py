"""An argument of an operation, and the form in which its answer goes back."""

from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import as_numpy, is_sparse
from .bitmatrix import BitMatrix, convert


class Operand(NamedTuple):
    matrix: BitMatrix
    borrowed: bool  # the caller's own BitMatrix, which must not change
    is_vector: bool = False

    @classmethod
    def of(cls, value: Any, vector: Literal["row", "column"] | None = None) -> "Operand":
        """`vector` says what one dimension stands for, where that is allowed."""
        if isinstance(value, BitMatrix):
            return cls(value, borrowed=True)
        array = value if type(value) is np.ndarray or is_sparse(value) else as_numpy(value)
        if vector and array.ndim == 1:
            size = array.shape[0]
            array = array.reshape((1, size) if vector == "row" else (size, 1))
            return cls(convert(array), borrowed=False, is_vector=True)
        return cls(convert(array), borrowed=False)

    def owned(self) -> BitMatrix:
        """The matrix, free to be overwritten."""
        return self.matrix.copy() if self.borrowed else self.matrix

    def like(self, result: BitMatrix) -> Any:
        if self.borrowed:
            return result
        return result.to_array().reshape(-1) if self.is_vector else result.to_array()
