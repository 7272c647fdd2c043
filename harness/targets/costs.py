"""The targets outside a campaign: conversion, stacks, memory, start-up and compiling."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from ...datasets import dense
from ...impls import BitMatrix, rank
from ...impls.matrix.limits import memory_bytes
from ..checking.answers import WrongAnswer, proved_rank
from .goals import Outcome
from .stack_loops import available_loops

_ROUNDS = 9
_FIRST_RANK = "from gf2bench.impls import rank; assert rank([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) == 2"
_HUGE = """
import re
from gf2bench.datasets import dense
from gf2bench.harness.check import check_factors
from gf2bench.impls import decompose

def peak():
    return 1024 * int(re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0])

decompose([[1]])
interpreter = peak()
f = decompose(dense(65536, 65536), threads=1, overwrite=True)
print(peak() - interpreter)
check_factors(dense(65536, 65536), f.rank, f.perm, f.L, f.U)
"""


def _in_turns(
    calls: list[Callable[[], Any]], right: Callable[..., Any], rounds: int
) -> list[float]:
    """The median time of each call. `right` judges one round's results."""
    times: list[list[float]] = [[] for _ in calls]
    for _ in range(rounds):
        results = []
        for call, its_times in zip(calls, times, strict=True):
            start = perf_counter()
            results.append(call())
            its_times.append(perf_counter() - start)
        if not right(*results):
            raise WrongAnswer("a timed call gave a wrong answer")
    return [median(its_times) for its_times in times]


def _python(code: str, **variables: str) -> subprocess.CompletedProcess[bytes]:
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, capture_output=True, env=os.environ | variables)


def _succeeded(*processes: subprocess.CompletedProcess[bytes]) -> bool:
    return all(process.returncode == 0 for process in processes)


def _against(what: str, target: float, ours: float, theirs: float, rival: str) -> Outcome:
    detail = f"{1e3 * ours:.4g} ms against {rival} {1e3 * theirs:.4g} ms"
    return Outcome(what, target, ours / theirs, at_most=True, detail=detail)


def _conversion() -> Outcome:
    array = dense(8192, 8192).to_array()
    ours, theirs = _in_turns(
        [lambda: BitMatrix.from_array(array), lambda: np.packbits(array, 1, bitorder="little")],
        lambda matrix, packed: np.array_equal(matrix.to_packed(), packed),
        _ROUNDS,
    )
    return _against("from_array, 8192 × 8192 uint8", 2, ours, theirs, "numpy.packbits")


def _stack() -> Outcome:
    """Each side starts from the same uint8 stack, and the rivals may convert it in bulk."""
    what, count = "rank of 100,000 matrices of 32 × 32", 100_000
    stack = dense(32 * count, 32).to_array().reshape(count, 32, 32)
    proved = [proved_rank(BitMatrix.from_array(matrix)) for matrix in stack[:200]]
    loops = available_loops()
    trial = _in_turns(
        [partial(loop, stack[:200]) for loop in loops.values()],
        lambda *ranks: all(found == proved for found in ranks),
        3,
    )
    name = list(loops)[trial.index(min(trial))]
    ours, theirs = _in_turns([lambda: rank(stack), lambda: loops[name](stack)], np.array_equal, 3)
    return _against(what, 0.1, ours, theirs, f"a loop over {name}")


def _memory() -> Outcome:
    what, packed = "peak memory over the packed matrix, dense 65536, overwrite=True", 65536**2 // 8
    if sys.platform != "linux" or memory_bytes() < 6 * packed:
        return Outcome(what, 1.5, at_most=True)
    process = _python(_HUGE)
    if not _succeeded(process):
        raise WrongAnswer(process.stderr.decode(errors="replace").strip().rpartition("\n")[2])
    used = int(process.stdout)
    detail = f"{used >> 20} MiB beyond the interpreter; the factors passed the check"
    return Outcome(what, 1.5, used / packed, at_most=True, detail=detail)


def _start_up() -> Iterator[Outcome]:
    with tempfile.TemporaryDirectory(prefix="gf2bench-") as cache:

        def first_rank() -> subprocess.CompletedProcess[bytes]:
            return _python(_FIRST_RANK, GF2BENCH_CACHE=cache)

        (cold,) = _in_turns([first_rank], _succeeded, 1)
        warm, numba = _in_turns([first_rank, lambda: _python("import numba")], _succeeded, _ROUNDS)
    yield _against("import and first rank, warm cache", 2, warm, numba, "import numba")
    yield Outcome("import and first rank, empty cache", 30, cold, " s", at_most=True)


def cost_outcomes() -> list[Outcome]:
    return [_conversion(), _stack(), _memory(), *_start_up()]
