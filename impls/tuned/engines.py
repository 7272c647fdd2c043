"""The compiled unit of `tuned` for each kernel, with its sizes."""

from functools import cache

from ..blocks.engine import Engine
from ..blocks.threads import thread_count
from ..compiler.library import load
from ..compiler.unit import Unit
from ..kernels import Kernel, choose_kernel, forced_kernel
from ..kernels.processor import host

_GRAIN = 4  # words in a full tile of the fastest kernel


def unit_for(kernel: Kernel, triple: str) -> Unit:
    title = f"the solver `tuned` for the {kernel.name} kernel"
    return Unit(title, "tuned.compiled", kernel.target(triple), kernel=kernel.name)


@cache
def _engine(name: str, forced: str, threads: int) -> Engine:
    """`forced` is here so that the cache follows GF2BENCH_KERNEL."""
    kernel = choose_kernel(name)
    library = load(unit_for(kernel, host().triple))
    leaf_words = 2 * kernel.strassen_from // 64 - 1  # too narrow for its halves to reach Strassen
    size = library.scratch_bytes()
    return Engine(library, 64, size, _GRAIN, leaf_words, kernel.strassen_from, threads)


def engine_for(threads: int | None, kernel: str = "") -> Engine:
    return _engine(kernel, forced_kernel(), thread_count(threads))
