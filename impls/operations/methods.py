"""Solvers that the public functions are asked for by name."""

from ..blocks.threads import thread_count
from ..solvers.solver import Solver


def ready(name: str, threads: int | None) -> Solver:
    from ..solvers.registry import make_solver  # the adapters take a while to import

    solver = make_solver(name)
    if reason := solver.unavailable():
        raise ValueError(f"the solver {name!r} is unavailable: {reason}")
    solver.threads, solver.trials = thread_count(threads), False
    return solver
