"""How many threads to use, and the working memory of each."""

import os
import threading
from collections.abc import Iterator
from functools import cache

from ..matrix import cgroups
from ..matrix.limits import whole_number
from ..matrix.storage import address, aligned

MAX_THREADS = 256

_local = threading.local()


@cache
def _quota() -> int:
    """Whole cores only: helpers spin, and would use up the time that the leading thread needs."""
    return max(1, int(min([MAX_THREADS, *cgroups.cpu_quotas()])))


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return min(len(os.sched_getaffinity(0)), _quota())
    return os.cpu_count() or 1


def _asked_for() -> Iterator[int]:
    """OpenMP's variable may list a count for each level of nesting. It ignores other values."""
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        text = os.environ.get(name, "").partition(",")[0].strip()
        if text.isdecimal() and int(text) > 0:
            yield int(text)


def check_threads(threads: int | None) -> None:
    """For a call that may be too small to ask for the count."""
    if threads is not None and (type(threads) is not int or threads < 1):
        thread_count(threads)


def thread_count(threads: int | None) -> int:
    if threads is None:
        return min(usable_cores(), MAX_THREADS, *_asked_for())
    return min(whole_number("threads", threads, least=1), MAX_THREADS)


def scratch(size: int, thread: int) -> int:
    """The address of working memory for one thread in the steps that the calling one leads."""
    buffers = _local.__dict__.setdefault("buffers", {})
    if (size, thread) not in buffers:
        buffer = aligned(size, zeroed=False)
        buffers[size, thread] = address(buffer), buffer
    return buffers[size, thread][0]
