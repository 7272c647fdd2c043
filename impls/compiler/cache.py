"""The disk cache of object files.

A file's name is a hash of the unit, of every source file that it can import and of the compilers'
versions, so an entry cannot go stale. Its contents carry a checksum, so a damaged one is compiled
again.
"""

import contextlib
import hashlib
import importlib.util
import os
import tempfile
from functools import cache
from pathlib import Path

import llvmlite
import platformdirs

from .unit import Unit

_CHECKSUM_BYTES = 32
# Compiled code imports from its own folder and from these. build.py holds it to that.
SHARED = ("compiler", "kernels", "blocks")


@cache
def _sources_digest(folder: str) -> bytes:
    root = Path(__file__).parent.parent
    digest = hashlib.sha256(llvmlite.__version__.encode())
    for path in sorted(path for name in {*SHARED, folder} for path in (root / name).rglob("*.py")):
        digest.update(path.relative_to(root).as_posix().encode() + b"\0" + path.read_bytes())
    # Numba's version, without the cost of importing it.
    numba = importlib.util.find_spec("numba")
    if numba and numba.origin:
        with contextlib.suppress(OSError):
            digest.update(Path(numba.origin).with_name("_version.py").read_bytes())
    return digest.digest()


def folder() -> Path:
    return Path(os.environ.get("GF2BENCH_CACHE") or platformdirs.user_cache_dir("gf2bench"))


def _path(unit: Unit) -> Path:
    key = hashlib.sha256(
        _sources_digest(unit.module.partition(".")[0]) + repr(unit).encode()
    ).hexdigest()[:32]
    return folder() / f"{unit.module}-{key}.bin"


def read(unit: Unit) -> bytes | None:
    try:
        data = _path(unit).read_bytes()
    except OSError:
        return None
    checksum, payload = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    return payload if hashlib.sha256(payload).digest() == checksum else None


def write(unit: Unit, payload: bytes) -> None:
    """Store an entry in one step, so that other processes never see half of it."""
    folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder()) as scratch:
        draft = Path(scratch, "entry")
        draft.write_bytes(hashlib.sha256(payload).digest() + payload)
        draft.replace(_path(unit))
