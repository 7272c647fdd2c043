"""The limits that Linux's control groups, of version 1 or 2, set on this process."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

ROOT, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def _folders(controller: str) -> Iterator[Path]:
    """The process's group and all above it. A container may show its own group as the root."""
    groups = {"": "/", controller: "/"}
    with contextlib.suppress(OSError, ValueError):
        for line in MEMBERSHIP.read_text(errors="surrogateescape").splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                groups[controllers] = path
    for mount, path in groups.items():
        group = Path(path.lstrip("/"))
        yield from (ROOT / mount / part for part in (group, *group.parents))


def _numbers(controller: str, *choices: tuple[str, ...]) -> Iterator[list[int]]:
    """The numbers in each set of files that exists and holds a limit."""
    for folder in _folders(controller):
        for names in choices:
            with contextlib.suppress(OSError, ValueError):  # no limit is "max", or -1
                found = [int(n) for name in names for n in (folder / name).read_text().split()]
                if min(found) > 0:
                    yield found


def memory_limits() -> list[int]:
    """In bytes."""
    return [found[0] for found in _numbers("memory", ("memory.max",), ("memory.limit_in_bytes",))]


def cpu_quotas() -> list[float]:
    """In cores."""
    files = ("cpu.max",), ("cpu.cfs_quota_us", "cpu.cfs_period_us")
    return [found[0] / found[-1] for found in _numbers("cpu", *files)]
