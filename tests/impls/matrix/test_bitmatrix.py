import pickle
import tracemalloc

import galois
import numpy as np
import oracle
import pytest
import scipy.sparse
from hypothesis import given

from gf2bench.datasets import low_rank
from gf2bench.impls import BitMatrix, inverse, matmul, nullspace, rank, rref, solve
from gf2bench.impls.matrix.bitmatrix import storage_of, words_of
from gf2bench.impls.matrix.layouts import from_layout, to_layout

SPARSE_CLASSES = [
    getattr(scipy.sparse, f"{form}_{kind}")
    for form in ("coo", "csr", "csc", "bsr", "lil", "dok", "dia")
    for kind in ("array", "matrix")
]


@pytest.mark.parametrize("b", [32, 64, 128])
def test_the_papers_example_is_stored_as_5_1_3_4_3_2_1_3(b):
    # The example has b = 3, so its two blocks are put at the start of two real words.
    example = np.array([list(map(int, row)) for row in ("10111", "10001", "11010", "00111")])
    array = np.zeros((4, b + 2), int)
    array[:, :3], array[:, b:] = example[:, :3], example[:, 3:]
    storage = to_layout(BitMatrix.from_array(array), b)
    assert storage.flags.c_contiguous
    words = [int.from_bytes(word, "little") for block in storage for word in block[:4]]
    assert words == [5, 1, 3, 4, 3, 2, 1, 3]


@given(array=oracle.matrices)
def test_every_conversion_round_trips_and_leaves_the_padding_zero(array):
    matrix, (rows, cols) = BitMatrix.from_array(array), array.shape
    packed = np.packbits(array, axis=1, bitorder="little")
    assert np.array_equal(matrix.to_array(), array)
    assert np.array_equal(matrix.to_packed(), packed)
    for other in (
        matrix,
        matrix.copy(),
        matrix[:],
        matrix[np.arange(rows)],
        BitMatrix.from_packed(packed, cols),
        BitMatrix.from_array(array.T.copy()).T,
        BitMatrix.from_coordinates(*np.nonzero(array), array.shape),
        pickle.loads(pickle.dumps(matrix)),
        *(from_layout(to_layout(matrix, b), rows, cols) for b in (32, 128)),
    ):
        assert other == matrix
        assert np.bitwise_count(storage_of(other)).sum() == array.sum()


@pytest.mark.parametrize("dtype", ["?", "i1", "u1", "i2", ">i4", "u8", "i8", "f2", "f4", "f8", "O"])
def test_any_type_and_any_strides_give_the_entries_mod_2(dtype):
    values = np.random.default_rng(0).integers(-100, 100, (150, 270))
    array = (values % 2 if dtype == "?" else values).astype(dtype)
    array.flags.writeable = False
    for view in (np.s_[:], np.s_[::-1], np.s_[::3, ::-2], np.s_[:, 5:70], np.s_[:1]):
        assert BitMatrix.from_array(array[view]) == values[view] % 2
        assert BitMatrix.from_array(array[view].T) == values[view].T % 2
    assert BitMatrix.from_array(np.broadcast_to(array[0], (9, 270))) == [values[0] % 2] * 9


def test_long_integers_keep_their_parity():
    assert BitMatrix.from_array([[10**30 + 1, 10**30]]) == [[1, 0]]
    assert BitMatrix.from_array([[2**63 + 1, -1], [2**53 + 1, 2.0]]) == [[1, 1], [1, 0]]


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        ([[1, 0.5]], ValueError, r"0\.5 at row 0, column 1"),
        ([[1], [np.nan]], ValueError, "nan at row 1, column 0"),
        ([[np.inf]], ValueError, "inf"),
        ([[-1e-30]], ValueError, "-1e-30"),
        (np.array([[10**30, 0.5]], object), ValueError, r"0\.5"),
        (scipy.sparse.coo_array([[0, 0], [1.5, 1]]), ValueError, r"1\.5 at row 1, column 0"),
        (galois.GF(3)([[1, 2]]), ValueError, r"GF\(3\)"),
        (list(galois.GF(3)([[1, 2]])), ValueError, r"GF\(3\)"),
        (np.ma.masked_array([[1, 1]], [[0, 1]]), ValueError, "masked"),
        ([[1, 0], [1]], ValueError, "same length"),
        ([1, 0], ValueError, r"shape \(2,\)"),
        ([[1j]], TypeError, "complex"),
        ([["1"]], TypeError, "U1"),
        ([[None]], TypeError, "None"),
        ("matrix.mtx", TypeError, "not str"),
    ],
)
def test_what_is_not_a_matrix_over_gf2_is_named(value, error, message):
    with pytest.raises(error, match=message):
        BitMatrix.from_array(value)


@pytest.mark.parametrize("make", [*SPARSE_CLASSES, galois.GF2])
def test_sparse_and_galois_arrays_convert(make):
    array = oracle.awkward("sparse", 40, 70)
    assert BitMatrix.from_array(make(array)) == array


@pytest.mark.parametrize("dtype", [int, float])
def test_a_stored_zero_and_a_repeated_coordinate_are_zero(dtype):
    data = np.array([0, 1, 1, 1], dtype)
    coo = scipy.sparse.coo_array((data, ([0, 0, 0, 0], [0, 1, 1, 2])))
    csr = scipy.sparse.csr_array((data, [0, 1, 1, 2], [0, 4]))
    for array in (coo, csr):
        assert BitMatrix.from_array(array) == [[0, 0, 1]]
        assert array.nnz == 4


def peak_bytes(call):
    call()
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_nothing_expands_to_a_byte_per_entry():
    n = 4096
    a, deficient, eye = low_rank(n, n, n), low_rank(n, n, n - 9), scipy.sparse.eye_array(n)
    for call in (
        lambda: rank(eye),
        lambda: rref(deficient),
        lambda: nullspace(deficient),
        lambda: inverse(a),
        lambda: solve(a, a),
        lambda: matmul(a, a),
    ):
        assert peak_bytes(call) < 0.7 * n * n


def test_bits_beyond_the_last_column_are_ignored():
    assert words_of(BitMatrix.from_packed(np.array([[255]], np.uint8), 3)).tolist() == [[7]]


def test_bad_sizes_and_indices_are_refused():
    with pytest.raises(ValueError, match=r"\(rows, 2\), not \(1, 1\)"):
        BitMatrix.from_packed(np.zeros((1, 1), np.uint8), 9)
    with pytest.raises(ValueError, match="column index 3"):
        BitMatrix.from_coordinates([0], [3], (2, 3))
    with pytest.raises(ValueError, match="GiB"):
        BitMatrix.zeros(10**8, 10**8)
    with pytest.raises(IndexError):
        BitMatrix.zeros(2, 2)[[2]]
