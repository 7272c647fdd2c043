"""`tuned`, and `tuned@KERNEL`, as the harness times them."""

from typing import Any

from ..kernels import KERNELS, choose_kernel
from ..matrix.bitmatrix import BitMatrix
from ..tuned.driver import factor, multiply_matrices
from ..tuned.echelon import Echelon
from .decomposition import Decomposition
from .solver import OPERATIONS, Factoriser


class Tuned(Factoriser):
    ops = OPERATIONS

    def __init__(self, kernel: str = "") -> None:
        self.name, self._kernel = f"tuned@{kernel}" if kernel else "tuned", kernel

    def unavailable(self) -> str | None:
        return KERNELS[self._kernel].unavailable() if self._kernel else None

    def build(self) -> str:
        return f"{choose_kernel(self._kernel).name} kernel"

    def prepare(self, matrix: BitMatrix, *other: BitMatrix) -> tuple[BitMatrix, ...]:
        return matrix.copy(), *(operand.copy() for operand in other)

    def run(self, state: tuple[BitMatrix, ...]) -> Any:
        if self.op == "matmul":
            return multiply_matrices(state[0], state[1], self.threads, self._kernel)
        perm, packed = factor(state[0], self.threads, self._kernel)
        if self.op == "decompose":
            return Decomposition(perm, packed)
        return getattr(Echelon(perm, packed, self._kernel), self.op)(*state[1:], self.threads)
