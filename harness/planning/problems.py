"""What a solver is asked: an operation, its operands, and the proved rank of the first."""

from dataclasses import dataclass, field

import numpy as np

from ...datasets import dense, low_rank
from ...datasets.catalogue import Dataset
from ...impls import BitMatrix, matmul
from ..checking.answers import proved_rank

RIGHT_SIDES = 64  # of `solve`


@dataclass(frozen=True)
class Problem:
    op: str
    operands: tuple[BitMatrix, ...]
    rank: int

    @property
    def invertible(self) -> bool:
        return self.operands[0].shape == (self.rank, self.rank)


@dataclass(frozen=True)
class Recipe:
    """How to make a problem. Only a matrix from a file travels with it; the rest is a seed."""

    op: str
    dataset: str
    rows: int
    cols: int
    seed: int
    from_file: BitMatrix | None = field(default=None, compare=False)

    @property
    def work(self) -> int:
        return self.rows * self.cols * min(self.rows, self.cols)

    def __str__(self) -> str:
        op = "" if self.op == "decompose" else f"{self.op} of "
        return f"{op}{self.dataset} {self.rows} × {self.cols}"

    def _matrix(self) -> BitMatrix:
        if self.from_file is not None:
            return self.from_file
        if self.op in ("solve", "inverse") and self.dataset == "dense" and self.rows == self.cols:
            return low_rank(self.rows, self.rows, self.rows, self.seed)  # most draws are singular
        return Dataset.parse(self.dataset).build((self.rows, self.cols), self.seed)

    def make(self, prover: str = "tuned") -> Problem:
        a = self._matrix()
        other: tuple[BitMatrix, ...] = ()
        if self.op == "matmul":
            other = (dense(self.cols, min(self.rows, self.cols), self.seed + 1),)
        elif self.op == "solve":
            other = (matmul(a, dense(self.cols, RIGHT_SIDES, self.seed + 1), threads=1),)
        return Problem(self.op, (a, *other), proved_rank(a, prover))


def warm_up_problem(op: str) -> Problem:
    """A small problem whose rank is known without any solver: a triangle with its rows reversed."""
    size = 128
    triangle = np.triu(dense(size, size).to_array(), 1) + np.eye(size, dtype=np.uint8)
    other = (dense(size, RIGHT_SIDES),) if op in ("matmul", "solve") else ()
    return Problem(op, (BitMatrix.from_array(triangle[::-1]), *other), size)
