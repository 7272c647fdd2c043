"""The two sides of a comparison: a git revision and the working tree. The checkout is only read."""

import os
import subprocess
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from ...impls.compiler import cache
from ..planning.sources import REVISION_PACKAGE, Source

_REGISTRIES = ("solvers/registry.py", "registry.py")  # the second is where 0.1.0 has it


def git(folder: Path, *arguments: str, **variables: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            ["git", "--no-optional-locks", "-C", str(folder), *arguments],
            capture_output=True,
            errors="surrogateescape",
            env=os.environ | variables,
        )
    except FileNotFoundError:
        raise ValueError("regress needs git, which is not installed") from None


def find_repository(start: Path) -> Path:
    found = git(start, "rev-parse", "--show-toplevel")
    if found.returncode:
        raise ValueError(f"regress runs inside a git checkout: {found.stderr.splitlines()[0]}")
    return Path(found.stdout.rstrip("\n"))


def resolve(repository: Path, revision: str) -> str:
    found = git(repository, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    if found.returncode == 0:
        return found.stdout.strip()
    if git(repository, "rev-parse", "--is-shallow-repository").stdout.strip() == "true":
        raise ValueError(
            f"the revision {revision!r} is not in this shallow clone; run `git fetch --unshallow`, "
            "or check out with fetch-depth: 0"
        )
    raise ValueError(f"unknown revision {revision!r}")


@dataclass(frozen=True)
class Side:
    name: str  # "base" or "head"
    home: Path  # a scratch folder; the side's files are in REVISION_PACKAGE under it
    repository: Path

    @property
    def tree(self) -> Path:
        return self.home / REVISION_PACKAGE

    def adopt(self, source: Source) -> Source:
        """The solver as this side has it. A plugin outside the repository is the same on both."""
        environment = {
            "GF2BENCH_CACHE": str(cache.folder() / f"regress-{self.name}"),
            "NUMBA_CACHE_DIR": str(self.home / "numba"),
            "PYTHONDONTWRITEBYTECODE": "1",
        }
        source = replace(source, environment=tuple(environment.items()))
        if not source.plugin:
            own = any((self.tree / "impls" / path).exists() for path in _REGISTRIES)
            return replace(source, in_revision=own, import_path=(str(self.home),))
        if (path := self._own(Path(source.plugin))) is None:
            return source
        # The repository's own packages come before any installed copy of them.
        folders = [self.tree, self.tree / "src", *(self._own(Path(entry)) for entry in sys.path)]
        return replace(source, plugin=str(path), import_path=tuple(map(str, filter(None, folders))))

    def _own(self, path: Path) -> Path | None:
        """This side's copy of a path, unless that is outside the repository or ignored by it."""
        if not (path := path.resolve()).is_relative_to(self.repository):
            return None
        inside = path.relative_to(self.repository)
        ignored = git(self.repository, "check-ignore", "--quiet", "--", str(inside)).returncode == 0
        return None if ignored else self.tree / inside

    def refuse_leaks(self, source: Source) -> None:
        """The base side must not have imported the working tree's code."""
        for module in source.modules if self.name == "base" else ():
            if not Path(module).is_relative_to(self.home) and self._own(Path(module)):
                raise ValueError(
                    f"the base revision imports {module} from the working tree; let the plugin "
                    "find that module relative to its own __file__"
                )


def make_sides(repository: Path, commit: str, scratch: Path) -> tuple[Side, Side]:
    base, head = (Side(name, scratch / name, repository.resolve()) for name in ("base", "head"))
    base.tree.mkdir(parents=True)
    head.home.mkdir()
    head.tree.symlink_to(head.repository)
    # An index of its own; and unlike `git archive`, this heeds no export-ignore.
    for step in (("read-tree", commit), ("checkout-index", "--all", f"--prefix={base.tree}/")):
        done = git(repository, *step, GIT_INDEX_FILE=str(scratch / "index"))
        if done.returncode:
            raise ValueError(f"cannot read the revision {commit}: {done.stderr.splitlines()[-1]}")
    return base, head
