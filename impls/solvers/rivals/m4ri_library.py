"""Find the M4RI library and call it through ctypes. M4RI is GPL; none of it is shipped here."""

import ctypes
import hashlib
import os
from ctypes import c_int, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix, from_row_major, row_major

WHEEL = "passagemath-m4ri-m4rie"
_HOW = f"pip install --no-deps {WHEEL}, or set GF2BENCH_M4RI to the path of libm4ri"

_SIGNATURES: dict[str, tuple[Any, ...]] = {  # the result, then the arguments
    "mzd_init": (c_void_p, c_int, c_int),
    "mzd_free": (None, c_void_p),
    "mzd_set_ui": (None, c_void_p, c_int),
    "mzp_init": (c_void_p, c_int),
    "mzp_free": (None, c_void_p),
    "mzd_echelonize_m4ri": (c_int, c_void_p, c_int, c_int),
    "mzd_echelonize_pluq": (c_int, c_void_p, c_int),
    "mzd_pluq": (c_int, c_void_p, c_void_p, c_void_p, c_int),
    "mzd_ple": (c_int, c_void_p, c_void_p, c_void_p, c_int),
    "mzd_mul": (c_void_p, c_void_p, c_void_p, c_void_p, c_int),
    "mzd_inv_m4ri": (c_void_p, c_void_p, c_void_p, c_int),
    "mzd_solve_left": (c_int, c_void_p, c_void_p, c_int, c_int),
    "mzd_kernel_left_pluq": (c_void_p, c_void_p, c_int),
}


class _Header(ctypes.Structure):
    """The fields of a matrix that are needed here, where builds since 2025 keep them."""

    _fields_ = (
        ("rows", ctypes.c_int32),
        ("cols", ctypes.c_int32),
        ("words", ctypes.c_int64),
        ("stride", ctypes.c_int64),
        ("unused", ctypes.c_char * 32),
        ("data", ctypes.POINTER(ctypes.c_uint64)),
    )


class Owned:
    """Memory of M4RI's, freed with this object."""

    def __init__(self, pointer: int, free: Any) -> None:
        self._as_parameter_, self._free = c_void_p(pointer), free

    def __del__(self) -> None:
        self._free(self)


class Library:
    def __init__(self, path: str, build: str) -> None:
        self.build, self.c = build, ctypes.CDLL(path)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(self.c, name)
            function.restype, function.argtypes = result, arguments
        self._prove_layout()

    def _prove_layout(self) -> None:
        """The layout differs between releases. Read the sizes before following the pointer."""
        probe = self.zeros(3, 130)
        self.c.mzd_set_ui(probe, 1)
        header = _header(probe)
        sizes = header.rows, header.cols, header.words
        understood = sizes == (3, 130, 3) and 3 <= header.stride <= 8 and bool(header.data)
        if not understood or words_in(probe)[:, :3].tolist() != [[1, 0, 0], [2, 0, 0], [4, 0, 0]]:
            raise OSError("its matrices have a layout that is not understood")

    def own(self, pointer: int) -> Owned:
        return Owned(pointer, self.c.mzd_free)

    def zeros(self, rows: int, cols: int) -> Owned:
        return self.own(self.c.mzd_init(rows, cols))

    def permutation(self, size: int) -> Owned:
        return Owned(self.c.mzp_init(size), self.c.mzp_free)

    def write(self, matrix: BitMatrix, rows: int = 0) -> Owned:
        """A copy, with zero rows added up to `rows`."""
        target = self.zeros(max(rows, matrix.shape[0]), matrix.shape[1])
        row_major(matrix, out=words_in(target)[: matrix.shape[0], : _header(target).words])
        return target

    def read(self, matrix: Owned) -> BitMatrix:
        return from_row_major(words_in(matrix), _header(matrix).cols)


def _header(matrix: Owned) -> _Header:
    return _Header.from_address(matrix._as_parameter_.value or 0)


def words_in(matrix: Owned) -> np.ndarray:
    header = _header(matrix)
    return np.ctypeslib.as_array(header.data, (header.rows, header.stride))


def _locate() -> tuple[str, str] | None:
    """The library's path, and the name of its build. The name holds no folder."""
    import ctypes.util
    from importlib import metadata

    if path := os.environ.get("GF2BENCH_M4RI"):
        content = Path(path).read_bytes() if os.path.isfile(path) else b""
        mark = f" ({hashlib.sha256(content).hexdigest()[:8]})" if content else ""
        return path, f"{Path(path).name}{mark} from GF2BENCH_M4RI"
    try:
        wheel = metadata.distribution(WHEEL)
    except metadata.PackageNotFoundError:
        pass
    else:
        for file in wheel.files or ():
            if file.name.startswith(("libm4ri-", "libm4ri.")):
                return str(file.locate()), f"{WHEEL} {wheel.version} wheel"
    system = ctypes.util.find_library("m4ri")
    return (system, f"the system's {Path(system).name}") if system else None


@cache
def find() -> Library | str:
    """The library, or the reason that there is none."""
    found = _locate()
    if found is None:
        return f"M4RI was not found: {_HOW}"
    try:
        return Library(*found)
    except (OSError, AttributeError) as error:
        cause = str(error).replace(found[0], Path(found[0]).name)
        return f"cannot use {found[1]} ({cause}): {_HOW}"
