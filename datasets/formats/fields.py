"""The blank-separated words of many lines, converted together."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .errors import FormatError
from .lines import Block
from .numerals import INT64_DIGITS, integer, residue


class _Text(NamedTuple):
    digits: np.ndarray  # each byte less "0"
    words: Callable[[], list[str]]  # split only if some are more than digits


class Fields:
    """Word k takes the `lengths[k]` bytes before `ends[k]`, and stands on line `lines[k]`."""

    def __init__(self, text: _Text, picks: range, places: np.ndarray) -> None:
        self._text, self._picks, self._places = text, picks, places
        self._ends, self._lengths, self.lines = places

    @classmethod
    def of(cls, block: Block) -> "Fields":
        codes = np.frombuffer(b" %s " % block.text.encode(), np.uint8)
        blank = codes <= ord(" ")
        edges = np.flatnonzero(blank[:-1] != blank[1:]) + 1
        starts, ends = edges[::2], edges[1::2]
        lines = np.cumsum(codes == ord("\n"), dtype=np.int32)[starts] + np.int64(block.number)
        text = _Text(codes - np.uint8(ord("0")), cache(block.text.split))
        return cls(text, range(len(ends)), np.array([ends, ends - starts, lines]))

    @property
    def words(self) -> list[str]:
        return self._text.words()[self._picks.start : self._picks.stop : self._picks.step]

    def __len__(self) -> int:
        return len(self._picks)

    def __getitem__(self, part: slice) -> "Fields":
        return Fields(self._text, self._picks[part], self._places[:, part])

    def widths(self) -> tuple[np.ndarray, np.ndarray]:
        """The lines that have words, and how many each has."""
        firsts = np.flatnonzero(np.diff(self.lines, prepend=-1))
        return self.lines[firsts], np.diff(firsts, append=len(self))

    def columns(self, names: str) -> list["Fields"]:
        """Split lines that each hold one word for each of `names`."""
        width = len(names.split())
        lines, found = self.widths()
        for k in np.flatnonzero(found != width)[:1]:
            raise FormatError(f"expected '{names}', found {found[k]} field(s)", lines[k])
        return [self[k::width] for k in range(width)]

    def integers(self) -> np.ndarray:
        if (values := self._plain_digits()) is not None:
            return values
        return np.fromiter(map(integer, self.words, self.lines), np.int64, len(self))

    def parities(self) -> np.ndarray:
        if (values := self._plain_digits()) is not None:
            return (values & 1).astype(np.bool_)
        words, odd = self.words, {}
        for word in dict.fromkeys(words):
            try:
                odd[word] = residue(word) & 1
            except FormatError as error:
                raise FormatError(str(error), self.lines[words.index(word)]) from None
        return np.frombuffer(bytes(map(odd.__getitem__, words)), np.bool_)

    def _plain_digits(self) -> np.ndarray | None:
        """The values, if every word is digits alone and fits a machine integer."""
        if (longest := int(self._lengths.max(initial=0))) > INT64_DIGITS:
            return None
        values = np.zeros(len(self), np.int64)
        for back in range(longest, 0, -1):
            digits = self._text.digits.take(self._ends - back, mode="clip")
            digits *= self._lengths >= back
            if digits.max() > 9:
                return None
            values *= 10
            values += digits
        return values


def check_range(values: np.ndarray, lines: np.ndarray, name: str, least: int, most: int) -> None:
    for k in np.flatnonzero((values < least) | (values > most))[:1]:
        raise FormatError(f"{name} {values[k]} is outside the range {least} to {most}", lines[k])
