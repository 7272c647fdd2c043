import oracle
import pytest
import sparse_samples
from hypothesis import given
from scipy.sparse import csr_array

from gf2bench.datasets import bivariate_bicycle, dense, sparse, toric
from gf2bench.impls import rank
from gf2bench.impls.sparse import choice, driver, ones


@given(array=sparse_samples.arrays())
def test_a_scipy_matrix_always_gets_its_rank(array):
    assert choice.rank_of_lists(csr_array(array), 1) == oracle.rank(array)
    assert choice.rank_of_lists(csr_array(array).T, 1) == oracle.rank(array)


def test_a_small_or_dense_matrix_is_turned_away_without_compiled_code(monkeypatch):
    monkeypatch.setattr(ones, "routines", None)
    for matrix in bivariate_bicycle(), dense(2048, 2048), dense(70, 10**5), dense(10**5, 3):
        assert choice.rank_if_cheaper(matrix, 1) is None


def test_a_large_bitmatrix_goes_by_its_density():
    assert choice.rank_if_cheaper(toric(50), 1) == 2499
    assert choice.rank_if_cheaper(sparse(4096, 100), 1) is None
    matrix = sparse(4096, 3)
    matrix[:2] = dense(2, 4096)
    assert choice.rank_if_cheaper(matrix, 1) == rank(matrix, "tuned")


@pytest.mark.parametrize(("per_row", "unused"), [(3, (choice, "packed")), (300, (driver, "Core"))])
def test_a_scipy_matrix_is_packed_only_if_it_is_dense_enough(per_row, unused, monkeypatch):
    monkeypatch.setattr(*unused, None)
    matrix = sparse(2048, per_row, as_csr=True)
    assert choice.rank_of_lists(matrix, 1) == rank(sparse(2048, per_row), "tuned")


@given(array=sparse_samples.arrays())
def test_a_scipy_matrix_can_be_held_to_dense_elimination(array):
    assert (
        rank(csr_array(array), "tuned") == rank(csr_array(array).T, "tuned") == oracle.rank(array)
    )


def test_dense_elimination_of_a_huge_scipy_matrix_is_refused():
    with pytest.raises((ValueError, MemoryError), match="GiB"):
        rank(csr_array((2 * 10**6, 2 * 10**6), dtype="u1"), "tuned")
