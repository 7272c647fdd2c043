"""Indexing, operators and conversions of a BitMatrix, against NumPy on uint8."""

import copy
import operator
import pickle

import galois
import numpy as np
import oracle
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from gf2bench.impls.matrix.bitmatrix import BitMatrix, identity, storage_of

pack = BitMatrix.from_array


def assert_holds(matrix, array):
    """The entries are those of the array, and the padding is zero."""
    assert isinstance(matrix, BitMatrix)
    assert np.array_equal(matrix.to_array(), array)
    assert np.bitwise_count(storage_of(matrix)).sum() == np.sum(array)


def indices(size):
    end, seeds = st.none() | st.integers(-size - 2, size + 2), st.integers(0, 99)
    kinds = [
        st.just(slice(None)),
        st.builds(slice, end, end),
        st.builds(slice, end, end, st.sampled_from([-3, -1, 2])),
        seeds.map(lambda seed: oracle.bits(1, size, seed)[0] == 1),
        seeds.map(lambda seed: np.random.default_rng(seed).permutation(size).astype(np.uint16)),
    ]
    if size:
        one = st.integers(-size, size - 1)
        many = seeds.map(lambda seed: np.random.default_rng(seed).integers(-size, size, 99))
        kinds += [one, one.map(np.int16), st.lists(one, max_size=5), many]
    return st.one_of(kinds)


@settings(max_examples=400)
@given(rows=oracle.sizes, cols=oracle.sizes, data=st.data())
def test_any_rows_of_any_columns_are_read_and_assigned_as_in_numpy(rows, cols, data):
    array = oracle.bits(rows, cols)
    matrix, i, j = pack(array), data.draw(indices(rows)), data.draw(indices(cols))
    mesh = np.ix_(np.atleast_1d(np.arange(rows)[i]), np.atleast_1d(np.arange(cols)[j]))
    if np.isscalar(i) and np.isscalar(j):
        assert (type(matrix[i, j]), matrix[i, j]) == (int, array[i, j])
    else:
        assert_holds(matrix[i, j], array[mesh])
    assert_holds(matrix[mesh], array[mesh])
    block = oracle.bits(*array[mesh].shape, seed=1)
    for value in (pack(block), 1, block + 2, 0):
        matrix[i, j], array[mesh] = value, np.asarray(value) % 2
        assert_holds(matrix, array)


def test_a_vector_is_assigned_along_a_row_or_a_column():
    array = oracle.bits(70, 90)
    matrix, row, column = pack(array), oracle.bits(1, 90, 1)[0], oracle.bits(1, 70, 2)[0]
    for key, value in [(np.s_[3, :], row), (np.s_[:, 65], column), (np.s_[5:9], row.tolist())]:
        matrix[key] = array[key] = value
        assert_holds(matrix, array)
    assert matrix[5, :] == row
    assert matrix[:, 0] == array[:, 0]


def test_a_matrix_may_be_assigned_to_itself_and_a_slice_is_a_copy():
    array = oracle.bits(70, 90)
    matrix = pack(array)
    matrix[::-1, ::-1] = matrix
    matrix[0, :] ^= matrix[1, :]
    matrix[:][2, 2] ^= 1
    array = array[::-1, ::-1]
    array[0] ^= array[1]
    assert_holds(matrix, array)


@pytest.mark.parametrize(
    ("key", "error", "message"),
    [
        ((2, 0), IndexError, "row 2 is outside"),
        ((0, -4), IndexError, "column -4 is outside"),
        (np.s_[:, [0, 3]], IndexError, "column 3 is outside"),
        (np.s_[[-3], :], IndexError, "row -3 is outside"),
        (np.uint64([2**64 - 1]), IndexError, "outside"),
        ([True], IndexError, "mask of length 1"),
        ([0.0], IndexError, "float64"),
        ((0, 0, 0), IndexError, "not 3"),
        (0, TypeError, r"A\[0, :\]"),
        ((0, 0.0), TypeError, "choose columns"),
        ((True, 0), TypeError, "choose rows"),
        (None, TypeError, "choose rows"),
    ],
)
def test_a_bad_index_is_named_and_changes_nothing(key, error, message):
    matrix = BitMatrix.zeros(2, 3)
    with pytest.raises(error, match=message):
        matrix[key]
    with pytest.raises(error, match=message):
        matrix[key] = 1
    assert not storage_of(matrix).any()


