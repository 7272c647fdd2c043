"""Load a compiled unit, compiling it first if the cache does not hold it."""

import ctypes
import json
import os
import sys
import threading
from collections.abc import Callable
from dataclasses import asdict

import llvmlite.binding as llvm

from . import cache
from .unit import Unit


class Library:
    """A unit's entry points. Each takes and returns 64-bit integers, and releases the GIL."""

    def __init__(self, unit: Unit, payload: bytes) -> None:
        header, _, code = payload.partition(b"\n")
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), unit.target.machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        for name, arity in json.loads(header).items():
            prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * arity)
            setattr(self, name, prototype(self._engine.get_function_address(f"gf2_{name}")))

    def __getattr__(self, name: str) -> Callable[..., int]:
        raise AttributeError(f"the compiled unit has no entry point {name!r}")


_loaded: dict[Unit, Library] = {}
_lock = threading.Lock()


def _replace_lock() -> None:
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):  # another thread may hold the lock at the moment of a fork
    os.register_at_fork(after_in_child=_replace_lock)


def load(unit: Unit) -> Library:
    with _lock:
        if unit not in _loaded:
            _loaded[unit] = Library(unit, cache.read(unit) or _compile_and_store(unit))
        return _loaded[unit]


def compile_unit(unit: Unit, *, jit: bool = True) -> bytes:
    """A line of JSON that lists the entry points, then the object file.

    The child process keeps the caller's NUMBA_* settings and the compiler's memory apart from
    each other. Numba's optimiser is off there, since it would tie the IR to this processor.
    """
    import subprocess

    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    environment |= {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "NUMBA_LOOP_VECTORIZE": "0"}
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    child = subprocess.run(
        [sys.executable, "-P", "-m", f"{__package__}.build"],
        input=json.dumps({"unit": asdict(unit), "jit": jit}).encode(),
        capture_output=True,
        env=environment,
    )
    if child.returncode:
        raise RuntimeError(
            f"compiling {unit.title} failed:\n{child.stderr.decode(errors='replace')}"
        )
    return child.stdout


def _compile_and_store(unit: Unit) -> bytes:
    print(f"gf2bench: compiling {unit.title}; later runs load it from the cache", file=sys.stderr)
    payload = compile_unit(unit)
    try:
        cache.write(unit, payload)
    except OSError as error:
        print(
            f"gf2bench: cannot write the compile cache in {cache.folder()} ({error.strerror}); "
            "set GF2BENCH_CACHE to a folder that can be written",
            file=sys.stderr,
        )
    return payload
