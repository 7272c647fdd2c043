"""The compiled libraries in this process. Only Linux tells them."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path


def mapped_files() -> set[str]:
    """Executable mappings, which include the libraries that other libraries need."""
    try:
        lines = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
    except OSError:
        return set()
    entries = (line.split(maxsplit=5) for line in lines)
    return {entry[5] for entry in entries if len(entry) == 6 and "x" in entry[1]}


def digest_of_files(paths: Iterable[str]) -> str:
    """Of their contents alone, since a library that is built on import may get any name."""
    digests = set()
    for path in filter(os.path.isfile, paths):
        with open(path, "rb") as file:
            digests.add(hashlib.file_digest(file, "sha256").digest())
    return hashlib.sha256(b"".join(sorted(digests))).hexdigest() if digests else ""
