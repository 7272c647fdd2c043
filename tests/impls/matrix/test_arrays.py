"""What people hold in memory is read as they would read it, or refused."""

from collections import deque

import galois
import numpy as np
import oracle
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from gf2bench.impls import BitMatrix, matmul, nullspace, rank, rref
from gf2bench.impls.matrix.csr import csr_of_ones

ODD = 2**53 + 1
READERS = [BitMatrix.from_array, csr_of_ones, rank, rref, nullspace]


def assert_read_as(value, expected):
    expected = np.array(expected)
    assert np.array_equal(BitMatrix.from_array(value).to_array(), expected)
    assert np.array_equal(csr_of_ones(value).toarray(), expected)
    assert np.array_equal(matmul(value, np.eye(expected.shape[1], dtype=int)), expected)
    assert np.array_equal(rref(value), oracle.rref(expected))
    assert rank(value) == oracle.rank(expected)


def assert_refused(value, message):
    for read in READERS:
        with pytest.raises(ValueError, match=message):
            read(value)


def test_a_coordinate_twice_in_a_bool_matrix_is_one():
    data, columns = np.array([0, 1, 1], bool), [0, 1, 1]
    for array in (
        scipy.sparse.coo_array((data, ([0, 0, 0], columns))),
        scipy.sparse.csr_matrix((data, columns, [0, 3])),
        scipy.sparse.csc_array((data, [0, 0, 0], [0, 1, 3])),
        scipy.sparse.bsr_array((data.reshape(3, 1, 1), columns, [0, 3])),
    ):
        assert array.toarray().tolist() == [[False, True]]
        assert_read_as(array, [[0, 1]])
        assert array.nnz == 3


def test_two_halves_at_one_coordinate_are_one():
    assert_read_as(scipy.sparse.coo_array(([0.5, 0.5], ([0, 0], [1, 1]))), [[0, 1]])


@given(
    entries=st.lists(st.tuples(st.integers(-3, 3), st.integers(0, 3), st.integers(0, 3))),
    dtype=st.sampled_from(["?", "i1", "u1", "i8", "f4"]),
    form=st.sampled_from(["coo", "csr", "csc", "lil", "dok", "dia", "bsr"]),
)
def test_a_sparse_matrix_becomes_canonical_ones_as_its_toarray_has_them(entries, dtype, form):
    data, i, j = np.array(entries, int).reshape(-1, 3).T
    array = scipy.sparse.coo_array((data.astype(dtype), (i, j)), shape=(4, 70)).asformat(form)
    before, ones = array.toarray(), csr_of_ones(array)
    expected = scipy.sparse.csr_array(before % 2)
    assert (type(ones), ones.dtype, ones.shape) == (scipy.sparse.csr_array, np.uint8, (4, 70))
    for part in ("data", "indices", "indptr"):
        assert np.array_equal(getattr(ones, part), getattr(expected, part))
        getattr(ones, part)[:] = 0
    assert np.array_equal(array.toarray(), before)
    assert np.array_equal(BitMatrix.from_array(array).to_array(), before % 2)


@pytest.mark.parametrize("count", [255, 256, 257])
def test_many_repeats_of_a_coordinate_keep_their_parity(count):
    places = np.zeros((2, count), int)
    assert_read_as(scipy.sparse.coo_array((np.ones(count), tuple(places))), [[count % 2]])


def test_a_matrix_too_large_to_pack_has_a_list_of_ones():
    ones = csr_of_ones(scipy.sparse.coo_array(([1], ([5], [10**8 - 1])), shape=(10**6, 10**8)))
    assert (ones.indices.tolist(), ones.indptr[5:7].tolist()) == ([10**8 - 1], [0, 1])
    with pytest.raises(ValueError, match=r"at most \d+ rows"):
        csr_of_ones(scipy.sparse.coo_array((10**12, 1)))


def scalars(array):
    return [[array[i, j] for j in range(array.shape[1])] for i in range(len(array))]


NESTINGS = [
    lambda array: array,
    list,
    tuple,
    deque,
    scalars,
    lambda array: [[1, 0], array[1]],
    lambda array: [[1, 0], (0, array[1, 1])],
]


@pytest.mark.parametrize(("order", "name"), [(3, r"GF\(3\)"), (4, r"GF\(2\^2\)")])
def test_another_field_is_named_at_any_depth(order, name):
    array = galois.GF(order, compile="python-calculate")([[1, 0], [0, 2]])
    for nest in NESTINGS:
        assert_refused(nest(array), name)
        with pytest.raises(ValueError, match=name):
            rank([nest(array)] * 2)


def test_gf2_is_read_at_any_depth():
    for nest in NESTINGS:
        assert_read_as(nest(galois.GF2([[1, 0], [0, 1]])), [[1, 0], [0, 1]])


def test_masked_entries_are_refused_at_any_depth():
    array = np.ma.masked_array([[1, 0], [0, 1]], [[0, 0], [0, 1]])
    for nest in NESTINGS:
        assert_refused(nest(array), "masked")
        with pytest.raises(ValueError, match="masked"):
            rank([nest(array)] * 2)
        assert_read_as(nest(np.ma.masked_array(array.data, False)), [[1, 0], [0, 1]])


@pytest.mark.parametrize(
    "value",
    [
        pd.DataFrame({"a": [ODD], "b": [2.0]}),
        pd.DataFrame({"a": [-ODD], "b": np.float32([2])}),
        pd.DataFrame({"a": np.uint64([2**63 + 1]), "b": [-2]}),
        pd.DataFrame({"a": pd.array([ODD], "Int64"), "b": pd.array([2], "Float64")}),
        pd.DataFrame({"a": pd.Categorical([ODD]), "b": [2.0]}),
        pd.DataFrame(
            {"a": pd.arrays.SparseArray([ODD]), "b": pd.arrays.SparseArray([2.0], fill_value=0)}
        ),
        pd.DataFrame({"a": [ODD], "b": [False]}),
        [[np.int64(ODD), 2.0]],
        [[np.uint64(2**63 + 1), np.int64(2)]],
    ],
)
def test_a_long_integer_beside_a_float_keeps_its_parity(value):
    assert_read_as(value, [[1, 0]])


def test_a_row_or_table_of_long_integers_beside_one_of_floats_keeps_its_parity():
    assert_read_as([np.array([ODD]), np.array([2.0])], [[1], [0]])
    assert_read_as([pd.Series([ODD]), pd.Series([2.0])], [[1], [0]])
    assert rank([pd.DataFrame({"a": [ODD], "b": [2.0]})] * 2).tolist() == [1, 1]


@pytest.mark.parametrize("shape", [(1, 1), (5, 7), (70, 130)])
def test_a_bool_is_one_whatever_its_byte(shape):
    bits = oracle.bits(*shape) | np.eye(*shape, dtype=np.uint8)
    array = (2 * bits).view(bool)
    for value in (array, array.T.copy().T, list(array), pd.DataFrame(array)):
        assert_read_as(value, bits)
    assert_read_as(array[::-1, ::-1], bits[::-1, ::-1])
    assert_read_as(scipy.sparse.coo_array(array), bits)
    assert BitMatrix.from_array(bits) == array
    assert rank(array[None]).tolist() == [oracle.rank(bits)]
