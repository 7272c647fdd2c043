"""The docstrings of the operations, and the tables for moving from other libraries."""

import doctest
import importlib
import re
from pathlib import Path

import galois
import numpy as np
import oracle
import pytest
import scipy.sparse

import gf2bench as gf2

PAGE = Path(__file__).parents[3] / "docs/recipes.md"
ROWS = re.findall(r"^\| `(.+)` \| `(.+)` \| (.+) \|$", PAGE.read_text(), re.MULTILINE)

A = oracle.awkward("low rank", 9, 14, seed=4)[[0, 0, 1, 2, 3, 4, 5, 6, 7]]
LOWER, UPPER = (np.tril(oracle.bits(9, 9, seed), -1) + np.eye(9, dtype="u1") for seed in (1, 2))
S = oracle.matmul(LOWER, UPPER.T)[::-1].copy()


def evaluate(code, make, vector, **names):
    names |= {"A": make(A), "S": make(S), "b": vector(oracle.bits(1, 9)[0]), "array": A, "n": 9}
    value = eval(code, {"np": np, "galois": galois, "gf2": gf2, **names})
    return value.toarray() if scipy.sparse.issparse(value) else np.asarray(value)


def test_every_row_of_the_tables_is_run():
    assert len(ROWS) == PAGE.read_text().count("\n| ") - 2 > 20
    assert 2 < oracle.rank(A) < 8


@pytest.mark.parametrize(("theirs", "ours", "agreement"), ROWS, ids=[row[0] for row in ROWS])
def test_a_call_agrees_with_the_one_that_it_replaces(theirs, ours, agreement, require):
    if theirs.startswith("mod2"):
        require("ldpc")
        expected = evaluate(theirs, np.array, np.array, mod2=importlib.import_module("ldpc.mod2"))
    else:
        expected = evaluate(theirs, galois.GF2, galois.GF2)
    found = evaluate(ours, gf2.BitMatrix.from_array, np.array)
    if agreement == "the span":
        expected = oracle.rref(expected)[: oracle.rank(expected)]
        found = oracle.rref(found)
    assert np.array_equal(found, expected)


@pytest.mark.parametrize(
    "module",
    [
        "matrix.csr",
        *(f"operations.{m}" for m in ["assembly", "echelon_form", "independence", "rowspace"]),
    ],
)
def test_the_examples_in_docstrings_run(module):
    result = doctest.testmod(importlib.import_module(f"gf2bench.impls.{module}"))
    assert (result.failed, result.attempted > 0) == (0, True)
