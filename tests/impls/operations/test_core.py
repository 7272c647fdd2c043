import copy
import pickle

import galois
import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.linalg import LinAlgError

from gf2bench.datasets import dense, low_rank
from gf2bench.impls import BitMatrix, decompose, inverse, matmul, nullspace, rank, rref, solve
from gf2bench.impls.blocks import engine
from gf2bench.impls.kernels import KERNELS
from gf2bench.impls.matrix.bitmatrix import identity

small = st.integers(1, 140)
seeds = st.integers(0, 2**32)


@pytest.fixture(params=[name for name, k in KERNELS.items() if k.unavailable() is None])
def kernel(request, monkeypatch):
    monkeypatch.setenv("GF2BENCH_KERNEL", request.param)


@given(a=oracle.matrices, cols=st.integers(0, 700), seed=seeds)
def test_matmul_is_the_integer_product_mod_2(kernel, a, cols, seed):
    b = oracle.bits(a.shape[1], cols, seed)
    assert np.array_equal(matmul(a, b), oracle.matmul(a, b))


@given(a=oracle.matrices)
def test_rref_and_nullspace_match_the_oracle(kernel, a):
    reduced, basis = oracle.rref(a), nullspace(a)
    assert np.array_equal(rref(a), reduced)
    assert basis.shape == (a.shape[1] - reduced.any(axis=1).sum(), a.shape[1])
    assert oracle.rank(basis) == len(basis)
    assert not oracle.matmul(a, basis.T).any()


@given(a=oracle.matrices, sides=st.integers(0, 600), seed=seeds)
def test_solve_finds_a_solution_whenever_there_is_one(kernel, a, sides, seed):
    b = oracle.matmul(a, oracle.bits(a.shape[1], sides, seed))
    assert np.array_equal(oracle.matmul(a, solve(a, b)), b)


@given(a=oracle.matrices, seed=seeds)
def test_solve_refuses_exactly_the_right_sides_that_raise_the_rank(a, seed):
    b = oracle.bits(len(a), 1, seed)
    if oracle.rank(np.hstack([a, b])) > oracle.rank(a):
        with pytest.raises(LinAlgError, match="no solution"):
            solve(a, b)
    else:
        assert np.array_equal(oracle.matmul(a, solve(a, b)), b)


@settings(max_examples=25)
@given(kind=st.sampled_from(oracle.KINDS), rows=small, cols=small, seed=seeds)
def test_each_operation_agrees_with_galois(kind, rows, cols, seed):
    a = galois.GF2(oracle.awkward(kind, rows, cols, seed))
    b = galois.GF2(oracle.bits(cols, 9, seed))
    square = galois.GF2(low_rank(cols, cols, cols, seed).to_array())
    assert rank(a) == np.linalg.matrix_rank(a)
    assert np.array_equal(matmul(a, b), a @ b)
    assert np.array_equal(rref(a), a.row_reduce())
    assert np.array_equal(rref(nullspace(a)), a.null_space())
    assert np.array_equal(inverse(square), np.linalg.inv(square))
    assert np.array_equal(solve(square, b), np.linalg.solve(square, b))


@pytest.mark.parametrize("solver", ["tuned", "block32", "block64", "block128-rec", "naive"])
@settings(max_examples=20)
@given(a=oracle.matrices)
def test_a_decomposition_can_be_used_again(solver, a):
    f, b = decompose(a, solver), oracle.matmul(a, oracle.bits(a.shape[1], 3))
    assert f.pivots.tolist() == [row.argmax() for row in oracle.rref(a) if row.any()]
    assert f.nullspace() == nullspace(a)
    for _ in range(2):
        assert np.array_equal(f.solve(b), solve(a, b))
        assert np.array_equal(f.solve(b[:, 0]), solve(a, b)[:, 0])
    oracle.assert_factors(a, f)


def test_threads_do_not_change_any_answer(monkeypatch):
    square, wide = low_rank(1100, 1100, 1100), low_rank(1100, 2000, 700)
    calls = [(inverse, square), (rref, wide), (nullspace, wide), (matmul, square, wide)]
    calls += [(solve, square, wide), (matmul, wide.T, dense(1100, 3))]
    expected = [call(*arguments, threads=1) for call, *arguments in calls]
    monkeypatch.setattr(engine, "WORK_PER_THREAD", 1 << 12)
    assert [call(*arguments, threads=3) for call, *arguments in calls] == expected


def test_an_inverse_large_enough_for_strassen_is_right(monkeypatch):
    monkeypatch.setenv("GF2BENCH_KERNEL", "portable")
    n = 2 * KERNELS["portable"].strassen_from + 131
    a, x = low_rank(n, n, n), dense(n, 64)
    assert inverse(a) @ (a @ x) == x


