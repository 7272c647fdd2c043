"""Finding the format of a file, and handing the file to its reader."""

import io
import shlex
from functools import cache
from importlib import import_module
from types import ModuleType

from . import declarations, npy, text
from .assembly import Content
from .errors import Doubt, FormatError, Option, counted
from .lines import Lines
from .request import Request
from .source import Source

# Text formats that have a mark of their own, in the order of recognition.
_MARKED = ("mtx", "octave", "sms", "meataxe", "hb", "dem", "alist", "qc", "m4ri", "gap")
# A format's module has its name, unless it is here.
_MODULES = {
    "mtx": "matrix_market",
    "hb": "harwell_boeing",
    "dem": "error_model",
    "qc": "quasi_cyclic",
}
# These only ever apply on request.
_LISTS = tuple(f"{kind}{base}" for kind in ("positions", "pairs") for base in ("", "-0", "-1"))
_BINARY = ("npy", "npz", "mat", "tar", "xlsx")
FORMATS = (*_BINARY, *_MARKED, *_LISTS, *text.FORMATS)

_ZIP = (b"PK\3\4", b"PK\5\6")
_TAR_MARK = slice(257, 262)
# A file of up to this many bytes is kept, so that a message can try each option that it advises.
_TRIED_BYTES = 1 << 22


def read(source: Source, request: Request) -> Content:
    asked = request.format, request.array
    whole = source.peek(_TRIED_BYTES + 1)
    try:
        return _any_format(source, request)
    except Doubt as doubt:
        advice = []
        for option in doubt.options:
            flag = f"--format {option.format}" if option.format else "--array "
            flag += shlex.quote(option.array) if option.array else ""
            if len(whole) > _TRIED_BYTES:
                advice.append(f"{flag} {option.meaning}")
            elif shape := _shape_with(option, whole, *asked, request.circulant):
                advice.append(f"{flag} ({shape[0]} × {shape[1]}) {option.meaning}")
        advice += [doubt.otherwise] if doubt.otherwise else []
        raise FormatError(
            f"{doubt}; give {', or '.join(advice)}" if advice else str(doubt)
        ) from None


def _shape_with(
    option: Option, whole: bytes, format: str | None, array: str | None, circulant: int | None
) -> tuple[int, int] | None:
    request = Request(option.format or format, option.array or array, circulant, bits=option.bits)
    try:
        return _any_format(Source(io.BytesIO(whole)), request).shape
    except FormatError:
        return None


@cache
def module_of(format: str) -> ModuleType:
    """Each is imported when it is needed, which keeps the start of a command short."""
    return import_module(f"{__package__}.{_MODULES.get(format, format)}")


def _any_format(source: Source, request: Request) -> Content:
    if request.format == "tar" or source.peek(_TAR_MARK.stop)[_TAR_MARK] == b"ustar":
        request.found.append("tar")
        request.format = None if request.format == "tar" else request.format
        return module_of("tar").read(source, request, _single_file)
    return _single_file(source, request)


def _single_file(source: Source, request: Request) -> Content:
    format = request.format
    if format == "npy" or (format is None and source.start.startswith(npy.MAGIC)):
        request.begin("npy")
        return npy.read(source, source.size)
    if format == "mat" or (format is None and source.start.startswith(b"MATLAB 5.0 MAT")):
        request.begin("mat", "array")
        return module_of("mat").read(source, request)
    if format in ("npz", "xlsx") or source.start.startswith(_ZIP):
        with source.seekable() as file:
            if format == "npz" or not (format == "xlsx" or module_of("xlsx").recognise(file)):
                if format not in (None, "npz"):
                    raise FormatError(f"this is a zip archive, not {format}")
                request.begin("npz", "array")
                return module_of("npz").read(file, request)
            request.found.append("xlsx")
            request.format = None if format == "xlsx" else format
            source = Source(io.BytesIO(module_of("xlsx").sheet_as_csv(file, request)))
    lines = Lines(source)
    content = _text_format(lines, request)
    if comments := lines.comment_count - (request.found[-1] == "mtx"):
        request.passed.append(counted(comments, "comment"))
    return content


def _text_format(lines: Lines, request: Request) -> Content:
    format = request.format or next(
        (name for name in _MARKED if module_of(name).recognise(lines)), "text"
    )
    if request.circulant is not None and format in ("alist", "gap", "m4ri"):
        format = request.format or "qc"  # A small table of shifts can look like these.
    if format == "qc" or (request.circulant is not None and format.startswith("text")):
        request.begin("qc", "array", "circulant")
        return module_of("qc").read(lines, request)
    if format in _LISTS:
        request.begin(format, "array")
        return module_of("positions").read(lines, request)
    if format in text.FORMATS:
        request.begin(format, "array")
        return text.read(lines, request)
    request.begin(format, *["array"] * (format in ("octave", "gap", "m4ri")))
    if format in ("mtx", "sms"):
        declarations.warn_of_field(lines.comments, request)
    return module_of(format).read(lines, request)
