"""Copies of a git revision and of the working tree, with submodules. The checkout is only read."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path

from .binaries import is_binary

# A hook has these set, and they would point every copy's commands at the user's repository.
GIT_VARIABLES = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR")

_SUBMODULE_MODE = "160000"
_WHOLE_INDEX = [f"core.{name}=false" for name in ("sparseCheckout", "splitIndex", "fsmonitor")]


def git(folder: Path, *arguments: str, **variables: str) -> subprocess.CompletedProcess[str]:
    inherited = {name: value for name, value in os.environ.items() if name not in GIT_VARIABLES}
    try:
        return subprocess.run(
            ["git", "--no-optional-locks", "-C", str(folder), *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="surrogateescape",
            env=inherited | variables,
        )
    except FileNotFoundError:
        raise ValueError("regress needs git, which is not installed") from None


def _output(folder: Path, *arguments: str, **variables: str) -> str:
    done = git(folder, *arguments, **variables)
    if done.returncode:
        raise ValueError(f"git failed in {folder}: {' '.join(done.stderr.splitlines()[-1:])}")
    return done.stdout.removesuffix("\n")


def listed(folder: Path, command: str, *arguments: str) -> list[str]:
    """The entries that a git command prints, whatever characters they hold."""
    return _output(folder, command, "-z", *arguments).split("\0")[:-1]


def find_repository(start: Path) -> Path:
    found = git(start, "rev-parse", "--show-toplevel")
    if found.returncode:
        raise ValueError(f"regress runs inside a git checkout: {found.stderr.splitlines()[0]}")
    return Path(found.stdout.rstrip("\n")).resolve()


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


def worktrees(repository: Path) -> list[Path]:
    lines = _output(repository, "worktree", "list", "--porcelain").splitlines()
    others = [line.removeprefix("worktree ") for line in lines if line.startswith("worktree ")]
    return [repository, *(Path(other).resolve() for other in others)]


def _is_checkout(folder: Path) -> bool:
    return (folder / ".git").exists()


def _git_path(folder: Path, option: str, **variables: str) -> Path:
    return folder / _output(folder, "rev-parse", option, **variables)


def files_of(repository: Path, *, tracked: bool, ignored: bool = False) -> Iterator[Path]:
    """The working tree's tracked files, or its others, with those of its submodules."""
    cached = [repository / name for name in dict.fromkeys(listed(repository, "ls-files"))]
    others = ["--others", *([] if ignored else ["--exclude-standard"])]
    names = [] if tracked else listed(repository, "ls-files", *others)
    for path in (*cached, *(repository / name for name in names)):
        if path.is_dir() and not path.is_symlink() and _is_checkout(path):
            yield from files_of(path, tracked=tracked, ignored=ignored)
    wanted = cached if tracked else (repository / name for name in names)
    yield from (path for path in wanted if path.is_symlink() or path.is_file())


def is_ignored(path: Path) -> bool:
    """By the repository or submodule that holds it. The path need not exist."""
    folder = next(parent for parent in path.parents if parent.is_dir())
    return git(folder, "check-ignore", "--quiet", "--", str(path)).returncode == 0


def _add_history(store: Path, commit: str, copy: Path) -> None:
    """Make the copy a repository that borrows the objects, since builds ask git for a version."""
    source = {"GIT_DIR": str(store), "GIT_WORK_TREE": str(copy)}
    common = _git_path(copy, "--git-common-dir", **source)
    tags = _output(copy, "for-each-ref", "--format=%(objectname) %(refname)", "refs/tags", **source)
    hashes = _output(copy, "rev-parse", "--show-object-format", **source)
    _output(copy, "init", "--quiet", "--template=", f"--object-format={hashes}")
    own = copy / ".git"
    (own / "objects/info/alternates").write_bytes(os.fsencode(common / "objects") + b"\n")
    (own / "packed-refs").write_bytes(os.fsencode(tags + "\n" * bool(tags)))
    if (common / "shallow").exists():
        shutil.copy(common / "shallow", own)
    _output(copy, "update-ref", "--no-deref", "HEAD", commit)
    _output(copy, "reset", "--quiet")


def _submodule_store(store: Path, working: Path, path: str, commit: str, copy: Path) -> Path | None:
    """The git folder that holds a submodule's commit; None if it was never checked out."""
    names = git(copy, "config", "-z", "--file", ".gitmodules", "--get-regexp", r"\.path$").stdout
    settings = (entry.partition("\n") for entry in names.split("\0"))
    name = next(
        (key[len("submodule.") : -len(".path")] for key, _, v in settings if v == path), path
    )
    common = _git_path(copy, "--git-common-dir", GIT_DIR=str(store), GIT_WORK_TREE=str(copy))
    present = _is_checkout(working / path)
    stores = [_git_path(working / path, "--absolute-git-dir")] if present else []
    for found in (*stores, store / "modules" / name, common / "modules" / name):
        at = {"GIT_DIR": str(found), "GIT_WORK_TREE": str(copy)}
        if git(copy, "cat-file", "-e", f"{commit}^{{commit}}", **at).returncode == 0:
            return found
    if present:
        raise ValueError(
            f"the base revision needs commit {commit[:12]} of the submodule {working / path}; "
            f"run `git fetch origin {commit}` there"
        )
    return None


def _export(store: Path, working: Path, commit: str, copy: Path) -> None:
    """Through an index of its own. Unlike `git archive`, this heeds no export-ignore."""
    copy.mkdir(parents=True, exist_ok=True)
    index = copy / ".gf2bench-index"
    at = {"GIT_DIR": str(store), "GIT_WORK_TREE": str(copy), "GIT_INDEX_FILE": str(index)}
    settings = [word for setting in _WHOLE_INDEX for word in ("-c", setting)]
    _output(copy, *settings, "read-tree", commit, **at)
    _output(copy, *settings, "checkout-index", "--all", **at)
    index.unlink(missing_ok=True)
    _add_history(store, commit, copy)
    for entry in listed(copy, "ls-tree", "-r", commit):
        about, _, path = entry.partition("\t")
        mode, _, inner = about.split()
        if mode == _SUBMODULE_MODE and (
            found := _submodule_store(store, working, path, inner, copy)
        ):
            _export(found, working / path, inner, copy / path)


def copy_revision(repository: Path, commit: str, copy: Path) -> None:
    _export(_git_path(repository, "--absolute-git-dir"), repository, commit, copy)


def copy_working_tree(repository: Path, copy: Path, leave_out: Path) -> None:
    """With its edits and new files, but no product of a build: make might take it for fresh."""
    new = list(files_of(repository, tracked=False))
    unwanted = {leave_out, *(path.parent for path in new if path.name == "pyvenv.cfg")}
    new = [path for path in new if unwanted.isdisjoint(path.parents) and not is_binary(path)]
    copy.mkdir(parents=True)
    for path in (*files_of(repository, tracked=True), *new):
        target = copy / path.relative_to(repository)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(path, target, follow_symlinks=False)
    _add_histories(repository, copy)


def _add_histories(repository: Path, copy: Path) -> None:
    copy.mkdir(parents=True, exist_ok=True)
    _add_history(_git_path(repository, "--absolute-git-dir"), resolve(repository, "HEAD"), copy)
    for entry in listed(repository, "ls-files", "--stage"):
        path = entry.partition("\t")[2]
        if entry.startswith(_SUBMODULE_MODE) and _is_checkout(repository / path):
            _add_histories(repository / path, copy / path)