def test_the_cases_that_other_libraries_get_wrong():
    assert rank([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) == 2
    assert rank([[2, 0], [0, -1]]) == 1
    assert matmul(np.ones((1, 256)), np.ones((256, 1))).tolist() == [[0]]
    assert solve([[1], [0]], [1, 0]).tolist() == [1]
    assert nullspace(np.eye(3)).shape == (0, 3)
    with pytest.raises(LinAlgError):
        solve([[1], [1]], [1, 0])


def test_empty_matrices_give_empty_results():
    wide, tall = np.zeros((0, 5)), np.zeros((5, 0))
    assert rank(wide) == rank(tall) == 0
    assert rref(wide).shape == (0, 5)
    assert rref(tall).shape == (5, 0)
    assert np.array_equal(nullspace(wide), np.eye(5))
    assert nullspace(tall).shape == (0, 0)
    assert matmul(wide, tall).shape == (0, 0)
    assert np.array_equal(matmul(tall, wide), np.zeros((5, 5)))
    assert solve(wide, np.zeros(0)).tolist() == [0] * 5
    assert solve(tall, np.zeros(5)).shape == (0,)
    assert inverse(np.zeros((0, 0))).shape == (0, 0)


@pytest.mark.parametrize("a", [[[1, 1], [1, 1]], [[1, 0, 0], [0, 1, 0]], np.zeros((0, 5))])
def test_only_a_square_matrix_of_full_rank_has_an_inverse(a):
    with pytest.raises(LinAlgError, match="has no inverse"):
        inverse(a)


def test_shapes_that_do_not_fit_are_named():
    with pytest.raises(ValueError, match="2 × 3 matrix by a 2 × 3"):
        matmul(np.ones((2, 3)), np.ones((2, 3)))
    with pytest.raises(ValueError, match="2 rows, but the right side has 3"):
        solve(np.eye(2), [1, 0, 1])
    with pytest.raises(LinAlgError, match="column 70"):
        solve([[0]], [[0] * 70 + [1]])


@pytest.mark.parametrize("form", [BitMatrix.from_array, np.array])
def test_inputs_are_unchanged_and_answers_come_in_their_form(form):
    array = low_rank(70, 70, 70).to_array()
    a, b = form(array), form(array)
    for answer in (rref(a), nullspace(a), inverse(a), solve(a, b), matmul(a, b)):
        assert type(answer) is type(a)
        assert np.asarray(answer).dtype == np.uint8
    assert rank(a) == decompose(a).rank == 70
    assert np.array_equal(a, array)
    assert np.array_equal(b, array)


def test_vectors_multiply_as_in_numpy_but_over_gf2():
    a = identity(3)
    assert (a @ [1, 0, 1]).tolist() == ([1, 0, 1] @ a).tolist() == [1, 0, 1]
    assert matmul([1, 1], [1, 1]) == 0
    assert np.ones((1, 2), int) @ BitMatrix.from_array([[1], [1]]) == [[0]]


@given(
    kind=st.sampled_from(oracle.KINDS),
    count=st.integers(0, 40),
    rows=st.integers(0, 70),
    cols=st.integers(0, 70),
)
def test_a_stack_gives_the_rank_of_each_matrix(kind, count, rows, cols):
    matrices = [oracle.awkward(kind, rows, cols, seed) for seed in range(count)]
    stack = np.array(matrices, np.uint8).reshape(count, rows, cols)
    assert rank(stack).tolist() == [oracle.rank(matrix) for matrix in matrices]


def test_a_long_stack_keeps_its_leading_shape():
    stack = oracle.bits(3 * 700 * 32, 32).reshape(3, 700, 32, 32)
    assert np.array_equal(rank(stack), rank(stack, "naive"))
    assert rank(stack).shape == (3, 700)


def test_a_bad_entry_in_a_stack_names_its_matrix():
    stack = np.zeros((3, 2, 2))
    stack[2, 1, 0] = 0.5
    with pytest.raises(ValueError, match=r"matrix 2 of the stack, the entry 0\.5 at row 1, col"):
        rank(stack)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda f: pickle.loads(pickle.dumps(f))])
def test_a_copy_of_a_decomposition_does_not_depend_on_the_original(clone):
    a = low_rank(300, 300, 250)
    f = decompose(a)
    assert len(f.pivots) == 250
    g = clone(f)
    f._packed.starts[:] = 0  # as if its memory had been freed and used again
    assert g.nullspace() == nullspace(a)
