"""L and U as a solver leaves them."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..matrix.bitmatrix import BitMatrix, words_of
from ..matrix.layouts import from_layout


class Packed(Protocol):
    """The factors as a solver left them."""

    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def rank(self) -> int: ...
    def lower(self) -> BitMatrix: ...
    def upper(self) -> BitMatrix: ...


@dataclass(eq=False, slots=True)  # freezing it would add a fifth to the smallest calls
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
