"""`block32`, `block64`, `block128`, their `-rec` forms, and `naive`."""

import numpy as np

from ..matrix.bitmatrix import BitMatrix, row_major
from ..matrix.layouts import to_layout
from ..naive import driver as naive
from ..paper import driver as paper
from .decomposition import Decomposition
from .solver import Factoriser


class Block(Factoriser):
    def __init__(self, b: int, recursive: bool, *, counted: bool = False) -> None:
        self.name = f"block{b}{'-rec' if recursive else ''}"
        self._parameters = b, recursive, counted

    def build(self) -> str:
        return f"{self._parameters[0]}-bit words"

    def prepare(self, matrix: BitMatrix) -> tuple[np.ndarray, tuple[int, int]]:
        return to_layout(matrix, self._parameters[0]), matrix.shape

    def run(self, state: tuple[np.ndarray, tuple[int, int]]) -> Decomposition:
        return Decomposition(*paper.factor(paper.engine_for(*self._parameters), *state))


class Naive(Factoriser):
    name = "naive"

    def build(self) -> str:
        return "64-bit words"

    def prepare(self, matrix: BitMatrix) -> tuple[np.ndarray, tuple[int, int]]:
        return row_major(matrix), matrix.shape

    def run(self, state: tuple[np.ndarray, tuple[int, int]]) -> Decomposition:
        return Decomposition(*naive.factor(*state))
