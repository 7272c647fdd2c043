"""What the caller asked of a reader, and what the reader has to say about the file."""

from collections.abc import Collection

from .assembly import Ones, check_size, check_sparse_size
from .errors import FormatError, listed, quoted
from .lines import Lines


class Request:
    """With `dense`, even a list of ones must fit in memory as a BitMatrix.

    With `bits`, a table may hold only 0 and 1 whatever its format.
    """

    def __init__(
        self,
        format: str | None = None,
        array: str | None = None,
        circulant: int | None = None,
        *,
        transpose: bool = False,
        dense: bool = False,
        bits: bool = False,
    ) -> None:
        self.format = format
        self.array = array
        self.circulant = circulant
        self.transpose = transpose
        self.dense = dense
        self.bits = bits
        self.found: list[str] = []  # the format, after those of the archives around it
        self.passed: list[str] = []  # what was passed over
        self.notes: list[str] = []  # what was chosen or settled
        self.warnings: list[str] = []  # why the matrix may not be the one that was meant

    def begin(self, format: str, *options: str) -> None:
        """Note the format, which takes only these of --array and --circulant."""
        if self.array is not None and "array" not in options:
            raise FormatError(
                f"--array applies only to a file of several matrices, not to {format}"
            )
        if self.circulant is not None and "circulant" not in options:
            raise FormatError(f"--circulant applies only to a table of shifts, not to {format}")
        self.found.append(format)

    def warn_if_cut(self, lines: Lines, last_line: int) -> None:
        """A count of entries cannot show that the last number has lost digits."""
        if lines.unterminated:
            self.warnings.append(
                f"line {last_line}: the file ends without a line end, so its last number "
                "may have been cut short"
            )

    def ones(self, rows: int, cols: int, entries: int = 0, line: int | None = None) -> Ones:
        """An empty list of ones, if the declared sizes are within the limits."""
        (check_size if self.dense else check_sparse_size)(rows, cols, entries, line)
        return Ones(rows, cols)

    def choose(self, names: Collection[str], what: str, also: Collection[str] = ()) -> str:
        """The name that --array gives, or the only one. Those in `also` must be asked for."""
        name, self.array = self.array, None
        names = names or also
        if not names:
            raise FormatError(f"the file holds no {what}")
        if name is None and len(names) == 1:
            (name,) = names
        if name is None or (name not in names and name not in also):
            cause = f"more than one {what}" if name is None else f"no {what} {quoted(name)}"
            raise FormatError(f"the file has {cause}; choose with --array from {listed(names)}")
        others = [other for other in dict.fromkeys([*names, *also]) if other != name]
        self.notes.append(f"took {quoted(name)}")
        self.passed += [listed(others)] if others else []
        return name
