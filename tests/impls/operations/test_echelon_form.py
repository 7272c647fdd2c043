import pickle

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gf2bench.datasets import low_rank
from gf2bench.impls import BitMatrix, echelon, rank, rref, systematic

pack = BitMatrix.from_array


def pivots_of(reduced):
    return [int(row.argmax()) for row in reduced if row.any()]


@given(array=oracle.matrices, seed=st.none() | st.integers(0, 99), packed=st.booleans())
def test_the_transform_gives_the_reduced_form_in_any_column_order(array, seed, packed):
    rows, cols = array.shape
    order = np.arange(cols) if seed is None else np.random.default_rng(seed).permutation(cols)
    given = pack(array) if packed else array.copy()
    e = echelon(given, None if seed is None else order.tolist())
    assert type(e.R) is type(e.T) is type(given)
    assert np.array_equal(given, array)
    reduced, transform, expected = np.asarray(e.R), np.asarray(e.T), oracle.rref(array[:, order])
    assert np.array_equal(reduced[:, order], expected)
    assert e.pivots.tolist() == order[pivots_of(expected)].tolist()
    assert (e.pivots.dtype, reduced.dtype, transform.dtype) == (np.int64, np.uint8, np.uint8)
    assert np.array_equal(reduced[:, e.pivots], np.eye(rows, e.rank))
    assert np.array_equal(oracle.matmul(transform, array), reduced)
    assert transform.shape == (rows, rows)
    assert oracle.rank(transform) == rows


@pytest.mark.parametrize("shape", [(1100, 2300, 1100), (1500, 1300, 1001), (3000, 70, 65)])
def test_the_identities_hold_on_larger_matrices_and_two_threads(shape):
    a, order = low_rank(*shape), np.random.default_rng(0).permutation(shape[1])
    assert rref(a) == echelon(a, threads=2).R
    e = echelon(a, order, threads=2)
    assert rref(a[:, order]) == e.R[:, order]
    assert e.T @ a == e.R
    assert (e.rank, rank(e.T)) == (shape[2], shape[0])


def test_the_transform_is_built_only_if_it_is_read():
    e = echelon(BitMatrix.from_coordinates([1_000_000], [1], (1_500_000, 2)))
    assert (e.pivots.tolist(), e.R[0, 1]) == ([1], 1)
    with pytest.raises(ValueError, match="GiB"):
        e.T  # noqa: B018


@pytest.mark.parametrize("make", [np.array, pack])
def test_later_changes_to_the_arguments_or_the_parts_do_not_reach_the_transform(make):
    array = oracle.bits(20, 30)
    a, order = make(array), np.arange(30)[::-1].copy()
    e, untouched = echelon(a, order), echelon(array, order.copy())
    a[:], order[:], e.pivots[:] = 0, 0, 0
    assert np.array_equal(e.R, untouched.R)
    e.R[:] = 0
    assert np.array_equal(pickle.loads(pickle.dumps(e)).T, untouched.T)


@pytest.mark.parametrize(
    ("order", "error", "message"),
    [
        ([0, 1], ValueError, "all 3 columns"),
        ([0, 1, 1], ValueError, "lacks column 2"),
        ([0, 1, -1], ValueError, "lacks column 2"),
        ([1, 2, 3], ValueError, "lacks column 0"),
        ([0.1, 0.7, 0.2], TypeError, "integers, not float64"),
    ],
)
def test_an_order_that_is_no_permutation_is_refused(order, error, message):
    with pytest.raises(error, match=message):
        echelon([[1, 1, 0]], order)


@given(array=oracle.matrices, packed=st.booleans())
def test_the_systematic_form_is_the_reduced_form_with_its_pivots_first(array, packed):
    given, expected = pack(array) if packed else array.copy(), oracle.rref(array)
    form, columns = systematic(given)
    pivots = pivots_of(expected)
    assert (type(form), columns.dtype) == (type(given), np.int64)
    assert columns.tolist() == pivots + sorted(set(range(array.shape[1])) - set(pivots))
    assert np.array_equal(form, expected[: len(pivots), columns])
    assert np.array_equal(np.asarray(form)[:, : len(pivots)], np.eye(len(pivots)))
    assert np.array_equal(given, array)


@pytest.mark.parametrize("operation", [echelon, systematic])
def test_a_bad_thread_count_is_refused_on_a_small_matrix_too(operation):
    with pytest.raises(ValueError, match="threads"):
        operation([[1]], threads=0)
