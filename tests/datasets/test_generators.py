import hashlib
from math import comb

import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gf2bench.datasets import dense, low_rank, sparse, structured
from gf2bench.datasets.catalogue import Dataset
from gf2bench.impls import rank

sizes, seeds = st.integers(0, 140), st.integers(0, 2**64)


@given(n=sizes, share=st.floats(0, 1), seed=seeds)
def test_every_row_of_a_sparse_matrix_has_exactly_i_ones(n, share, seed):
    i = round(share * n)
    assert sparse(n, i, seed).to_array().sum(axis=1).tolist() == [i] * n


@given(rows=sizes, cols=sizes, share=st.floats(0, 1), seed=seeds)
def test_a_low_rank_matrix_has_exactly_its_rank(rows, cols, share, seed):
    r = round(share * min(rows, cols))
    array = low_rank(rows, cols, r, seed).to_array()
    assert (array.shape, oracle.rank(array)) == ((rows, cols), r)


def test_ones_are_spread_evenly_over_the_columns():
    assert np.abs(dense(4000, 70).to_array().mean(axis=0) - 0.5).max() < 0.04
    counts = sum(sparse(70, 7, seed).to_array().sum(axis=0) for seed in range(200))
    assert np.abs(counts / 1400 - 1).max() < 0.12


def test_s_n_2_has_rank_near_84_percent():
    assert rank(sparse(4096, 2)) / 4096 == pytest.approx(0.84, abs=0.01)


def test_a_seed_gives_the_same_matrix_in_every_release():
    matrices = dense(100, 130, 1), sparse(100, 5, 1), low_rank(100, 130, 9, 1), low_rank(70, 70, 70)
    digests = [hashlib.sha256(matrix.to_packed()).hexdigest()[:12] for matrix in matrices]
    assert digests == ["8497e6302180", "66d12e7fb76f", "5becb780cd88", "78ef0a306366"]
    assert dense(100, 130, 2) != matrices[0]


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (dense, (-1, 4), "rows must be at least 0"),
        (dense, (4, 4, -1), "seed"),
        (sparse, (4, 5), "cannot hold 5"),
        (low_rank, (4, 9, 5), "cannot have rank 5"),
    ],
)
def test_an_impossible_request_is_named(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)


@pytest.mark.parametrize("side", [2, 3, 8, 31])
def test_the_toric_code_encodes_two_qubits(side):
    checks = structured.toric(side)
    assert checks.shape[1] - 2 * rank(checks) == 2
    assert set(checks.to_array().sum(axis=0)) == {2}


def test_the_bivariate_bicycle_code_encodes_twelve_qubits():
    checks = structured.bivariate_bicycle()
    assert (checks.shape, 144 - 2 * rank(checks)) == ((72, 144), 12)
    assert set(checks.to_array().sum(axis=1)) == {6}


@pytest.mark.parametrize(("r", "m"), [(0, 1), (1, 3), (2, 5), (3, 7), (4, 10)])
def test_reed_muller_codes_have_their_dimension_and_their_dual(r, m):
    code, dual = structured.reed_muller(r, m), structured.reed_muller(m - r - 1, m)
    assert rank(code) == sum(comb(m, i) for i in range(r + 1)) == 2**m - rank(dual)
    assert not oracle.matmul(code.to_array(), dual.to_array().T).any()


def test_lights_out_has_the_published_nullities():
    nullities = [0, 0, 0, 4, 2, 0, 0, 0, 8, 0, 6, 0, 0, 4, 0, 8, 2, 0, 16, 0]  # OEIS A159257
    assert [n * n - rank(structured.lights_out(n)) for n in range(1, 21)] == nullities


@pytest.mark.parametrize(
    "name", ["dense", "sparse:3", "low-rank:2", "toric:3", "reed-muller:1:4", "lights-out:3"]
)
def test_a_dataset_has_the_shape_that_it_announces(name):
    dataset = Dataset.parse(name)
    assert str(dataset) == name
    for shape in dataset.shapes([(8, 8), (4, 9)]):
        assert dataset.build(shape, 0).shape == shape
