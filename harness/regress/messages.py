"""What passes between `regress` and its workers."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Place:
    """What a worker must know of its side before it imports any of it."""

    bytecode: str  # a fresh cache, so that both sides load their modules in the same way
    folder: str = ""  # to work in
    packages: str = ""  # that the build installed
    watch_calls: bool = False  # gf2bench is itself under test, so a plugin must not time this copy


@dataclass(frozen=True)
class Inputs:
    """The files that a worker has opened, and those that it has named to other programs."""

    opened: set[Path] = field(default_factory=set)
    named: set[Path] = field(default_factory=set)


@dataclass(frozen=True)
class Slice:
    """The seconds per call in one turn."""

    wall: float
    cpu: float | None = None  # None if the solver waited for anything
