"""How a reader refuses a file."""

from collections.abc import Collection
from itertools import islice

_NAMES_SHOWN = 12


class FormatError(ValueError):
    """A fault in a file's content. `load` puts the file's name in front."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


def quoted(text: str) -> str:
    """A piece of a file, short and printable enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Collection[str]) -> str:
    return ", ".join(map(quoted, islice(names, _NAMES_SHOWN))) + ", ..." * (
        len(names) > _NAMES_SHOWN
    )
