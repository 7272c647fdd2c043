"""The block recursive algorithm (§4), for the paper's variants and for `tuned` alike.

    [A_L A_R]  →  [L₁\\U  C]  →  [L₁\\U  L₁⁻¹C       ]
                  [L₂    D]     [L₂    D + L₂L₁⁻¹C ]

Decompose the left half, swap the rows of the right half, solve, multiply, and decompose what is
left. Narrow ranges of columns go to the compiled unit whole.
"""

import numpy as np

from .engine import Engine, Product, Triangle
from .storage import Window, address
from .strassen import multiply
from .threads import split

_SWAP_WORK = 1 << 14  # bit-MACs in the time of swapping two words


class Elimination:
    """A decomposition in place. staircase.py describes the layout and the ledger."""

    def __init__(self, engine: Engine, storage: np.ndarray, rows: int) -> None:
        self._engine, self._a, self._rows = engine, Window.of(storage), rows
        blocks = self._blocks = len(storage)
        self._memory = np.zeros(3 + 2 * blocks + 2 * min(rows, blocks * engine.word_bits), np.int64)
        self._memory[0] = blocks
        self._ledger = address(self._memory)
        self.starts = self._memory[2 : 3 + blocks]

    def run(self) -> np.ndarray:
        """Decompose, and return the permutation."""
        self._decompose(0, self._blocks)
        parts = self._engine.parts(_SWAP_WORK * int(self._memory[1]) * self._blocks)
        split(self._catch_up, 0, self._blocks, parts, 1)
        perm = np.empty(self._rows, np.int64)
        self._engine.library.permutation(self._ledger, address(perm), self._rows)
        return perm

    def _catch_up(self, q0: int, q1: int) -> None:
        self._engine.library.catch_up(*self._a[:2], self._ledger, q0, q1)

    def _is_leaf(self, q0: int, q1: int) -> bool:
        engine, words = self._engine, q1 - q0
        rows, cols = self._rows - int(self.starts[q0]), words * engine.word_bits
        if words <= engine.grain or rows == 0:
            return True
        update = rows * min(rows, cols // 2) * cols // 2
        return words <= engine.leaf_words and engine.parts(update) == 1

    def _decompose(self, q0: int, q1: int) -> None:
        engine = self._engine
        if self._is_leaf(q0, q1):
            engine.library.factor(*self._a[:2], self._rows, self._ledger, q0, q1, engine.scratch())
            return
        middle = q0 + -(-(q1 - q0) // (2 * engine.grain)) * engine.grain
        self._decompose(q0, middle)
        self._update(q0, middle, q1)
        self._decompose(middle, q1)

    def _update(self, q0: int, middle: int, q1: int) -> None:
        engine, b = self._engine, self._engine.word_bits
        k0, k1 = int(self.starts[q0]), int(self.starts[middle])
        if k0 == k1:
            return
        self._catch_up(k0 // b, -(-k1 // b))
        lower = Triangle(self._a, self.starts)

        def schur(low: int, high: int) -> Product:
            right = self._a.at(0, low)
            return Product(right, self._a, right, k1, self._rows, k0, k1, high - low)

        def all_three(low: int, high: int) -> None:
            self._catch_up(low, high)
            engine.substitute_here(self._a.at(0, low), high - low, lower, q0, middle)
            engine.product_here(schur(low, high))

        parts = engine.parts((self._rows - k0) * (k1 - k0) * (q1 - middle) * b)
        if k1 - k0 < engine.strassen_from and q1 - middle >= parts * engine.grain:
            split(all_three, middle, q1, parts, engine.grain)  # one hand-over instead of three
        else:
            split(self._catch_up, middle, q1, parts, 1)
            substitute(engine, self._a.at(0, middle), q1 - middle, lower, q0, middle)
            multiply(engine, schur(middle, q1))


def substitute(engine: Engine, x: Window, words: int, t: Triangle, j0: int, j1: int) -> None:
    """X = T⁻¹X on the rows of the blocks j0..j1, halving while that leads to Strassen."""
    size, cols = int(t.starts[j1] - t.starts[j0]), words * engine.word_bits
    if min(size // 2, cols) < engine.strassen_from or j1 - j0 < 2:

        def columns(q0: int, q1: int) -> None:
            engine.substitute_here(x.at(0, q0), q1 - q0, t, j0, j1)

        split(columns, 0, words, engine.parts(size * size * cols // 2), engine.grain)
        return
    middle = (j0 + j1) // 2
    first, second = ((middle, j1), (j0, middle)) if t.upper else ((j0, middle), (middle, j1))
    r0, r1, k0, k1 = (int(t.starts[j]) for j in (*second, *first))
    substitute(engine, x, words, t, *first)
    multiply(engine, Product(x, t.window, x, r0, r1, k0, k1, words))
    substitute(engine, x, words, t, *second)
