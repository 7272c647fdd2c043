"""How many threads to use, and the working memory of each."""

import os
import threading

from ..matrix.limits import whole_number
from ..matrix.storage import address, aligned

MAX_THREADS = 256

_local = threading.local()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    wanted = usable_cores() if threads is None else whole_number("threads", threads, least=1)
    return min(wanted, MAX_THREADS)


def scratch(size: int, thread: int) -> int:
    """The address of working memory for one thread in the steps that the calling one leads."""
    buffers = _local.__dict__.setdefault("buffers", {})
    if (size, thread) not in buffers:
        buffer = aligned(size, zeroed=False)
        buffers[size, thread] = address(buffer), buffer
    return buffers[size, thread][0]
