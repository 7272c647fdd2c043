"""The blank-separated words of many lines, converted together."""

from dataclasses import dataclass

import numpy as np

from .errors import FormatError
from .lines import Block
from .numerals import integer, residue


@dataclass(frozen=True)
class Fields:
    """`words[k]` stands on line `lines[k]`."""

    words: list[str]
    lines: np.ndarray

    @classmethod
    def of(cls, block: Block) -> "Fields":
        codes = np.frombuffer(b" " + block.text.encode(), np.uint8)
        blank = codes <= ord(" ")
        before_words = np.flatnonzero(blank[:-1] & ~blank[1:])
        newlines = np.flatnonzero(codes == ord("\n"))
        return cls(
            block.text.split(), block.number + np.searchsorted(newlines, before_words, "right")
        )

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, part: slice) -> "Fields":
        return Fields(self.words[part], self.lines[part])

    def columns(self, names: str) -> list["Fields"]:
        """Split lines that each hold one word for each of `names`."""
        width = len(names.split())
        lines, found = np.unique(self.lines, return_counts=True)
        for k in np.flatnonzero(found != width)[:1]:
            raise FormatError(f"expected '{names}', found {found[k]} field(s)", lines[k])
        return [self[k::width] for k in range(width)]

    def integers(self) -> np.ndarray:
        joined = "".join(self.words)
        if joined.isascii() and joined.isdigit():
            try:
                return np.array(self.words, dtype=np.int64)
            except (OverflowError, ValueError):
                pass  # The slow way names the line.
        return np.fromiter(map(integer, self.words, self.lines), np.int64, len(self))

    def parities(self) -> np.ndarray:
        odd = {}
        for word in dict.fromkeys(self.words):
            try:
                odd[word] = residue(word) & 1
            except FormatError as error:
                raise FormatError(str(error), self.lines[self.words.index(word)]) from None
        return np.frombuffer(bytes(map(odd.__getitem__, self.words)), np.bool_)


def check_range(values: np.ndarray, lines: np.ndarray, name: str, least: int, most: int) -> None:
    for k in np.flatnonzero((values < least) | (values > most))[:1]:
        raise FormatError(f"{name} {values[k]} is outside the range {least} to {most}", lines[k])
