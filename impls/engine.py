"""One compiled unit with its sizes and threads: the steps that the recursion is made of."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .native.library import Library
from .storage import Window, address
from .threads import scratch, split

# Bit-MACs that pay for waking a thread: about 50 µs on the fastest kernel.
WORK_PER_THREAD = 1 << 30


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

    def scratch(self) -> int:
        return scratch(self.scratch_bytes)

    def parts(self, work: int) -> int:
        """How many threads help with this many bit-MACs."""
        return max(1, min(self.threads, work // WORK_PER_THREAD))

    def product(self, p: Product) -> None:
        """The plain cubic product, shared out by columns, or by rows where it is narrow."""
        parts = self.parts((p.r1 - p.r0) * (p.k1 - p.k0) * p.words * self.word_bits)

        def columns(q0: int, q1: int) -> None:
            self.product_here(p._replace(c=p.c.at(0, q0), b=p.b.at(0, q0), words=q1 - q0))

        def rows(r0: int, r1: int) -> None:
            self.product_here(p._replace(r0=r0, r1=r1))

        if parts == 1:
            self.product_here(p)
        elif p.words * self.word_bits > p.r1 - p.r0:
            split(columns, 0, p.words, parts, self.grain)
        else:
            split(rows, p.r0, p.r1, parts, 64)

    def product_here(self, p: Product) -> None:
        self.library.product(*p.c[:2], *p.a[:2], *p.b[:2], *p[3:], self.scratch())

    def substitute_here(self, x: Window, words: int, t: Triangle, j0: int, j1: int) -> None:
        """X = T⁻¹X on the rows of the blocks j0..j1."""
        self.library.substitute(
            *x[:2], words, *t.window[:2], address(t.starts), j0, j1, t.upper, self.scratch()
        )

    def add(self, to: Window, x: Window, y: Window, rows: int, words: int) -> None:
        """to = x + y. `to` may be `x`."""

        def columns(q0: int, q1: int) -> None:
            self.library.add(*to.at(0, q0)[:2], *x.at(0, q0)[:2], *y.at(0, q0)[:2], rows, q1 - q0)

        # Adding a bit takes about as long as 128 bit-MACs.
        split(columns, 0, words, self.parts(128 * rows * words * self.word_bits), 1)
