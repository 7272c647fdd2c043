"""Sparse matrices of many kinds, in awkward orders and shapes."""

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import block_diag

from gf2bench.datasets import dense, lights_out, low_rank, sparse, toric
from gf2bench.datasets.random import regular_ldpc


def _scattered(rng, rows, cols):
    return rng.random((rows, cols)) * max(min(rows, cols), 1) < rng.uniform(0, 8)


def _pieces(rng, rows, cols):
    return block_diag(*(rng.random(rng.integers(1, 12, 2)) < 0.5 for _ in range(rows // 4 + 1)))


_KINDS = (
    _scattered,
    _pieces,
    lambda rng, rows, cols: sparse(rows, min(rows, cols % 9), cols).to_array(),
    lambda rng, rows, cols: regular_ldpc(rows, cols, min(rows, 2 + cols % 4), cols).to_array(),
    lambda rng, rows, cols: toric(2 + rows % 9).to_array(),
    lambda rng, rows, cols: lights_out(1 + rows % 14).to_array(),
    lambda rng, rows, cols: dense(rows, cols, rows).to_array(),
    lambda rng, rows, cols: low_rank(rows, cols, min(rows, cols) // 3).to_array(),
)


def awkward(array, rng):
    """With a few dense, empty and repeated rows and columns, shuffled."""
    for _ in range(2):
        rows, cols = array.shape
        full, empty, repeated = rng.integers(0, 4, 3)
        extra = rng.random((full, cols)) < 0.5, np.zeros((empty, cols))
        array = np.vstack([array, *extra, array[rng.permutation(rows)[:repeated]]])
        array = array[rng.permutation(len(array))].T
    return np.ascontiguousarray(array, np.uint8)


@st.composite
def arrays(draw, most=160):
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    array = draw(st.sampled_from(_KINDS))(rng, *map(int, rng.integers(0, most, 2)))
    array = awkward(array, rng) if draw(st.booleans()) else array.astype(np.uint8)
    return array.T if draw(st.booleans()) else array
