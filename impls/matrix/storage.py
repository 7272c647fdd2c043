"""Aligned memory for words, and the addresses that compiled code works on."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .limits import leading_dimension
from .native.library import Library, load
from .native.target import host
from .native.unit import Unit


def address(array: np.ndarray) -> int:
    return array.ctypes.data


def aligned(size: int, *, zeroed: bool = True) -> NDArray[np.uint8]:
    """`size` bytes that start on a cache line."""
    raw = (np.zeros if zeroed else np.empty)(size + 64, np.uint8)
    skip = -address(raw) % 64
    return raw[skip : skip + size]


def allocate(rows: int, blocks: int, word_bits: int = 64, *, zeroed: bool = True) -> np.ndarray:
    """Bytes of shape (column block, padded row, byte of the word)."""
    shape = (blocks, leading_dimension(rows), word_bits // 8)
    return aligned(shape[0] * shape[1] * shape[2], zeroed=zeroed).reshape(shape)


class Window(NamedTuple):
    """The top left corner of part of a matrix. It does not keep the memory alive."""

    address: int
    ld: int
    word_bytes: int

    @classmethod
    def of(cls, storage: np.ndarray) -> "Window":
        return cls(address(storage), storage.shape[1], storage.shape[2])

    def at(self, row: int, word: int) -> "Window":
        """The corner `row` rows down, a multiple of 64, and `word` words to the right."""
        shift = (word * self.ld + row) * self.word_bytes
        return Window(self.address + shift, self.ld, self.word_bytes)


@cache
def rearranger() -> Library:
    return load(Unit("the bit-packing routines", "rearrange", host()))
