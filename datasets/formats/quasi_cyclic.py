"""Quasi-cyclic matrices: a table of shifts, each of which stands for a Z × Z block."""

import numpy as np

from .assembly import Ones, check_sparse_size
from .cells import split
from .errors import FormatError
from .fields import check_range
from .lines import Lines
from .numerals import counts, integer, is_count
from .request import Request


def recognise(lines: Lines) -> bool:
    head = lines.peek(2)
    if len(head) < 2 or len(header := split(head[0].text)) != 3 or not all(map(is_count, header)):
        return False
    cols, rows, z = map(int, header)
    if min(cols, rows, z) < 1 or max(cols, rows, z) == 1:
        return False
    width = len(split(head[1].text))
    # A header that the next line contradicts still counts, so that the fault is named, unless it
    # may be a row like that one or the labels above an indexed table.
    return width == cols or (width != 3 and (cols, rows, z) != (1, 2, 3))


def read(lines: Lines, request: Request) -> Ones:
    circulant = request.circulant
    if circulant is not None and not _has_header(lines, circulant):
        return _expand(_shifts(lines, None, None, circulant), circulant, request)
    number, text = lines.take("the header 'columns rows Z'")
    if len(words := split(text)) != 3:
        raise FormatError("there is no header 'columns rows Z'; give Z with --circulant", number)
    cols, rows, z = counts(words, "columns rows Z", number)
    if min(cols, rows, z) < 1:
        raise FormatError("the sizes in 'columns rows Z' must be at least 1", number)
    if circulant not in (None, z):
        raise FormatError(f"the header gives Z = {z}, but --circulant is {circulant}", number)
    request.ones(rows * z, cols * z, line=number)
    return _expand(_shifts(lines, rows, cols, z), z, request)


def _has_header(lines: Lines, z: int) -> bool:
    if not recognise(lines):
        return False
    first, second = (split(line.text) for line in lines.peek(2))
    # No shift equals Z, which tells a header from the first row of a table three blocks wide.
    return len(second) != 3 or int(first[2]) == z


def _shifts(lines: Lines, rows: int | None, cols: int | None, z: int) -> np.ndarray:
    table: list[np.ndarray] = []
    number, punctured = None, False
    for number, text in lines:
        if not (cells := split(text)):
            continue
        cols = cols or len(cells)
        if len(cells) != cols:
            raise FormatError(f"expected {cols} shifts, found {len(cells)}", number)
        shifts = np.array([-1 if cell == "-" else integer(cell, number) for cell in cells])
        if len(table) == rows:
            if punctured or not np.isin(shifts, (0, 1)).all():
                raise FormatError(f"more rows than the {rows} that the header gives", number)
            punctured = True
            continue
        check_range(shifts, np.full(cols, number), "shift", -1, z - 1)
        table.append(shifts)
        check_sparse_size(len(table) * z, cols * z, line=number)
    if len(table) < (rows or 1):
        raise FormatError(f"the file is truncated after {len(table)} rows of shifts", number)
    return np.array(table)


def _expand(shifts: np.ndarray, z: int, request: Request) -> Ones:
    """Row r of a block with shift s has its one in column (r + s) mod Z."""
    rows, cols = shifts.shape[0] * z, shifts.shape[1] * z
    i, j = np.nonzero(shifts >= 0)
    ones = request.ones(rows, cols, len(i) * z)
    r = np.arange(z)
    ones.add((i[:, None] * z + r).ravel(), (j[:, None] * z + (shifts[i, j, None] + r) % z).ravel())
    return ones
