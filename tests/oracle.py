"""GF(2) arithmetic on Python integers and plain NumPy. It shares no code with the solvers."""

import numpy as np
from hypothesis import strategies as st


def rref(array):
    rows, cols = array.shape
    basis = {}
    for row in array:
        value = sum(1 << int(j) for j in np.flatnonzero(row))
        for pivot, other in basis.items():
            if value >> pivot & 1:
                value ^= other
        if value:
            pivot = (value & -value).bit_length() - 1
            basis = {p: v ^ value if v >> pivot & 1 else v for p, v in basis.items()}
            basis[pivot] = value
    result = np.zeros((rows, cols), np.uint8)
    for i, pivot in enumerate(sorted(basis)):
        result[i] = [basis[pivot] >> j & 1 for j in range(cols)]
    return result


def rank(array):
    return int(rref(array).any(axis=1).sum())


def matmul(a, b):
    return (a.astype(np.float32) @ b.astype(np.float32) % 2).astype(np.uint8)


def assert_factors(array, f, expected_rank=None):
    expected_rank = rank(array) if expected_rank is None else expected_rank
    lower, upper = f.L.to_array(), f.U.to_array()
    assert f.rank == expected_rank
    assert sorted(f.perm) == list(range(len(array)))
    assert lower.shape == (array.shape[0], f.rank)
    assert upper.shape == (f.rank, array.shape[1])
    assert np.array_equal(np.triu(lower), np.eye(*lower.shape))
    assert np.array_equal(matmul(lower, upper), array[f.perm])


def bits(rows, cols, seed=0):
    return np.random.default_rng(seed).integers(0, 2, (rows, cols), dtype=np.uint8)


KINDS = ("dense", "sparse", "low rank", "zero blocks", "repeated blocks", "repeated rows", "zero")


def awkward(kind, rows, cols, seed=0):
    rng, array = np.random.default_rng(seed), bits(rows, cols, seed)
    if kind == "sparse":
        return (rng.random((rows, cols)) < 2 / max(cols, 2)).astype(np.uint8)
    if kind == "low rank":
        depth = int(rng.integers(1, 2 + min(rows, cols) // 2))
        return matmul(bits(rows, depth, seed), bits(depth, cols, seed + 1))
    if kind == "zero blocks":
        return array * np.repeat(rng.integers(0, 2, cols // 32 + 1, dtype=np.uint8), 32)[:cols]
    if kind == "repeated blocks":
        return array[:, np.arange(cols) % 160 % 64]
    if kind == "repeated rows":
        return array[np.arange(rows) // 13]
    return array * (kind != "zero")


sizes = st.one_of(
    st.integers(0, 200),
    st.builds(lambda k, d: 32 * k + d, st.integers(1, 10), st.integers(-1, 1)),
)
matrices = st.builds(awkward, st.sampled_from(KINDS), sizes, sizes, st.integers(0, 2**32))
