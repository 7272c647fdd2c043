"""Loading a matrix from a file in any known format, and saving one."""

import gzip
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any

from ..impls import BitMatrix
from ..impls.matrix.limits import whole_number
from .formats import alist, matrix_market, npy, npz, quasi_cyclic, sms, text
from .formats.destination import replacing
from .formats.errors import FormatError
from .formats.lines import Lines
from .formats.source import Source

File = str | os.PathLike[str] | IO[Any]

# In the order of recognition. Dense text has no mark of its own, so it is what remains.
_MARKED = {"mtx": matrix_market, "sms": sms, "alist": alist, "qc": quasi_cyclic}
_TEXT_READERS: dict[str, Callable[[Lines], BitMatrix]] = {
    **{name: module.read for name, module in _MARKED.items()},
    "text": partial(text.read, integers=True),
    "text-header": partial(text.read, integers=True, header=True),
    "text-index": partial(text.read, integers=True, index=True),
    "text-header-index": partial(text.read, integers=True, header=True, index=True),
}
_WRITERS = {"mtx": matrix_market.write, "npy": npy.write, "text": text.write}
_EXTENSIONS = {".mtx": "mtx", ".npy": "npy", ".txt": "text"}

FORMATS = ("npy", "npz", *_TEXT_READERS)
WRITE_FORMATS = tuple(_WRITERS)


def load(
    source: File,
    *,
    format: str | None = None,
    transpose: bool = False,
    array: str | None = None,
    circulant: int | None = None,
) -> BitMatrix:
    """Read a matrix from a path, from an open file, or from standard input for "-".

    The format is recognised from the content, gzipped or not, unless `format` names one of
    `FORMATS`. `array` picks one array of an .npz, and `circulant` is the block size Z of a bare
    table of shifts. A file that cannot be read, or can be read in two ways, raises a ValueError
    that names the file, the cause and the line.

    >>> load(io.StringIO("1 0 1\\n0 1 1\\n")).to_array().tolist()
    [[1, 0, 1], [0, 1, 1]]
    """
    with _naming(source, "standard input"), ExitStack() as stack:
        _check_format(format, FORMATS)
        if circulant is not None:
            circulant = whole_number("--circulant", circulant, least=1)
        if source == "-":
            file = _standard(sys.stdin)
        elif isinstance(source, str | os.PathLike):
            file = stack.enter_context(open(source, "rb"))
        else:
            file = source
        matrix = _read(Source(file), format, array, circulant)
        return matrix.T if transpose else matrix


def save(matrix: Any, destination: File, *, format: str | None = None) -> None:
    """Write a matrix to a path, to an open file, or to standard output for "-".

    `format` is one of `WRITE_FORMATS`. Without it the extension decides: .mtx, .npy or .txt,
    with .gz after it to compress. Open files and devices get text. A failure raises ValueError
    and leaves an existing file as it was.
    """
    if not isinstance(matrix, BitMatrix):
        matrix = BitMatrix.from_array(matrix)
    with _naming(destination, "standard output"), ExitStack() as stack:
        _check_format(format, WRITE_FORMATS)
        file: Any
        if destination == "-":
            file = _standard(sys.stdout)
            sys.stdout.flush()
        elif isinstance(destination, str | os.PathLike):
            path = os.fspath(destination)
            format = format or _format_of(path)
            file = stack.enter_context(replacing(path))
            if path.lower().endswith(".gz"):
                # The lowest level keeps every file within the limit that `load` puts on expansion.
                file = stack.enter_context(gzip.GzipFile("", "wb", 1, file, mtime=0))
        else:
            file = destination
        takes_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
        if takes_text and format == "npy":
            raise ValueError("npy needs a file that is open in binary mode")
        for piece in _WRITERS[format or "text"](matrix):
            file.write(piece.decode() if takes_text else piece)
        file.flush()


def _read(
    source: Source, format: str | None, array: str | None, circulant: int | None
) -> BitMatrix:
    if format is None and source.start.startswith(npy.MAGIC):
        format = "npy"
    if format is None and source.start.startswith(npz.MAGIC):
        format = "npz"
    if array is not None and format != "npz":
        raise FormatError("--array applies only to an .npz archive")
    if circulant is not None and format not in (None, "qc"):
        raise FormatError(f"--circulant applies only to a table of shifts, not to {format}")
    if format == "npy":
        return npy.read(source, source.size)
    if format == "npz":
        with source.seekable() as file:
            return npz.read(file, array)

    lines = Lines(source)
    marked = (name for name, module in _MARKED.items() if module.recognise(lines))
    if circulant is not None:
        if format is None and (found := next(marked, None)) in ("mtx", "sms"):
            raise FormatError(f"--circulant applies only to a table of shifts, not to {found}")
        return quasi_cyclic.read(lines, circulant)
    if format := format or next(marked, None):
        return _TEXT_READERS[format](lines)
    return text.read(lines, integers=False)


def _check_format(format: str | None, known: tuple[str, ...]) -> None:
    if format is not None and format not in known:
        raise ValueError(f"--format must be one of {', '.join(known)}, not {format!r}")


def _format_of(path: str) -> str:
    extension = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if extension in _EXTENSIONS:
        return _EXTENSIONS[extension]
    if not extension and (path.startswith("/dev/") or os.path.exists(path)):
        return "text"
    raise ValueError(
        f"the name does not give a format; end it with {', '.join(_EXTENSIONS)}, "
        f"or choose one of {', '.join(WRITE_FORMATS)}"
    )


def _standard(stream: Any) -> IO[Any]:
    if stream is None:
        raise ValueError("it is closed")
    return getattr(stream, "buffer", stream)


@contextmanager
def _naming(file: File, dash: str) -> Iterator[None]:
    """Turn whatever goes wrong with `file` into a one-line ValueError that names it."""
    if isinstance(file, str | os.PathLike):
        name = dash if file == "-" else os.fsdecode(file)
    elif hasattr(file, "read") or hasattr(file, "write"):
        name = label if isinstance(label := getattr(file, "name", None), str) else "open file"
    else:
        raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
    try:
        yield
    except BrokenPipeError:
        raise  # A reader that has seen enough, such as `head`, is no fault of the file.
    except (ValueError, OSError, EOFError, zlib.error, MemoryError) as error:
        shown = name if name and name.isprintable() else repr(name)
        raise ValueError(f"{shown}: {_cause(error)}") from None


def _cause(error: BaseException) -> str:
    if isinstance(error, EOFError):
        return "the compressed data is truncated"
    if isinstance(error, zlib.error | gzip.BadGzipFile):
        return f"the compressed data is damaged ({error})"
    if isinstance(error, MemoryError):
        return "there is not enough free memory for this matrix"
    if isinstance(error, UnicodeDecodeError):
        return f"this is not {error.encoding} text; open the file in binary mode"
    return " ".join((getattr(error, "strerror", None) or str(error)).splitlines())
