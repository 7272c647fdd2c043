"""The Python side of `tuned`: load a kernel's unit, and decompose or multiply with it."""

from functools import cache

import numpy as np

from ..blocks.engine import Engine, Product
from ..blocks.factors import InPlace
from ..blocks.recursion import Elimination
from ..blocks.strassen import multiply
from ..blocks.threads import thread_count
from ..compiler.library import load
from ..compiler.unit import Unit
from ..kernels import Kernel, choose_kernel, forced_kernel
from ..kernels.processor import host
from ..matrix.bitmatrix import BitMatrix, storage_of, window_of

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


def factor(matrix: BitMatrix, threads: int | None, kernel: str = "") -> tuple[np.ndarray, InPlace]:
    """Overwrite the matrix with its factors. Return the permutation and the factors."""
    storage = storage_of(matrix)
    elimination = Elimination(engine_for(threads, kernel), storage, matrix.shape[0])
    return elimination.run(), InPlace(storage, matrix.shape, elimination.starts)


def multiply_matrices(
    a: BitMatrix, b: BitMatrix, threads: int | None, kernel: str = ""
) -> BitMatrix:
    (rows, depth), (inner, cols) = a.shape, b.shape
    if depth != inner:
        raise ValueError(f"cannot multiply a {rows} × {depth} matrix by a {inner} × {cols} one")
    c = BitMatrix.zeros(rows, cols)
    words = len(storage_of(c))
    whole = Product(window_of(c), window_of(a), window_of(b), 0, rows, 0, depth, words)
    multiply(engine_for(threads, kernel), whole)
    return c
