"""Dense text: one row of the matrix after another, typed, printed or saved from a spreadsheet."""

import re
from collections.abc import Iterator

import numpy as np

from ...impls import BitMatrix
from . import brackets, labels
from .assembly import Matrix, RowPacker, check_size
from .cells import split
from .errors import FormatError, quoted
from .lines import Block, Line, Lines
from .numerals import is_count, is_numeral, residue
from .row_blocks import byte_blocks

# The lines in which titles and the first rows are looked for.
_HEAD = 32
# Rows cannot show the shape of a matrix without entries, so a comment does.
_EMPTY = re.compile(r"\s*# empty matrix: (\d{1,18}) x (\d{1,18})\s*", re.ASCII)
_NOT_BITS = bytes(set(range(256)) - set(b"01"))


def read(lines: Lines, *, integers: bool, header: bool = False, index: bool = False) -> BitMatrix:
    """Without `integers` only 0 and 1 are entries, since other tables have other readings."""
    head = lines.peek(_HEAD)
    if not head:
        return _empty(lines.comments)
    if header or index:
        found = labels.stated(head, header, index)
    else:
        bracketed = next((k for k, line in enumerate(head) if brackets.opens(line)), None)
        if bracketed is not None and labels.find(head[:bracketed], False).above == bracketed:
            return _bracketed(lines, bracketed, integers)
        found = labels.find(head, guess=not integers)
        _check_semicolons(head[found.above :])
    if found.above == len(head):
        raise FormatError(
            f"no matrix in a known format: the file starts with {quoted(head[0].text)}",
            head[0].number,
        )
    for _ in range(found.above):
        lines.take("the rows")
    table = _Table(integers, found.index)
    for block in lines.blocks():
        table.add_block(block)
    return table.matrix()


def write(matrix: Matrix) -> Iterator[bytes]:
    if 0 in matrix.shape:
        yield b"# empty matrix: %d x %d\n" % matrix.shape
    for bits in byte_blocks(matrix):
        characters = np.full((len(bits), 2 * bits.shape[1]), ord(" "), np.uint8)
        characters[:, ::2] = bits + ord("0")
        characters[:, -1] = ord("\n")
        yield characters.tobytes()


def _empty(comments: list[Line]) -> BitMatrix:
    for number, text in comments:
        if (match := _EMPTY.fullmatch(text)) and 0 in (shape := list(map(int, match.groups()))):
            check_size(shape[0], shape[1], line=number)
            return BitMatrix.zeros(*shape)
    raise FormatError("the file holds only comments" if comments else "the file is empty")


def _bracketed(lines: Lines, titles: int, integers: bool) -> BitMatrix:
    for _ in range(titles):
        lines.take("the rows")
    table = _Table(integers, "none")
    for number, cells in brackets.rows(lines):
        table.add_row(cells, number)
    return table.matrix()


def _check_semicolons(rows: list[Line]) -> None:
    if len(rows) == 1 and "," in rows[0].text and ";" in rows[0].text.rstrip("; \t"):
        raise FormatError(
            "the semicolons could separate rows or cells; put brackets around rows, "
            "or write the cells with decimal points",
            rows[0].number,
        )


class _Table:
    """Checks rows against the first one and packs them."""

    def __init__(self, integers: bool, index: str) -> None:
        self._integers = integers
        self._index = index
        self._packer: RowPacker | None = None
        self._first_line = 0
        self._count: int | None = None
        self._empty_row: int | None = None
        # A checked line of one-character entries, with every entry made 0.
        self._pattern = ""
        self._residues: dict[str, int] = {}

    def add_block(self, block: Block) -> None:
        if self._add_like_pattern(block.text):
            return
        for number, text in block.lines():
            if self._add_like_pattern(text + "\n"):
                continue
            if not (cells := split(text)):
                self._empty_row = self._empty_row or number
                continue
            if self._empty_row:
                raise FormatError("every cell of this row is empty", self._empty_row)
            if self._index != "none":
                self._check_label(cells.pop(0), number)
            width = self.add_row(cells, number)
            if self._index == "none" and (bits := "".join(cells)) and len(bits) == width:
                pattern = text.replace("1", "0") + "\n"
                if pattern.count("0") == width:
                    self._pattern = pattern

    def add_row(self, cells: list[str], number: int) -> int:
        """Add the entries of one row, and return how many they are."""
        if len(cells) == 1 and cells[0] and not cells[0].strip("01"):
            entries = cells[0].encode()
        else:
            entries = self._entries(cells, number)
        if not entries:
            raise FormatError("the row has no entries", number)
        if self._packer is None:
            self._packer, self._first_line = RowPacker(len(entries)), number
        if len(entries) != self._packer.cols:
            raise FormatError(
                f"a row of length {len(entries)}, but the one on line {self._first_line} has "
                f"length {self._packer.cols}; an entry is missing or extra, or a cell is empty",
                number,
            )
        self._packer.add(entries)
        return len(entries)

    def matrix(self) -> BitMatrix:
        if self._packer is None:
            raise FormatError("the file holds no entries")
        return self._packer.matrix()

    def _add_like_pattern(self, text: str) -> bool:
        """Take lines that differ from a checked one only in their bits, without splitting them."""
        if self._packer is None or not self._pattern or self._empty_row:
            return False
        if text.replace("1", "0") != self._pattern * (len(text) // len(self._pattern)):
            return False
        self._packer.add(text.encode().translate(None, _NOT_BITS))
        return True

    def _entries(self, cells: list[str], number: int) -> bytes:
        try:
            return bytes(map(self._residues.__getitem__, cells))
        except KeyError:
            self._residues = {}
        for cell in dict.fromkeys(cells):
            try:
                self._residues[cell] = self._residue(cell)
            except FormatError as error:
                raise FormatError(f"entry {cells.index(cell) + 1}: {error}", number) from None
        self._residues |= {"0": 0, "1": 1}
        return bytes(map(self._residues.__getitem__, cells))

    def _residue(self, cell: str) -> int:
        if len(cell) > 1 and cell[0] == "0" and not cell.strip("01"):
            raise FormatError(f"{quoted(cell)} could be one entry or several; separate all or none")
        if cell == "-":
            raise FormatError("'-' is not a number; for a table of shifts give --circulant Z")
        value = residue(cell)
        if value > 1 and not self._integers:
            raise FormatError(
                f"{quoted(cell)} is neither 0 nor 1; give --format text to reduce integers mod 2, "
                "--circulant Z for a table of shifts, or --format text-header, text-index or "
                "text-header-index for labels"
            )
        return value

    def _check_label(self, label: str, number: int) -> None:
        if self._index == "words" and is_numeral(label):
            raise FormatError("the rows above start with a label, and this one does not", number)
        if self._index == "count":
            if not is_count(label) or self._count not in (None, int(label)):
                raise FormatError(
                    f"the first column stops counting at {quoted(label)}; if it is an index, "
                    "give --format text-index or text-header-index",
                    number,
                )
            self._count = int(label) + 1
