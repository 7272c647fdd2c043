"""Finding the titles, the header row and the index column around a table of entries."""

import re
from typing import NamedTuple

from .cells import delimiter, split
from .errors import Doubt, FormatError, Option
from .lines import Line
from .numerals import is_count, is_numeral

_MISSING = re.compile(r"[+-]?(nan|inf(inity)?)|<?n/?a>?|null|none|\?|-|#[A-Z/0]+[!?]?", re.I)
_INDEX_NAME = re.compile(r"id|idx|index|row|no\.?|unnamed: 0", re.IGNORECASE)
_RULE = re.compile(r"[-=_*~]{3,}")
# The lines in which titles and the first rows are looked for.
HEAD = 32
# Enough rows to tell a column that counts from a column of entries.
_SAMPLE = 8


class Labels(NamedTuple):
    """`above` lines precede the entries. `first_cell` is what starts a row:

    "none" for an entry, "any" for a label, "words" for a label that must not be a number, and
    "count" for a label only so long as it goes up by one.
    """

    above: int
    first_cell: str


def is_entry(cell: str) -> bool:
    """Whether a cell is a number or stands in for a missing one."""
    return is_numeral(cell) or bool(_MISSING.fullmatch(cell))


def stated(head: list[Line], format: str | None) -> Labels | None:
    """The labels of a table, if the name of its format says which it has."""
    header, index = (word in (format or "") for word in ("header", "index"))
    if not header and not index:
        return None
    rows = [split(line.text) for line in head]
    above = headings(rows)
    if header and above < len(rows):
        width = len(rows[min(above + 1, len(rows) - 1)])
        named = above and len(rows[above - 1]) in (width, width - index)
        if not named or _counting(rows[above][-width + index :], past_one=True):
            above += 1
    return Labels(above, "any" if index else "none")


def find(head: list[Line], guess: bool) -> Labels:
    """Labels that words or an empty corner mark, and with `guess` those that merely count."""
    rows = [split(line.text) for line in head]
    above = headings(rows)
    if above == len(rows):
        return Labels(above, "none")
    if _is_numbered_header(head[above], rows[above], rows[above + 1 :], guess):
        firsts = [row[0] for row in rows[above + 1 :][:_SAMPLE] if row]
        if not rows[above][0] or len(rows[above + 1]) > len(rows[above]):
            return Labels(above + 1, "any")
        return Labels(above + 1, _index(firsts, rows[above], True, guess))

    first, firsts = rows[above], [row[0] for row in rows[above:][:_SAMPLE] if row]
    header = rows[above - 1] if above else []
    mark = delimiter(head[above].text)
    if mark != " " and len(first) < len(header) == head[above].text.count(mark) + 1:
        raise FormatError(f"the cell in column {len(first) + 1} is empty", head[above].number)
    if len(first) == 1:
        return Labels(above, "none")
    if len(header) == len(first) and not header[0]:
        return Labels(above, "any" if len(set(firsts)) == len(firsts) else _doubt(head[above]))
    if header and len(header) == len(first) - 1 and _counting(firsts):
        if head[above - 1].text.startswith("\t") or _counting(firsts, past_one=True):
            return Labels(above, "count")
        if head[above - 1].text.startswith(" "):
            _doubt(head[above])
    named = header if len(header) == len(first) else []
    index = _index(firsts, named, mark != " " or bool(named), guess)
    # An index of one or two rows is bits, and only its name sets it apart.
    counts = guess and index == "none" and firsts in (["0"], ["0", "1"])
    if counts and named and not _same_series(*named[:2]):
        _doubt(head[above])
    return Labels(above, index)


def _same_series(first: str, second: str) -> bool:
    """Whether two names go together as a and b, x1 and x2, or bit_a and bit_b do."""
    stems = [re.sub(r"\d+", "0", name) for name in (first, second)]
    return stems[0] == stems[1] or first[:-1] == second[:-1]


def _doubt(line: Line) -> str:
    raise Doubt(
        "the first column could be an index or entries",
        line.number,
        Option("if it is an index", "text-header-index"),
        Option("if it is entries", "text-header"),
    )


def headings(rows: list[list[str]]) -> int:
    """How many lines at the top are words."""
    for k, row in enumerate(rows):
        if not is_heading(row, rows[k + 1] if k + 1 < len(rows) else row):
            return k
    return len(rows)


def is_heading(row: list[str], neighbour: list[str]) -> bool:
    """Whether a line is words or a rule. A row with a slip or a note must not pass for that."""
    cells = [cell for cell in row if cell]
    if not cells or _RULE.fullmatch(text := "".join(cells)):
        return True
    if 2 * len(entries := _entry_columns(row)) > len(cells):
        return False
    beside = _entry_columns(neighbour) if entries else []
    return not (
        (entries and beside and (len(row) == len(neighbour) or entries == beside))
        or not any(map(str.isalpha, text))
        or (len(cells) == 1 and 2 * (text.count("0") + text.count("1")) > len(text))
        or (entries and sum(map(str.isalpha, text)) < 2)
    )


def _entry_columns(row: list[str]) -> list[int]:
    entries = set(filter(is_entry, set(row)))
    return [k for k, cell in enumerate(row) if cell in entries]


def _counting(cells: list[str], past_one: bool = False) -> bool:
    """Whether the cells go up by one from 0 or 1."""
    if not cells or not all(map(is_count, cells)):
        return False
    start = int(cells[0])
    in_order = all(int(cell) == value for value, cell in enumerate(cells, start))
    return in_order and start <= 1 and (not past_one or int(cells[-1]) > 1)


def _surely_counting(cells: list[str], exported: bool) -> bool:
    """People type 0 1 2 as entries too, so a short run counts only in a program's export."""
    return len(cells) >= (3 if exported else 4) and _counting(cells)


def _is_numbered_header(line: Line, row: list[str], below: list[list[str]], guess: bool) -> bool:
    if not below or not below[0]:
        return False
    labels = row if row[0] else row[1:]
    if len(labels) == len(below[0]) - 1:
        marked = not row[0] or line.text[0].isspace()
        if set(labels) <= {"0", "1"}:
            # Otherwise this is a row of entries that lacks its first one.
            firsts = [cells[0] for cells in below[:_SAMPLE] if cells]
            return (
                marked and labels[0] == firsts[0] == "0" and all(map(_counting, (labels, firsts)))
            )
        return _counting(labels) or (marked and guess and len(set(labels)) == len(labels))
    if len(row) != len(below[0]):
        return False
    if not is_entry(row[0]):
        if _INDEX_NAME.fullmatch(row[0]) and is_numeral(below[0][0]):
            return _counting(row[1:])
        return guess and _counting(row[1:], past_one=True)
    return guess and _surely_counting(row, delimiter(line.text) != " ")


def _index(firsts: list[str], header: list[str], exported: bool, guess: bool) -> str:
    if all(any(map(str.isalpha, cell)) and not is_entry(cell) for cell in firsts):
        return "words"
    if header and _INDEX_NAME.fullmatch(header[0]) and len(set(firsts)) == len(firsts):
        return "any"
    return "count" if guess and _surely_counting(firsts, exported) else "none"
