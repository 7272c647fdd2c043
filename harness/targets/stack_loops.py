"""Python loops over outside libraries for the ranks of a stack, as lean as each one allows."""

from collections.abc import Callable

import numpy as np

from ...impls.solvers.registry import make_solver
from ...impls.solvers.rivals import m4ri_library

Loop = Callable[[np.ndarray], list[int]]


def _m4ri(stack: np.ndarray) -> list[int]:
    """Pack the whole stack at once, and use one M4RI matrix throughout."""
    m4ri = m4ri_library.find()
    assert not isinstance(m4ri, str)
    count, rows, cols = stack.shape
    packed = np.zeros((count, rows, 8), np.uint8)
    packed[:, :, : -(-cols // 8)] = np.packbits(stack, axis=2, bitorder="little")
    matrix, eliminate, ranks = m4ri.zeros(rows, cols), m4ri.c.mzd_echelonize_m4ri, []
    column = m4ri_library.words_in(matrix)[:, :1]
    for words in packed.view(np.uint64):
        column[...] = words
        ranks.append(eliminate(matrix, 0, 0))
    return ranks


def _binar(stack: np.ndarray) -> list[int]:
    import binar

    return [binar.rank(binar.BitMatrix(matrix)) for matrix in stack.astype(bool).tolist()]


def _bitgauss(stack: np.ndarray) -> list[int]:
    import bitgauss

    return [bitgauss.BitMatrix.from_int_list(matrix.tolist()).rank() for matrix in stack]


def _flint(stack: np.ndarray) -> list[int]:
    import flint

    return [flint.nmod_mat(matrix.tolist(), 2).rank() for matrix in stack]


def _ldpc(stack: np.ndarray) -> list[int]:
    from ldpc import mod2

    return [mod2.rank(matrix) for matrix in stack]


def _galois(stack: np.ndarray) -> list[int]:
    import galois

    return [int(np.linalg.matrix_rank(matrix)) for matrix in galois.GF2(stack)]


def available_loops() -> dict[str, Loop]:
    loops = {
        "m4ri": _m4ri,
        "binar": _binar,
        "bitgauss": _bitgauss,
        "flint": _flint,
        "ldpc": _ldpc,
        "galois": _galois,
    }
    return {name: loop for name, loop in loops.items() if not make_solver(name).unavailable()}
