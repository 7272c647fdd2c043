import numpy as np
import oracle
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from gf2bench.impls import BitMatrix, hstack, kron, vstack
from gf2bench.impls.matrix.bitmatrix import storage_of

pack = BitMatrix.from_array
forms = st.sampled_from([np.array, pack, scipy.sparse.csr_array])


def assert_is(result, expected, blocks):
    assert np.array_equal(result, expected)
    if any(isinstance(block, BitMatrix) for block in blocks):
        assert np.bitwise_count(storage_of(result)).sum() == expected.sum()  # zero padding
    else:
        assert result.dtype == np.uint8


@given(size=oracle.sizes, parts=st.lists(st.tuples(oracle.sizes, forms), min_size=1, max_size=4))
def test_stacking_is_numpys(size, parts):
    arrays = [oracle.bits(size, other, seed) for seed, (other, _) in enumerate(parts)]
    blocks = [form(array) for array, (_, form) in zip(arrays, parts, strict=True)]
    assert_is(hstack(blocks), np.hstack(arrays), blocks)
    assert_is(vstack([block.T for block in blocks]), np.hstack(arrays).T, blocks)


@given(
    small=st.tuples(st.integers(0, 4), st.integers(0, 9)),
    large=st.tuples(oracle.sizes, oracle.sizes),
    first=forms,
    second=forms,
)
def test_the_kronecker_product_is_numpys(small, large, first, second):
    for a, b in ((small, large), (large, small)):
        a, b = oracle.bits(*a), oracle.bits(*b, seed=1)
        blocks = first(a), second(b)
        assert_is(kron(*blocks), np.kron(a, b), blocks)


def test_vectors_are_taken_as_numpy_takes_them():
    u, v, a = [1, 0, 1], [0, 1, 1], [[1, 1, 0], [0, 1, 0]]
    assert_is(hstack([u, v]), np.hstack([u, v]), [])
    assert_is(vstack([u, a, v]), np.vstack([u, a, v]), [])
    for pair in ((u, v), (u, a), (a, v)):
        assert_is(kron(*pair), np.kron(*pair), [])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: hstack([]), ValueError, "at least one"),
        (lambda: hstack([[[1]], [[1], [1]]]), ValueError, "block 0 has 1 rows, but block 1 has 2"),
        (lambda: vstack([[[1]], [[1, 1]]]), ValueError, "1 columns, but block 1 has 2"),
        (lambda: hstack([[[1]], [1]]), ValueError, "vector beside a matrix"),
        (lambda: hstack(pack([[1]])), TypeError, "as a list"),
        (lambda: kron(*[BitMatrix.zeros(4000, 4000)] * 2), ValueError, "GiB"),
    ],
)
def test_blocks_that_do_not_fit_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
