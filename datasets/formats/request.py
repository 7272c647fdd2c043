"""What the caller asked of a reader, and what the reader has to say about the file."""

from collections.abc import Collection

from .assembly import Ones, check_size, check_sparse_size
from .errors import FormatError, listed, quoted


class Request:
    """With `dense`, even a list of ones must fit in memory as a BitMatrix."""

    def __init__(
        self,
        format: str | None = None,
        array: str | None = None,
        circulant: int | None = None,
        *,
        transpose: bool = False,
        dense: bool = False,
    ) -> None:
        self.format = format
        self.array = array
        self.circulant = circulant
        self.transpose = transpose
        self.dense = dense
        self.found: list[str] = []  # the format, after those of the archives around it
        self.notes: list[str] = []  # what was passed over or settled
        self.warnings: list[str] = []  # why the matrix may not be the one that was meant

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
        self.notes.append(f"took {quoted(name)}" + f" and not {listed(others)}" * bool(others))
        return name
