"""How a reader refuses a file."""


class FormatError(ValueError):
    """A fault in a file's content. `load` puts the file's name in front."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


def quoted(text: str) -> str:
    """A piece of a file, short and printable enough for a one-line message."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
