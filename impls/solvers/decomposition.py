"""The result of `decompose`: PA = LU, and what follows from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .bitmatrix import BitMatrix, words_of
from .layouts import from_layout

if TYPE_CHECKING:
    from .tuned.echelon import Echelon


class Packed(Protocol):
    """The factors as a solver left them."""

    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def rank(self) -> int: ...
    def lower(self) -> BitMatrix: ...
    def upper(self) -> BitMatrix: ...


@dataclass(frozen=True, eq=False)
class InPlace:
    """L and U in the place of A, as staircase.py describes."""

    storage: np.ndarray
    shape: tuple[int, int]
    starts: np.ndarray

    @property
    def rank(self) -> int:
        return int(self.starts[-1])

    @property
    def word_bits(self) -> int:
        return 8 * self.storage.shape[2]

    def _borders(self, words: int) -> list[tuple[int, int, int]]:
        """For each 32 columns: their word, their half of it, and the row where U ends."""
        ends = np.repeat(self.starts[1:], self.word_bits // 32)[: 2 * words].tolist()
        return [(piece // 2, piece % 2, end) for piece, end in enumerate(ends)]

    def lower(self) -> BitMatrix:
        lower = from_layout(self.storage, self.shape[0], self.rank)
        words = words_of(lower)
        for word, half, end in self._borders(len(words)):
            words[word].view(np.uint32)[half : 2 * end : 2] = 0
        k = np.arange(self.rank)
        words[k >> 6, k] |= np.uint64(1) << (k & 63).astype(np.uint64)
        return lower

    def upper(self) -> BitMatrix:
        upper = from_layout(self.storage, self.rank, self.shape[1])
        words = words_of(upper)
        for word, half, end in self._borders(len(words)):
            words[word].view(np.uint32)[2 * end + half :: 2] = 0
        return upper


class Decomposition:
    """`A[perm] == L @ U`, with L unit lower trapezoidal and U of full row rank.

    U is a block staircase: its diagonal blocks have independent rows, but are not triangular.
    """

    def __init__(self, perm: NDArray[np.int64], packed: Packed) -> None:
        perm.flags.writeable = False
        self._perm, self._packed = perm, packed

    @property
    def rank(self) -> int:
        return self._packed.rank

    @property
    def perm(self) -> NDArray[np.int64]:
        return self._perm

    @cached_property
    def L(self) -> BitMatrix:
        """rows × rank."""
        return self._packed.lower()

    @cached_property
    def U(self) -> BitMatrix:
        """rank × cols."""
        return self._packed.upper()

    @property
    def pivots(self) -> NDArray[np.int64]:
        """The pivot columns: each is independent of the columns before it."""
        return self._echelon.pivots.copy()

    def nullspace(self, *, threads: int | None = None) -> BitMatrix:
        """A basis, as rows, of the x with A @ x == 0."""
        return self._echelon.nullspace(threads)

    def solve(self, b: Any, *, threads: int | None = None) -> Any:
        """An x with A @ x == b, as `solve` gives it. It is a BitMatrix if b is one."""
        from .operands import Operand

        right = Operand.of(b, vector="column")
        return right.like(self._echelon.solve(right.matrix, threads))

    @cached_property
    def _echelon(self) -> "Echelon":
        from .tuned.driver import factor, multiply_matrices
        from .tuned.echelon import Echelon

        if isinstance(self._packed, InPlace) and self._packed.word_bits == 64:
            return Echelon(self._perm, self._packed)
        # The vector kernels need blocks of 64 columns, so other factors are made again.
        permuted = multiply_matrices(self._packed.lower(), self._packed.upper(), None)
        perm, packed = factor(permuted, None)
        return Echelon(self._perm[perm], packed)

    def __repr__(self) -> str:
        rows, cols = self._packed.shape
        return f"<Decomposition of a {rows} × {cols} matrix of rank {self.rank}>"
