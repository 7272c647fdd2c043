"""The MeatAxe's text: a header with the field and the shape, then entries wrapped at any width."""

import re

import numpy as np

from ...impls import BitMatrix
from .assembly import Content, Ones, RowPacker, check_size
from .errors import FormatError, quoted
from .fields import Fields, check_range
from .lines import Lines
from .numerals import counts, is_count
from .request import Request

_KEYWORDS = re.compile(r"\s*(matrix|integer[- ]matrix|permutation)((?:\s+[a-z]+\s*=\s*\S+)+)\s*")
_KEYS = {"field": "field", "rows": "rows", "nor": "rows", "cols": "cols", "noc": "cols"}
# The first number of the older header says how the entries are written.
_DIGITS, _PERMUTATION, _NUMBERS = 1, 2, (3, 4, 5, 6)


def recognise(lines: Lines) -> bool:
    head = lines.peek(2)
    if head and (match := _KEYWORDS.fullmatch(head[0].text)):
        return bool(re.search(r"\b(field|rows|nor|degree)\s*=", match[2]))
    if not head or len(words := head[0].text.split(maxsplit=4)) != 4:
        return False
    if not all(map(is_count, words)) or words[0] not in ("1", "2") or int(words[1]) < 2:
        return False
    if len(head) == 1:
        return words[:2] == ["1", "2"] and "0" in words
    return is_count(head[1].text.strip()[:9]) and len(head[1].text.split(maxsplit=1)) == 1


def read(lines: Lines, request: Request) -> Content:
    number, text = lines.take("the header")
    mode, field, rows, cols = _header(text, number)
    if field != 2:
        raise FormatError(f"the field is GF({field}), not GF(2)", number)
    if mode == _PERMUTATION:
        return _permutation(lines, request.ones(rows, cols, rows, number), number, request)
    if mode not in (_DIGITS, *_NUMBERS):
        raise FormatError(f"mode {mode} is not a matrix", number)
    check_size(rows, cols, line=number)

    packer, seen = RowPacker(cols), 0
    for block in lines.blocks():
        if mode != _DIGITS:
            entries = Fields.of(block).parities().tobytes()
        elif bad := re.search(r"[^01\s]", block.text):
            cause = f"{quoted(bad[0])} is neither 0 nor 1"
            if bad[0].isalpha():
                cause = "a second object starts here, and a file may hold only one matrix"
            raise FormatError(cause, block.number + block.text.count("\n", 0, bad.start()))
        else:
            entries = block.text.encode().translate(None, b" \t\n")
        if (seen := seen + len(entries)) > rows * cols:
            raise FormatError(f"more entries than the {rows} × {cols} of the header", number)
        packer.add(entries)
    if seen < rows * cols:
        cause = f"the file is truncated after {seen} of the {rows} × {cols} entries of the header"
        raise FormatError(cause, number)
    if mode != _DIGITS:
        request.warn_if_cut(lines, number)
    return packer.matrix() if seen else BitMatrix.zeros(rows, cols)


def _header(text: str, number: int) -> list[int]:
    if not (match := _KEYWORDS.fullmatch(text)):
        return counts(text.split(), "mode field rows columns", number)
    if match[1] == "permutation":
        raise FormatError("this is a MeatAxe permutation, not a matrix", number)
    values = {} if match[1] == "matrix" else {"field": "2"}  # Integers are reduced mod 2.
    for key, value in re.findall(r"([a-z]+)\s*=\s*(\S+)", match[2]):
        if key not in _KEYS or _KEYS[key] in values:
            raise FormatError(f"the header has an unknown or repeated key {quoted(key)}", number)
        values[_KEYS[key]] = value
    words = [values[key] for key in ("field", "rows", "cols") if key in values]
    mode = _DIGITS if match[1] == "matrix" else _NUMBERS[0]
    return [mode, *counts(words, "field= rows= cols=", number)]


def _permutation(lines: Lines, ones: Ones, number: int, request: Request) -> Ones:
    """Each row is the column of its single one."""
    (rows, cols), seen = ones.shape, 0
    for block in lines.blocks():
        fields = Fields.of(block)
        if re.search(r"\b0", block.text):
            raise FormatError("mode 2 lists columns from 1, and an entry starts with 0", number)
        check_range(j := fields.integers(), fields.lines, "column", 1, cols)
        if seen + len(j) > rows:
            raise FormatError(f"more than the {rows} rows of the header", fields.lines[rows - seen])
        ones.add(seen + np.arange(len(j)), j - 1)
        seen, number = seen + len(j), fields.lines[-1]
    if seen < rows:
        raise FormatError(f"the file is truncated after {seen} of {rows} rows", number)
    request.warn_if_cut(lines, number)
    return ones
