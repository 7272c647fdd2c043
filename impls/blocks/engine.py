"""One compiled unit with its sizes and threads: the steps that the recursion is made of."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..compiler.library import Library
from ..matrix.storage import Window, address
from .task_queue import HIGH, LOW, SCRATCH
from .threads import scratch
from .worker_pool import Step, run_shared

# Bit-MACs that pay for another thread: about 40 µs on the fastest kernel.
WORK_PER_THREAD = 1 << 30
_ADD_WORK = 128  # bit-MACs in the time of adding one bit
_ROW_GRAIN = 256  # whole tiles, and enough of them to be worth packing B again


class Product(NamedTuple):
    """C[r0..r1, :words] += A[r0..r1, k0..k1] · B[k0..k1, :words]. The depth is in bits."""

    c: Window
    a: Window
    b: Window
    r0: int
    r1: int
    k0: int
    k1: int
    words: int


class Triangle(NamedTuple):
    """A triangular matrix whose diagonal blocks, the rows starts[j]..starts[j + 1], are identities.

    The diagonal blocks are never read.
    """

    window: Window
    starts: np.ndarray
    upper: bool = False


@dataclass(frozen=True)
class Engine:
    library: Library
    word_bits: int
    scratch_bytes: int
    grain: int  # columns are split at multiples of this many words
    leaf_words: int  # the library decomposes this many column blocks without further recursion
    strassen_from: int
    threads: int = 1

    def scratch(self, thread: int = 0) -> int:
        return scratch(self.scratch_bytes, thread)

    def parts(self, work: int) -> int:
        """How many threads help with this many bit-MACs."""
        return max(1, min(self.threads, work // WORK_PER_THREAD))

    def share(self, step: Step, work: int) -> None:
        threads = max(1, min(self.parts(work), step.grains))
        run_shared(self.library, step, [self.scratch(thread) for thread in range(threads)])

    def product(self, p: Product) -> None:
        """The plain cubic product, shared out along its longer side."""
        windows = *p.c[:2], *p.a[:2], *p.b[:2]
        height, width = p.r1 - p.r0, p.words * self.word_bits
        if width >= height:
            ranges, span = (p.r0, p.r1, p.k0, p.k1, LOW, HIGH), (0, p.words, self.grain)
        else:
            ranges, span = (LOW, HIGH, p.k0, p.k1, 0, p.words), (p.r0, p.r1, _ROW_GRAIN)
        step = Step(self.library.product, (*windows, *ranges, SCRATCH), *span)
        self.share(step, height * (p.k1 - p.k0) * width)

    def substitute(self, x: Window, words: int, t: Triangle, j0: int, j1: int) -> None:
        """X = T⁻¹X on the rows of the blocks j0..j1."""
        arguments = *x[:2], LOW, HIGH, *t.window[:2], address(t.starts), j0, j1, t.upper, SCRATCH
        work = int(t.starts[j1] - t.starts[j0]) ** 2 * words * self.word_bits // 2
        self.share(Step(self.library.substitute, arguments, 0, words, self.grain), work)

    def add(self, to: Window, x: Window, y: Window, rows: int, words: int) -> None:
        """to = x + y. `to` may be `x`."""
        step = Step(self.library.add, (*to[:2], *x[:2], *y[:2], rows, LOW, HIGH), 0, words, 1)
        self.share(step, _ADD_WORK * rows * words * self.word_bits)
