"""Which files hold the code that this process has run: modules, libraries and programs."""

import contextlib
import os
import shlex
import shutil
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ..running.libraries import mapped_files
from .binaries import is_binary
from .messages import Inputs

_STARTS_A_PROGRAM = ("subprocess.Popen", "os.exec", "os.posix_spawn", "os.system")
_TOOL = f"{__name__.partition('.')[0]}."


@cache
def _installation() -> list[Path]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "scripts")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    folders += [
        f"{prefix}/lib" for prefix in (sys.prefix, sys.base_prefix) if prefix != "/usr/local"
    ]
    return [Path(folder).resolve() for folder in (*folders, sys.executable)]


def is_installed(path: Path) -> bool:
    """Whether it is part of the Python environment, which may lie inside the repository."""
    return any(map(path.is_relative_to, _installation()))


def _module_files(*, of_tool: bool) -> set[str]:
    return {
        file
        for name, module in list(sys.modules.items())
        if f"{name}.".startswith((_TOOL, "__main__.", "__mp_main__.")) == of_tool
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str)
    }


def _words(command: Any, folder: Any) -> Iterator[tuple[str, Path]]:
    """Each word of a command, also as a path. A word may be a command for a shell."""
    for word in map(os.fsdecode, command if isinstance(command, list | tuple) else [command]):
        parts = [word]
        with contextlib.suppress(ValueError):
            parts += shlex.split(word)
        yield from ((part, Path(os.fsdecode(folder or ""), part)) for part in parts)


def _programs(command: Any, folder: Any) -> Iterator[str]:
    """Those of a command's words that name code."""
    for word, path in _words(command, folder):
        if os.path.isfile(path) and (word.endswith(".py") or is_binary(path)):
            yield os.path.abspath(path)
        elif found := shutil.which(path if os.sep in word else word):
            yield os.path.abspath(found)


def _real_files(paths: Iterable[str | Path]) -> set[Path]:
    return {Path(os.path.realpath(path)) for path in paths if os.path.isfile(path)}


class Watcher:
    """Notes what is loaded from now on. It cannot be switched off."""

    def __init__(self) -> None:
        self._before = mapped_files()
        self._noted: set[str] = set()
        self._opened: set[str] = set()
        self._commands: dict[str, tuple[Any, ...]] = {}
        sys.addaudithook(self._audit)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":  # a module that is run from its path need not be in sys.modules
            self._noted.add(getattr(arguments[0], "co_filename", ""))
        elif event == "open" and isinstance(arguments[0], str | bytes | os.PathLike):
            self._opened.add(os.path.abspath(os.fsdecode(arguments[0])))
        elif event == "ctypes.dlopen" and arguments[0] and os.sep in str(arguments[0]):
            self._noted.add(os.path.abspath(os.fsdecode(arguments[0])))
        elif event in _STARTS_A_PROGRAM:
            folder = arguments[2] if event == "subprocess.Popen" else None
            words = arguments[0] if event == "os.system" else arguments[1]
            self._commands[repr(words)] = words, folder

    def files(self) -> set[Path]:
        """Without gf2bench's own modules, and the libraries that it had loaded."""
        files = self._noted | _module_files(of_tool=False) | mapped_files()
        files |= {file for command in list(self._commands.values()) for file in _programs(*command)}
        files -= _module_files(of_tool=True) | self._before
        return _real_files(files)

    def inputs(self) -> Inputs:
        """Without the sources that gf2bench reads of itself."""
        own = {path.parent for path in _real_files(_module_files(of_tool=True))}
        opened = {path for path in _real_files(list(self._opened)) if own.isdisjoint(path.parents)}
        named = (path for command in list(self._commands.values()) for _, path in _words(*command))
        return Inputs(opened, _real_files(named))


@contextlib.contextmanager
def tool_calls(into: set[Path]) -> Iterator[None]:
    """Note the files of gf2bench's own algorithms that are called meanwhile."""

    def note(frame: Any, event: str, _: Any) -> None:
        module = str(frame.f_globals.get("__name__")) if event == "call" else ""
        adapter = module.startswith((f"{_TOOL}impls.matrix", f"{_TOOL}impls.solvers"))
        if module.startswith(f"{_TOOL}impls.") and not adapter:
            into.add(Path(frame.f_code.co_filename).resolve())

    sys.setprofile(note)
    try:
        yield
    finally:
        sys.setprofile(None)
