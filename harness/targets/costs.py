"""The targets outside a campaign: conversion, stacks, memory, start-up and compiling."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...datasets import dense
from ...impls import BitMatrix, rank
from ...impls.matrix.limits import memory_bytes
from ..checking.answers import WrongAnswer, proved_rank
from .goals import Outcome
from .stack_loops import available_loops
from .turns import Side, equals, in_turns, outcome

_FIRST_RANK = "from gf2bench.impls import rank; assert rank([[0, 1, 1], [1, 0, 1], [1, 1, 0]]) == 2"
_HUGE = """
import re
from gf2bench.datasets import dense
from gf2bench.harness.checking.answers import check_factors
from gf2bench.impls import decompose

def peak():
    return 1024 * int(re.findall(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[0])

decompose([[1]])
interpreter = peak()
f = decompose(dense(65536, 65536), threads=1, overwrite=True)
print(peak() - interpreter)
check_factors(dense(65536, 65536), f.rank, f.perm, f.L, f.U)
"""


def _python(code: str, **variables: str) -> subprocess.CompletedProcess[bytes]:
    command = [sys.executable, "-P", "-c", code]
    return subprocess.run(command, capture_output=True, env=os.environ | variables)


def _succeeded(process: subprocess.CompletedProcess[bytes]) -> bool:
    return process.returncode == 0


def _conversion() -> Outcome:
    matrix = dense(8192, 8192)
    array, right = matrix.to_array(), equals(matrix)
    sides = [
        Side("from_array", partial(BitMatrix.from_array, array), right),
        Side("numpy.packbits", partial(np.packbits, array, 1, bitorder="little"), right),
    ]
    return outcome("from_array, 8192 × 8192 uint8", 2, sides, in_turns(sides), at_most=True)


def _stack() -> Outcome:
    """Each side starts from the same uint8 stack, and the rivals may convert it in bulk."""
    what, count = "rank of 100,000 matrices of 32 × 32", 100_000
    stack = dense(32 * count, 32).to_array().reshape(count, 32, 32)
    proved = equals([proved_rank(BitMatrix.from_array(matrix)) for matrix in stack[:200]])
    loops = available_loops()
    trials = [Side(name, partial(loop, stack[:200]), proved) for name, loop in loops.items()]
    name = trials[int(np.median(in_turns(trials, 3), axis=0).argmin())].name
    same = equals(rank(stack))
    sides = [
        Side("rank", partial(rank, stack), same),
        Side(f"a loop over {name}", partial(loops[name], stack), same),
    ]
    return outcome(what, 0.1, sides, in_turns(sides, 3), at_most=True)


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
        sides = [
            Side("gf2bench", partial(_python, _FIRST_RANK, GF2BENCH_CACHE=cache), _succeeded),
            Side("import numba", partial(_python, "import numba"), _succeeded),
        ]
        cold, warm = sides[0].seconds(), in_turns(sides)
    yield outcome("import and first rank, warm cache", 2, sides, warm, at_most=True)
    yield Outcome("import and first rank, empty cache", 30, cold, " s", at_most=True)


def cost_outcomes() -> Iterator[Outcome]:
    yield from (measure() for measure in (_conversion, _stack, _memory))
    yield from _start_up()
