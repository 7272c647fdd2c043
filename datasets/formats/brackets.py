"""Rows in brackets, as NumPy, JSON, MATLAB, Sage, Magma and Mathematica print them."""

import re
from collections.abc import Iterable, Iterator

from .errors import FormatError, quoted
from .lines import Line

# What may come before the first bracket, as in `H = np.array([`.
_OPENING = re.compile(r"\s*+(?:[\w.]++\s*+:?=\s*+)?(?:[\w.]++\(\s*+(?=\[|$)|(?=[\[{(]))")
_ENDING = re.compile(r"[\s,;)]*+(?:dtype=[\w.'\"]++|order=2)?[\s;)]*+")
_MARK = re.compile(r"([\[\]{}();])")
_EMPTY_CELL = re.compile(r",\s*+,")
_PUNCTUATION = str.maketrans(",\"'", "   ")
_CLOSER = {"[": "]", "{": "}", "(": ")"}
# NumPy breaks a printed vector into lines of about 75 characters.
_WRAPPED_WIDTHS = range(70, 76)


def opens(line: Line) -> bool:
    match = _OPENING.match(line.text)
    # A title such as "[[7,1,3]] Steane code" has words after its brackets.
    return bool(match) and not re.search(r"[\]})] +(?!dtype)[^\W\d]", line.text)


def rows(lines: Iterable[Line]) -> Iterator[tuple[int, list[str]]]:
    """The line and the cells of each row.

    Inside two brackets only a bracket ends a row. Inside one, so does a semicolon, or the end
    of a line that has no comma there.
    """
    closers: list[str] = []
    cells: list[str] = []
    number = start = 0
    nested = False
    for count, (number, text) in enumerate(lines):
        if count == 0 and (opening := _OPENING.match(text)):
            text = text[opening.end() :]
        for piece in _MARK.split(text):
            if piece in _CLOSER:
                if nested and not closers:
                    raise FormatError("a second matrix starts here", number)
                if cells or len(closers) == 2:
                    raise FormatError("the brackets do not form rows of entries", number)
                closers.append(_CLOSER[piece])
                nested |= len(closers) == 2
            elif not closers:
                if not _ENDING.fullmatch(piece):
                    raise FormatError(f"{quoted(piece.strip())} is outside the brackets", number)
            elif piece == ";" or piece in _CLOSER.values():
                if piece != ";" and piece != closers[-1]:
                    raise FormatError(f"expected '{closers[-1]}', found '{piece}'", number)
                if cells or (piece != ";" and len(closers) == 2):
                    yield start if cells else number, cells
                    cells = []
                if piece != ";":
                    closers.pop()
            elif words := piece.translate(_PUNCTUATION).split():
                gap = _EMPTY_CELL.search(piece) or '""' in piece or "''" in piece
                if gap or (not cells and piece.lstrip().startswith(",")):
                    raise FormatError("a cell is empty", number)
                if nested and len(closers) == 1:
                    raise FormatError(f"{quoted(words[0])} is outside the rows", number)
                start = start if cells else number
                cells += words
        if cells and len(closers) == 1 and not text.rstrip().endswith(","):
            if count == 0 and len(text) in _WRAPPED_WIDTHS:
                raise FormatError(
                    "this could be one row or the start of a wrapped vector; "
                    "end each row with ';' or put the vector on one line",
                    number,
                )
            yield start, cells
            cells = []
    if closers:
        raise FormatError(f"the file is truncated: '{closers[-1]}' is missing", number)
