"""Run the user's build command in a private copy of a side, and keep a built base for next time."""

import contextlib
import hashlib
import os
import secrets
import shlex
import shutil
import signal
import site
import subprocess
import sys
import sysconfig
import venv
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from filelock import FileLock, Timeout

from ...impls.compiler import cache
from .checkout import GIT_VARIABLES, git, listed

_KEPT_BASES = 8
_NAME_LENGTH = 16  # of both sides' folders, so that a path inside a binary moves nothing
_FINISHED = "finished"
# These would send both sides' products to one place.
_SHARED_PLACES = (
    *(
        "CARGO_TARGET_DIR",
        "CARGO_BUILD_TARGET_DIR",
        "CONDA_PREFIX",
        "UV_SYSTEM_PYTHON",
        "UV_PYTHON",
    ),
    *("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_USER", "PIP_PYTHON"),
)
# A base that was built with other tools or flags would differ by more than its code.
_FLAGS = (
    *("CC", "CXX", "FC", "CFLAGS", "CXXFLAGS", "CPPFLAGS", "FFLAGS", "LDFLAGS", "MAKEFLAGS"),
    *("RUSTFLAGS", "RUSTUP_TOOLCHAIN", "CMAKE_ARGS", "CMAKE_BUILD_TYPE"),
)
_COMPILERS = ("cc", "c++", "gcc", "clang", "rustc")


class BuildFailure(ValueError):
    def __init__(self, message: str, log: str) -> None:
        super().__init__(message)
        self.log = log


def builds_folder() -> Path:
    return (cache.folder() / "regress-builds").resolve()


def programs_of(home: Path) -> Path:
    return home / "venv" / "bin"


def packages_of(home: Path) -> Path:
    """Where `pip install` puts a side's packages."""
    base = str(home / "venv")
    return Path(sysconfig.get_path("purelib", "venv", {"base": base, "platbase": base}))


def _make_environment(home: Path) -> None:
    """A virtual environment that sees the packages of this one, and installs into itself."""
    venv.EnvBuilder(symlinks=True).create(home / "venv")
    folders = [*site.getsitepackages(), *[site.getusersitepackages()] * bool(site.ENABLE_USER_SITE)]
    lines = [f"import site; site.addsitedir({folder!a})\n" for folder in folders]
    (packages_of(home) / "~outer.pth").write_text("".join(lines))  # `~` is read last
    python = shlex.quote(str(programs_of(home) / "python"))
    for name in ("pip", "pip3", f"pip3.{sys.version_info.minor}"):
        (script := programs_of(home) / name).write_text(f'#!/bin/sh\nexec {python} -m pip "$@"\n')
        script.chmod(0o755)


def build(command: str, name: str, home: Path, folder: Path, paths: Mapping[str, str]) -> None:
    """Run the shell command in `folder`. `paths` are the side's search paths."""
    _make_environment(home)
    dropped = (*GIT_VARIABLES, *_SHARED_PLACES)
    variables = {key: value for key, value in os.environ.items() if key not in dropped}
    variables |= paths
    variables |= dict.fromkeys(("VIRTUAL_ENV", "UV_PROJECT_ENVIRONMENT"), str(home / "venv"))
    with (home / "build.log").open("w+b") as log:
        child = subprocess.Popen(
            command,
            shell=True,
            cwd=folder,
            env=variables | {"PWD": str(folder)},
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            status = child.wait()
        except BaseException:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
            raise
        if status:
            log.seek(0)
            message = f"the build of the {name} failed: `{command}` exited with status {status}"
            raise BuildFailure(message, log.read().decode(errors="replace"))
    (packages_of(home) / "~outer.pth").unlink()  # a worker has those packages already


def _recipe(repository: Path, commit: str, command: str) -> str:
    compilers = [(path, os.stat(path).st_mtime) for path in map(shutil.which, _COMPILERS) if path]
    flags = [os.environ.get(name) for name in _FLAGS]
    links = [e for e in listed(repository, "ls-files", "--stage") if e.startswith("160000")]
    status = git(repository, "submodule", "status", "--recursive").stdout if links else ""
    absent = [line.split()[1] for line in status.splitlines() if line.startswith("-")]
    parts = repository, commit, command, sys.prefix, sys.version, flags, compilers, absent
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:_NAME_LENGTH]


def _lock(home: Path) -> FileLock:
    return FileLock(home.with_suffix(".lock"))


def _forget_old() -> None:
    """Remove the bases that were used longest ago, and what an interrupted run left."""
    homes = [path for path in builds_folder().iterdir() if path.is_dir()]
    used = {}
    for home in homes:
        with contextlib.suppress(OSError):
            used[home] = (home / _FINISHED).stat().st_mtime
    kept = sorted(used, key=used.__getitem__)[-_KEPT_BASES:]
    for home in set(homes) - set(kept):
        with contextlib.suppress(Timeout), _lock(home).acquire(timeout=0):
            if home in used or not (home / _FINISHED).exists():
                shutil.rmtree(home, ignore_errors=True)


@contextlib.contextmanager
def kept_home(
    repository: Path, commit: str, command: str, fill: Callable[[Path], None]
) -> Iterator[Path]:
    """The base's folder. `fill` is called on it unless an earlier run did that."""
    builds_folder().mkdir(parents=True, exist_ok=True)
    home = builds_folder() / _recipe(repository, commit, command)
    with _lock(home):
        if not (home / _FINISHED).exists():
            shutil.rmtree(home, ignore_errors=True)
            fill(home)
        (home / _FINISHED).touch()
        _forget_old()
        yield home


@contextlib.contextmanager
def passing_home() -> Iterator[Path]:
    """The working tree's folder, beside the base's."""
    builds_folder().mkdir(parents=True, exist_ok=True)
    home = builds_folder() / secrets.token_hex(_NAME_LENGTH // 2)
    try:
        with _lock(home):
            yield home
    finally:
        shutil.rmtree(home, ignore_errors=True)
        home.with_suffix(".lock").unlink(missing_ok=True)
