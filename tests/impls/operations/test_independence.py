import numpy as np
import oracle
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

from gf2bench.impls import BitMatrix, complement, independent_rows, left_nullspace

pack = BitMatrix.from_array
forms = st.sampled_from([np.array, pack, scipy.sparse.csr_array])


def new_rows(array):
    """By the usual loop on Python integers."""
    basis, found = {}, []
    for i, row in enumerate(array):
        value = sum(1 << int(j) for j in np.flatnonzero(row))
        while value.bit_length() in basis:
            value ^= basis[value.bit_length()]
        if value:
            basis[value.bit_length()] = value
            found.append(i)
    return found


@given(array=oracle.matrices, form=forms)
def test_independent_rows_are_those_that_raise_the_rank(array, form):
    rows = independent_rows(form(array))
    assert (rows.tolist(), rows.dtype) == (new_rows(array), np.int64)


@given(array=oracle.matrices, share=st.floats(0, 1), first=forms, second=forms)
def test_the_complement_is_the_rows_of_b_that_raise_the_rank(array, share, first, second):
    cut = int(share * len(array))
    result = complement(first(array[:cut]), second(array[cut:]))
    assert type(result) is (BitMatrix if pack in (first, second) else np.ndarray)
    assert np.array_equal(result, array[[i for i in new_rows(array) if i >= cut]])


def test_a_complement_needs_equal_widths():
    with pytest.raises(ValueError, match="A has 2 columns, but B has 3"):
        complement([[1, 0]], [[1, 0, 0]])


@given(array=oracle.matrices, form=forms)
def test_the_left_null_space_is_a_basis_of_the_relations_between_rows(array, form):
    result = left_nullspace(form(array))
    assert type(result) is (BitMatrix if form is pack else np.ndarray)
    basis = np.asarray(result)
    assert basis.shape == (len(array) - len(new_rows(array)), len(array))
    assert len(new_rows(basis)) == len(basis)
    assert not oracle.matmul(basis, array).any()