@pytest.mark.parametrize("value", [[1, 1], [[1, 1, 1]] * 3, 0.5, [[1, 1, 1], [1, 1, np.nan]]])
def test_a_bad_value_changes_nothing(value):
    matrix = BitMatrix.zeros(2, 3)
    with pytest.raises(ValueError, match=r"does not fit|not a whole number"):
        matrix[:] = value
    with pytest.raises(ValueError, match=r"does not fit|not a whole number"):
        matrix += value
    assert not storage_of(matrix).any()


@given(a=oracle.matrices)
def test_sums_and_products_of_entries_are_those_of_numpy(a):
    b, matrix = oracle.bits(*a.shape, seed=1), pack(a)
    row, column = oracle.bits(1, a.shape[1])[0], oracle.bits(len(a), 1)
    for other in (pack(b), b, 1, row, column):
        total, product = a ^ np.asarray(other), a & np.asarray(other)
        for name, expected in {"add": total, "sub": total, "xor": total, "and": product}.items():
            operation, same = getattr(operator, f"__{name}__"), matrix.copy()
            assert_holds(operation(matrix, other), expected)
            assert_holds(operation(other, matrix), expected)
            assert getattr(operator, f"i{name}")(same, other) is same
            assert_holds(same, expected)
    assert_holds(-matrix, a)


@given(array=oracle.matrices)
def test_weights_truth_and_length_are_those_of_numpy(array):
    matrix = pack(array)
    assert np.array_equal(matrix.row_weights(), array.sum(axis=1))
    assert np.array_equal(matrix.column_weights(), array.sum(axis=0))
    assert matrix.any() is bool(matrix) is (matrix != 0) is bool(array.any())
    assert (matrix == 0) is (matrix == 0.0) is (matrix == np.uint8(0)) is (not array.any())
    assert (matrix == 1) is bool(array.all())
    assert len(matrix) == len(array)
    assert [row.to_array()[0].tolist() for row in matrix] == array.tolist()


@given(array=oracle.matrices)
def test_integers_and_sparse_arrays_round_trip(array):
    matrix, expected = pack(array), scipy.sparse.csr_array(array)
    ints = [sum(1 << int(j) for j in np.flatnonzero(row)) for row in array]
    assert matrix.to_ints() == ints
    assert_holds(BitMatrix.from_ints(iter(ints), array.shape[1]), array)
    sparse = matrix.to_sparse()
    assert (type(sparse), sparse.dtype, sparse.shape) == (type(expected), np.uint8, array.shape)
    for part in ("data", "indices", "indptr"):
        assert np.array_equal(getattr(sparse, part), getattr(expected, part))


@pytest.mark.parametrize(
    ("ints", "error", "message"),
    [
        ([1, 8], ValueError, "row 1 has bit 3 set, but 3 columns"),
        ([-1], ValueError, "row 0 must be at least 0"),
        ([1.0], TypeError, "row 0 must be an integer"),
    ],
)
def test_an_integer_that_is_no_row_is_named(ints, error, message):
    with pytest.raises(error, match=message):
        BitMatrix.from_ints(ints, 3)


@pytest.mark.parametrize("n", [0, 1, 63, 64, 65, 200])
def test_the_identity_is_numpys(n):
    assert_holds(identity(n), np.eye(n))


ONES = np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
OTHERS = [
    np.array,
    np.ndarray.tolist,
    lambda array: array.view(np.matrix),
    np.ma.masked_array,
    galois.GF2,
    pd.DataFrame,
    *(
        getattr(scipy.sparse, f"{form}_{kind}")
        for form in ("coo", "csr", "csc", "bsr", "lil", "dok", "dia")
        for kind in ("array", "matrix")
    ),
]


@pytest.mark.parametrize("make", OTHERS)
def test_an_operator_with_another_librarys_matrix_works_over_gf2_or_is_refused(make):
    b = np.triu(ONES)
    for name in ("add", "sub", "xor", "and", "matmul", "iadd", "isub", "ixor", "iand", "imatmul"):
        operation = getattr(operator, f"__{name}__")
        assert_holds(operation(pack(ONES), make(b)), operation(ONES.copy(), b) % 2)
        try:
            result = operation(make(b.copy()), pack(ONES))
        except TypeError:
            assert name.startswith("i") or (name, make) == ("matmul", pd.DataFrame)
        except AttributeError:  # pandas stumbles over its own NotImplemented
            assert (name[0], make) == ("i", pd.DataFrame)
        else:
            assert name.startswith("i") or isinstance(result, BitMatrix)
            entries = result.toarray() if scipy.sparse.issparse(result) else result.to_array()
            assert np.array_equal(entries, operation(b.copy(), ONES) % 2)


