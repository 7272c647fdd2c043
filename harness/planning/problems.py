"""What a solver is asked: an operation, its operands, and the proved rank of the first."""

from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from ...datasets import dense, low_rank
from ...datasets.catalogue import Dataset
from ...datasets.formats.row_blocks import count_ones
from ...impls import BitMatrix, matmul
from ...impls.matrix.bitmatrix import from_row_major, words_of
from ...impls.matrix.limits import packed_bytes
from ..checking.answers import proved_rank

RIGHT_SIDES = 64  # of `solve`: one word
SPARSE_OPERATIONS = ("rank", "nullspace", "solve")

Matrix: TypeAlias = Any  # a BitMatrix, or a SciPy csr_array of ones

_DENSE_PROOF_BYTES = 64 << 20  # packed; the rank of a larger sparse matrix is proved sparse


@dataclass(frozen=True)
class Problem:
    """Only the first operand can be sparse."""

    op: str
    operands: tuple[Matrix, ...]
    rank: int

    @property
    def invertible(self) -> bool:
        return self.operands[0].shape == (self.rank, self.rank)

    @property
    def is_sparse(self) -> bool:
        return not isinstance(self.operands[0], BitMatrix)

    @property
    def ones(self) -> int:
        return count_ones(self.operands[0])

    def packed(self) -> "Problem":
        """The same problem for a dense solver."""
        return replace(self, operands=tuple(map(_packed, self.operands)))


@dataclass(frozen=True)
class Recipe:
    """How to make a problem. Only a matrix from a file travels with it; the rest is a seed."""

    op: str
    dataset: str
    rows: int
    cols: int
    seed: int
    from_file: Matrix | None = field(default=None, compare=False)

    @property
    def work(self) -> int:
        return self.rows * self.cols * min(self.rows, self.cols)

    @property
    def can_be_sparse(self) -> bool:
        if self.from_file is not None:
            return not isinstance(self.from_file, BitMatrix)
        return Dataset.parse(self.dataset).is_sparse

    @property
    def is_sparse(self) -> bool:
        """Whether the problem holds its matrix as CSR."""
        return self.op in SPARSE_OPERATIONS and self.can_be_sparse

    def __str__(self) -> str:
        op = "" if self.op == "decompose" else f"{self.op} of "
        return f"{op}{self.dataset} {self.rows} × {self.cols}"

    def operands(self) -> tuple[Matrix, ...]:
        a = self._matrix()
        if self.op == "matmul":
            return a, dense(self.cols, min(self.rows, self.cols), self.seed + 1)
        if self.op == "solve":
            x = dense(self.cols, RIGHT_SIDES, self.seed + 1)
            return a, _sparse_times(a, x) if self.is_sparse else matmul(a, x, threads=1)
        return (a,)

    def _matrix(self) -> Matrix:
        if self.from_file is not None:
            return self.from_file if self.is_sparse else _packed(self.from_file)
        if self.op in ("solve", "inverse") and self.dataset == "dense" and self.rows == self.cols:
            return low_rank(self.rows, self.rows, self.rows, self.seed)  # most draws are singular
        dataset = Dataset.parse(self.dataset)
        build = dataset.build_sparse if self.is_sparse else dataset.build
        return build((self.rows, self.cols), self.seed)

    def make(self, prover: str = "tuned") -> Problem:
        operands = self.operands()
        return Problem(self.op, operands, prove(operands[0], prover))


def prove(a: Matrix, prover: str) -> int:
    """The rank. `prover` is the solver whose checked factors give a dense proof."""
    if isinstance(a, BitMatrix) or packed_bytes(*a.shape) <= _DENSE_PROOF_BYTES:
        return proved_rank(_packed(a), prover)
    from ..checking.sparse import proved_sparse_rank

    return proved_sparse_rank(a)


def _packed(matrix: Matrix) -> BitMatrix:
    return matrix if isinstance(matrix, BitMatrix) else BitMatrix.from_array(matrix)


def _sparse_times(a: Matrix, x: BitMatrix) -> BitMatrix:
    """For an x of one word a row. A row's sum is the difference of two running sums."""
    running = np.zeros(a.nnz + 1, np.uint64)
    np.bitwise_xor.accumulate(words_of(x)[0][a.indices], out=running[1:])
    return from_row_major((running[a.indptr[1:]] ^ running[a.indptr[:-1]])[:, None], x.shape[1])


def warm_up_problem(op: str, *, sparse: bool = False) -> Problem:
    """A small problem whose rank is known without any solver: a triangle with its rows reversed."""
    size = 128
    triangle = np.triu(dense(size, size).to_array(), 1) + np.eye(size, dtype=np.uint8)
    matrix = BitMatrix.from_array(triangle[::-1])
    other = (dense(size, RIGHT_SIDES),) if op in ("matmul", "solve") else ()
    return Problem(op, (matrix.to_sparse() if sparse else matrix, *other), size)
