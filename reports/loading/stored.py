"""Reading JSON and JSON Lines files, with errors that name the file and the cause."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_MALFORMED = (TypeError, AttributeError, ValueError)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


def _parse(text: bytes, where: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except ValueError:
        raise ValueError(f"{where} is not valid JSON") from None
    if not isinstance(value, dict):
        raise ValueError(f"{where} is not a JSON object")
    return value


def read_object(path: Path) -> dict[str, Any]:
    return _parse(_read(path), str(path))


def read_lines(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each record with its place in the file. A torn last line is left out."""
    lines = _read(path).rstrip().split(b"\n")
    for number, line in enumerate(lines, 1):
        where = f"{path}, line {number}"
        try:
            if line.strip():
                yield where, _parse(line, where)
        except ValueError:
            if number < len(lines):
                raise


def check_format(stored: dict[str, Any], supported: int, path: Path) -> None:
    version = stored.get("format")
    if not isinstance(version, int):
        raise ValueError(f"{path} has no format version")
    if version > supported:
        raise ValueError(
            f"{path} has format {version}, but this gf2bench reads up to format {supported}; "
            "upgrade gf2bench"
        )


@contextmanager
def well_formed(where: str, errors: tuple[type[Exception], ...] = _MALFORMED) -> Iterator[None]:
    """Turn a missing or mistyped field into one line that says where it is."""
    try:
        yield
    except KeyError as error:
        raise ValueError(f"{where} lacks the field {error}") from None
    except errors as error:
        raise ValueError(f"{where} is malformed: {error}") from None


@contextmanager
def writable(folder: Path) -> Iterator[None]:
    """Create `folder`, and turn a failure to write there into one line."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise ValueError(f"cannot write to {folder}: {error.strerror}") from None
