"""MacKay's alist: sizes, weights, then the ones of each column and the ones of each row."""

import numpy as np

from ...impls import BitMatrix
from .assembly import check_size
from .errors import FormatError
from .fields import Fields, check_range
from .lines import Lines
from .numerals import counts, is_count


def recognise(lines: Lines) -> bool:
    head = [line.text.split(maxsplit=2) for line in lines.peek(6)]
    if len(head) < 3 or not all(len(row) == 2 and all(map(is_count, row)) for row in head[:2]):
        return False
    # Only the smallest alists can be mistaken for a table of two columns.
    if all(len(row) == 2 for row in head):
        return head[0] == ["2", "2"] and len(head) == 6
    return max(map(int, head[0])) > 1 or (head[0] == ["1", "1"] and len(head[2]) == 1)


def read(lines: Lines) -> BitMatrix:
    number, text = lines.take("the sizes")
    cols, rows = counts(text.split(), "columns rows", number)
    check_size(rows, cols, line=number)
    number, text = lines.take("the largest weights")
    largest = counts(text.split(), "column-weight row-weight", number)

    numbers = _Numbers(lines, number)
    col_weights, at = numbers.take(cols, "column weights")
    check_range(col_weights, at, "column weight", 0, min(largest[0], rows))
    row_weights, at = numbers.take(rows, "row weights")
    check_range(row_weights, at, "row weight", 0, min(largest[1], cols))
    total = int(col_weights.sum())
    if total != row_weights.sum():
        raise FormatError(
            f"the column weights add up to {total}, but the row weights to {row_weights.sum()}",
            numbers.last_line,
        )
    check_size(rows, cols, 2 * total, numbers.last_line)

    numbers.skip_padding()
    i, col_lines = numbers.take(total, "entries of the column lists")
    check_range(i, col_lines, "row", 1, rows)
    j, row_lines = numbers.take(total, "entries of the row lists")
    check_range(j, row_lines, "column", 1, cols)
    numbers.finish()

    by_col = (i - 1) * cols + np.repeat(np.arange(cols), col_weights)
    by_row = np.repeat(np.arange(rows), row_weights) * cols + (j - 1)
    _check_halves(by_col, col_lines, by_row, row_lines, cols)
    return BitMatrix.from_coordinates(by_row // max(cols, 1), j - 1, (rows, cols))


class _Numbers:
    """The integers of a file with their lines. Writers break the lists into lines as they like."""

    def __init__(self, lines: Lines, last_line: int) -> None:
        self.last_line = last_line
        self._blocks = lines.blocks()
        self._ahead = np.empty((2, 0), np.int64)
        self._padded = False

    def skip_padding(self) -> None:
        self._padded = True
        self._ahead = self._ahead[:, self._ahead[0] != 0]

    def take(self, count: int, what: str) -> np.ndarray:
        self._fill(count)
        taken, self._ahead = self._ahead[:, :count], self._ahead[:, count:]
        if taken.size:
            self.last_line = int(taken[1, -1])
        if taken.shape[1] < count:
            raise FormatError(
                f"the file is truncated after {taken.shape[1]} of {count} {what}", self.last_line
            )
        return taken

    def finish(self) -> None:
        self._fill(1)
        if self._ahead.size:
            raise FormatError("more entries than the weights add up to", self._ahead[1, 0])

    def _fill(self, count: int) -> None:
        parts, held = [self._ahead], self._ahead.shape[1]
        while held < count and (block := next(self._blocks, None)):
            fields = Fields.of(block)
            part = np.array([fields.integers(), fields.lines])
            parts.append(part[:, part[0] != 0] if self._padded else part)
            held += parts[-1].shape[1]
        self._ahead = np.concatenate(parts, axis=1)


def _check_halves(
    by_col: np.ndarray, col_lines: np.ndarray, by_row: np.ndarray, row_lines: np.ndarray, cols: int
) -> None:
    """Both halves give places as row × cols + column, and must give the same ones."""
    left, right = np.sort(by_col), np.sort(by_row)
    for k in np.flatnonzero(left != right)[:1]:
        places, lines = (by_col, col_lines) if left[k] < right[k] else (by_row, row_lines)
        place = min(left[k], right[k])
        raise FormatError(
            "the column lists and the row lists disagree about "
            f"row {place // cols + 1}, column {place % cols + 1}",
            lines[np.argmax(places == place)],
        )
