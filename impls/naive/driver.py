"""`naive`: the baseline that the block algorithms are measured against."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .bitmatrix import BitMatrix, from_row_major, row_major
from .decomposition import Decomposition
from .native.library import Library, load
from .native.target import host
from .native.unit import Unit
from .solver import Factoriser
from .storage import address


@cache
def _library() -> Library:
    return load(Unit("the solver `naive`", "naive_compiled", host()))


@dataclass(frozen=True, eq=False)
class _RowMajor:
    l_words: np.ndarray
    u_words: np.ndarray
    shape: tuple[int, int]
    rank: int

    def lower(self) -> BitMatrix:
        return from_row_major(self.l_words, self.rank)

    def upper(self) -> BitMatrix:
        return from_row_major(self.u_words[: self.rank], self.shape[1])


class Naive(Factoriser):
    name = "naive"

    def build(self) -> str:
        return "64-bit words"

    def prepare(self, matrix: BitMatrix) -> tuple[np.ndarray, tuple[int, int]]:
        return row_major(matrix), matrix.shape

    def run(self, state: tuple[np.ndarray, tuple[int, int]]) -> Decomposition:
        u, (rows, cols) = state
        lower = np.zeros((rows, -(-min(rows, cols) // 64)), np.uint64)
        perm = np.arange(rows, dtype=np.int64)
        rank = _library().eliminate(
            address(u), u.shape[1], address(lower), lower.shape[1], address(perm), rows, cols
        )
        return Decomposition(perm, _RowMajor(lower, u, (rows, cols), rank))
