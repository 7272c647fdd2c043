"""`pytest --benchmark-only`: every available solver on each matrix, one table per matrix."""

from functools import cache

import pytest

from gf2bench.datasets.catalogue import Dataset
from gf2bench.impls.solvers.registry import BUILT_IN, STANDARD, make_solver

MATRICES = [
    *(("dense", n) for n in (256, 1024, 2048, 4096)),
    *((f"sparse:{i}", n) for i, n in ((2, 1024), (10, 1024), (40, 1024), (3, 4096))),
    ("low-rank:64", 4096),
]
# These keep a byte or a word per entry, and take tens of seconds a call at the larger sizes.
LARGEST = {"galois": 2048, "flint": 2048}


@cache
def matrix_for(dataset, n):
    return Dataset.parse(dataset).build((n, n), 0)


@pytest.mark.benchmark(max_time=0.6, min_rounds=3)
@pytest.mark.parametrize("name", [name for name in STANDARD if "decompose" in BUILT_IN[name]().ops])
@pytest.mark.parametrize(("dataset", "n"), MATRICES)
def test_decompose(gf2_benchmark, dataset, n, name):
    if n > LARGEST.get(name, n):
        pytest.skip(f"{name} is too slow here above n = {LARGEST[name]}")
    gf2_benchmark(make_solver(name), matrix_for(dataset, n), "decompose", dataset=dataset)
