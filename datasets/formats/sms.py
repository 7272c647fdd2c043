"""SMS, as LinBox and SpaSM write it: `rows cols M`, 1-based triples, then `0 0 0`."""

import re

import numpy as np

from .assembly import Ones, check_entries
from .errors import FormatError, quoted
from .fields import Fields, check_range
from .lines import Lines
from .numerals import counts, integer
from .request import Request

_HEADER = re.compile(r"\s*(-?\d+)\s+(-?\d+)\s+[MIR]\s*", re.IGNORECASE)


def recognise(lines: Lines) -> bool:
    return any(_HEADER.fullmatch(line.text) for line in lines.peek(1))


def read(lines: Lines, request: Request) -> Ones:
    number, text = lines.take("the header 'rows columns M'")
    if not (header := _HEADER.fullmatch(text)):
        raise FormatError(f"expected 'rows columns M', found {quoted(text)}", number)
    rows, cols = counts(list(header.groups()), "rows columns", number)

    ones, seen, closed = request.ones(rows, cols, line=number), 0, False
    for block in lines.blocks():
        first, second, values = Fields.of(block).columns("row column value")
        i, j, numbers = first.integers(), second.integers(), first.lines
        end = 0 if closed else len(i)
        for k in np.flatnonzero((i[:end] == 0) & (j[:end] == 0))[:1]:
            if integer(values.words[k], numbers[k]) == 0:
                i, j, end, closed = i[:k], j[:k], k + 1, True
        if end < len(numbers):
            raise FormatError("the file goes on after the closing '0 0 0'", numbers[end])
        check_range(i, numbers, "row", 1, rows)
        check_range(j, numbers, "column", 1, cols)
        odd = values[: len(i)].parities()
        seen, number = seen + len(i), numbers[-1]
        check_entries(seen, number)
        ones.add(i[odd] - 1, j[odd] - 1)
    if not closed:
        raise FormatError("the file is truncated: it ends without the closing '0 0 0'", number)
    return ones
