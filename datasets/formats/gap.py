"""A matrix as GAP's `Display` prints it, with a dot for zero."""

from ...impls import BitMatrix
from . import declarations, labels
from .errors import FormatError, quoted
from .lines import Line, Lines
from .parts import Parts
from .request import Request
from .table import Table


def recognise(lines: Lines) -> bool:
    rows = [line.text for line in lines.peek(labels.HEAD) if not _is_title(line)]
    return any("." in row for row in rows) and all({*row.split()} <= {".", "1"} for row in rows)


def read(lines: Lines, request: Request) -> BitMatrix:
    parts = Parts(lines)
    table = Table(parts, integers=False)
    for line in lines:
        if _is_title(line):
            parts.add_words(line)
            continue
        cells = line.text.split()
        for cell in sorted({*cells} - {".", "1"})[:1]:
            raise FormatError(f"{quoted(cell)} is neither '.' nor 1", line.number)
        table.add_row(["".join(cells).replace(".", "0")], line.number)
    rows, passed = parts.choose(request)
    matrix = table.matrix(rows)
    declarations.check(passed, matrix.shape, request)
    return matrix


def _is_title(line: Line) -> bool:
    return line.text.lstrip()[:2].isalpha()  # such as the prompt "gap>"
