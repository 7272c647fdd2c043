"""Run the parts of one step side by side. Compiled code releases the GIL."""

import os
import threading
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from .limits import whole_number
from .storage import address, aligned

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

MAX_THREADS = 256

_local = threading.local()


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None) -> int:
    wanted = usable_cores() if threads is None else whole_number("threads", threads, least=1)
    return min(wanted, MAX_THREADS)


def scratch(size: int) -> int:
    """The address of working memory that belongs to the calling thread."""
    buffers = _local.__dict__
    if (key := str(size)) not in buffers:
        buffer = aligned(size, zeroed=False)
        buffers[key] = address(buffer), buffer
    return buffers[key][0]


@cache
def _pool() -> "ThreadPoolExecutor":
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(MAX_THREADS, "gf2bench")  # it starts threads only as needed


if hasattr(os, "register_at_fork"):  # a forked child has the pool but none of its threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def split(
    task: Callable[[int, int], object], start: int, stop: int, parts: int, grain: int
) -> None:
    """Call task(low, high) on up to `parts` pieces of start..stop, cut at multiples of `grain`."""
    first, count = start // grain, -(-stop // grain) - start // grain
    parts = min(parts, count)
    if parts <= 1:
        task(start, stop)
        return
    cuts = [start, *((first + count * i // parts) * grain for i in range(1, parts)), stop]
    others = []
    try:
        for i in range(1, parts):
            others.append(_pool().submit(task, cuts[i], cuts[i + 1]))
        task(cuts[0], cuts[1])
    finally:
        # Even after Ctrl-C: the other threads write to memory that the caller is about to free.
        interrupt = None
        for other in others:
            while not other.done():
                try:
                    other.exception()
                except KeyboardInterrupt as caught:
                    interrupt = caught
        if interrupt:
            raise interrupt
    for other in others:
        other.result()
