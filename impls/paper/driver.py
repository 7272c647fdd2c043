"""`block32`, `block64`, `block128` and their `-rec` forms."""

from functools import cache

import numpy as np

from ..bitmatrix import BitMatrix
from ..decomposition import Decomposition, InPlace
from ..engine import Engine
from ..layouts import to_layout
from ..limits import MAX_DIMENSION
from ..native.library import load
from ..native.target import host
from ..native.unit import Unit
from ..recursion import Elimination
from ..solver import Factoriser

WORD_SIZES = (32, 64, 128)
TABLE_BYTES = 13 * 1024 * 16  # the most that any b and c need: b = 128 with c = 10
_LEAF_COLUMNS = 512  # the paper's Table 4 shows equal times with and without recursion up to here


def switching_point(c: int) -> int:
    """The n from which the paper's model prefers Strassen to M4RM (§5.2)."""
    return 44 * c + 6 * (2**c - 1)


@cache
def engine_for(b: int, recursive: bool, counted: bool = False) -> Engine:
    title = f"the paper's algorithm for {b}-bit words{', with counters' if counted else ''}"
    library = load(Unit(title, "paper.compiled", host(), word_bits=b, counted=counted))
    leaf_words = _LEAF_COLUMNS // b if recursive else MAX_DIMENSION
    strassen_from = switching_point(library.table_size(0, MAX_DIMENSION))
    return Engine(library, b, TABLE_BYTES, 1, leaf_words, strassen_from)


class Block(Factoriser):
    def __init__(self, b: int, recursive: bool, *, counted: bool = False) -> None:
        self.name = f"block{b}{'-rec' if recursive else ''}"
        self._parameters = b, recursive, counted

    def build(self) -> str:
        return f"{self._parameters[0]}-bit words"

    def prepare(self, matrix: BitMatrix) -> tuple[np.ndarray, tuple[int, int]]:
        return to_layout(matrix, self._parameters[0]), matrix.shape

    def run(self, state: tuple[np.ndarray, tuple[int, int]]) -> Decomposition:
        storage, shape = state
        elimination = Elimination(engine_for(*self._parameters), storage, shape[0])
        return Decomposition(elimination.run(), InPlace(storage, shape, elimination.starts))
