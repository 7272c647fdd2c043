"""`pytest --benchmark-only`: every available solver on each matrix, one table per matrix."""

from functools import cache

import pytest

from gf2bench.harness.planning.problems import Recipe
from gf2bench.harness.planning.sources import describe
from gf2bench.harness.running.timer import Timer
from gf2bench.impls.solvers.registry import STANDARD, make_solver

MATRICES = [
    *(("dense", n) for n in (256, 1024, 2048, 4096)),
    *((f"sparse:{i}", n) for i, n in ((2, 1024), (10, 1024), (40, 1024), (3, 4096))),
    ("low-rank:64", 4096),
]
SECONDS_PER_CASE = 0.6
ROUNDS = 3, 200  # at least, at most
# These keep a byte or a word per entry, and take tens of seconds a call at the larger sizes.
LARGEST = {"galois": 2048, "flint": 2048}


@cache
def problem_for(dataset, n):
    return Recipe("decompose", dataset, n, n, seed=0).make()


@pytest.mark.parametrize("name", STANDARD)
@pytest.mark.parametrize(("dataset", "n"), MATRICES)
def test_decompose(benchmark, dataset, n, name):
    solver = make_solver(name)
    about = describe(solver)
    if about.unavailable:
        pytest.skip(about.unavailable)
    if n > LARGEST.get(name, n):
        pytest.skip(f"{name} is too slow here above n = {LARGEST[name]}")

    Timer(solver, problem_for("dense", 128)).first()  # compiles
    problem = problem_for(dataset, n)
    timer, outputs, checked = Timer(solver, problem), [], []
    first = timer.first()
    timer.check_all()

    def check():
        while outputs:
            timer.check(outputs.pop())
            checked.append(True)

    def setup():
        check()
        return (timer.prepare()[0],), {}

    rounds = int(SECONDS_PER_CASE / (first.seconds + first.convert_seconds + 1e-9 * n * n))
    rounds = 1 if benchmark.disabled else min(max(rounds, ROUNDS[0]), ROUNDS[1])
    benchmark.group = f"{dataset} {n} × {n}"
    benchmark.extra_info.update(op="decompose", solver=name, dataset=dataset, rows=n, cols=n)
    benchmark.extra_info.update(threads=1, seed=0, rank=problem.rank, verified=False)
    benchmark.extra_info.update(outside=about.outside, computes=about.computes, build=about.build)
    benchmark.pedantic(lambda state: outputs.append(solver.run(state)), setup=setup, rounds=rounds)
    check()
    assert len(checked) >= rounds
    benchmark.extra_info["verified"] = True