@pytest.mark.parametrize("make", OTHERS)
def test_a_star_is_never_a_product_over_the_integers(make):
    for pair in ((pack(ONES), make(ONES)), (make(ONES), pack(ONES))):
        with pytest.raises(TypeError):
            operator.mul(*pair)


def test_a_series_on_the_left_is_refused_and_the_other_libraries_still_convert():
    with pytest.raises(TypeError, match="over the integers"):
        pd.Series([1, 1, 1]) @ pack(ONES)
    assert np.array_equal(scipy.sparse.csr_array(pack(ONES)).toarray(), ONES)
    assert np.array_equal(pd.DataFrame(pack(ONES)), ONES)


@pytest.mark.parametrize("make", OTHERS)
def test_equality_with_another_librarys_matrix_compares_entries(make):
    for other, expected in ((ONES, True), (np.triu(ONES), False), (ONES[:2], False)):
        assert (pack(ONES) == make(other)) is expected
        assert (pack(ONES) != make(other)) is not expected
        if make is not np.ma.masked_array:  # which answers for each entry
            assert (make(other) == pack(ONES)) is expected
            assert (make(other) != pack(ONES)) is not expected


@pytest.mark.parametrize(
    "other",
    [
        [[3, 0]],
        [[1, 2]],
        [[1, np.nan]],
        [[1, None]],
        [["1", "0"]],
        [[1], [0, 0]],
        scipy.sparse.csr_array([[1, 2]]),
        np.ma.masked_array([[1, 0]], [[0, 1]]),
        BitMatrix.from_array([[1, 0, 0]]),
        2,
        "10",
        None,
    ],
)
def test_equality_does_not_reduce_or_guess(other):
    assert (pack([[1, 0]]) == other) is False


@pytest.mark.parametrize("n", [3, 700])
def test_one_entry_makes_matrices_differ(n):
    a, b = identity(n), identity(n)
    assert a == b
    b[-1, -1] = 0
    assert a != b


def test_copies_and_pickles_share_nothing():
    matrix = pack(ONES)
    for other in (copy.copy(matrix), copy.deepcopy(matrix), pickle.loads(pickle.dumps(matrix))):
        other += 1
        assert_holds(other, 1 - ONES)
    assert_holds(matrix, ONES)


def test_a_pickle_of_the_first_release_loads():
    stored = (
        b"c__builtin__\ngetattr\np0\n(cgf2bench.impls.bitmatrix\nBitMatrix\np1\nVfrom_packed\np2"
        b"\ntp3\nRp4\n(cnumpy._core.multiarray\n_reconstruct\np5\n(cnumpy\nndarray\np6\n(I0\ntp7"
        b"\nc_codecs\nencode\np8\n(Vb\np9\nVlatin1\np10\ntp11\nRp12\ntp13\nRp14\n(I1\n(I3\nI1\ntp"
        b"15\ncnumpy\ndtype\np16\n(Vu1\np17\nI00\nI01\ntp18\nRp19\n(I3\nV|\np20\nNNNI-1\nI-1\nI0"
        b"\ntp21\nbI00\ng8\n(V\x03\x07\x06\np22\ng10\ntp23\nRp24\ntp25\nbI3\ntp26\nRp27\n."
    )
    assert_holds(pickle.loads(stored), ONES)


def test_repr_spells_out_only_a_small_matrix():
    assert repr(pack(ONES)) == "<BitMatrix 3 × 3: 110 111 011>"
    assert repr(identity(99)) == "<BitMatrix 99 × 99>"
    assert repr(BitMatrix.zeros(2, 0)) == "<BitMatrix 2 × 0>"


def test_a_vector_updates_a_column():
    array, v = np.array([[1, 1], [0, 1], [1, 0]], np.uint8), np.array([1, 0, 0], np.uint8)
    matrix = BitMatrix.from_array(array)
    assert (matrix[:, 1] & v) == (array[:, 1] & v)[:, None]
    matrix[:, 0] ^= v
    array[:, 0] ^= v
    assert matrix == array


def test_rows_can_be_reversed():
    assert [row.to_ints() for row in reversed(BitMatrix.from_ints([1, 2], 2))] == [[2], [1]]
