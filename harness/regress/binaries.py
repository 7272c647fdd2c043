"""Tell compiled files from others, and those that a build has made from those that it found."""

import os
from pathlib import Path

# ELF, Mach-O in its two forms, and an archive of object files
_MAGIC = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"!<arch>\n")
_LONG_AGO = 400_000_000  # in 1982: a wheel cannot hold a time before 1980


def is_binary(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(8).startswith(_MAGIC)
    except OSError:
        return False


def age_binaries(tree: Path) -> None:
    """Git keeps no times, so make could take a committed binary for newer than its sources."""
    for path in tree.rglob("*"):
        if path.is_file() and not path.is_symlink() and is_binary(path):
            os.utime(path, (_LONG_AGO, _LONG_AGO))


def is_untouched(path: Path) -> bool:
    """Since `age_binaries`."""
    return path.stat().st_mtime == _LONG_AGO
