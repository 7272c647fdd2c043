"""Time one solver and check its answers. This runs in the worker process, and in pytest."""

import gc
import math
import re
import statistics
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

from ...impls import BitMatrix, Solver
from ..checking.answers import Checker, WrongAnswer
from ..planning.problems import Problem
from ..planning.sources import is_kind

_CLOCK_SECONDS = 20e-6  # the shortest span that one reading of the clock is trusted with
_SAMPLE_SECONDS = 2e-3  # a quick solver is read several times, so that cold caches do not decide
_MOST_READINGS = 15
_MOST_CALLS = 200  # per reading


@dataclass(frozen=True)
class Sample:
    seconds: float  # per call
    calls: int
    convert_seconds: float  # per call
    peak_bytes: int | None = None


class Timer:
    def __init__(self, solver: Solver, problem: Problem, matrix_class: Any = BitMatrix) -> None:
        """`matrix_class` is the BitMatrix of the revision that the solver comes from."""
        self._solver, self._problem, self._matrix_class = solver, problem, matrix_class
        solver.op = problem.op
        self._checker = Checker(problem.op, problem.operands, problem.rank)
        self._unchecked: list[Any] = []

    def prepare(self) -> tuple[Any, float]:
        """A fresh state and the time to convert it. The solver never sees the checker's copy."""
        operands = [_as(self._matrix_class, matrix, copy=True) for matrix in self._problem.operands]
        start = perf_counter()
        state = self._solver.prepare(*operands)
        return state, perf_counter() - start

    def _read(self, calls: int) -> tuple[float, float]:
        states, conversions = zip(*(self.prepare() for _ in range(calls)), strict=True)
        run = self._solver.run
        gc.disable()
        try:
            start = perf_counter()
            outputs = [run(state) for state in states]
            seconds = perf_counter() - start
        finally:
            gc.enable()
        self._unchecked += outputs
        return seconds / calls, min(conversions)

    def first(self) -> Sample:
        """One call, with the memory that it and its conversion take."""
        before = _reset_peak()
        seconds, conversion = self._read(1)
        peak = None if before is None else max(0, _status_bytes("VmHWM") - before)
        return Sample(seconds, 1, conversion, peak)

    def sample(self, expected_seconds: float) -> Sample:
        expected = max(expected_seconds, 1e-9)
        calls = min(_MOST_CALLS, math.ceil(_CLOCK_SECONDS / expected))
        count = min(_MOST_READINGS, math.ceil(_SAMPLE_SECONDS / (calls * expected)))
        times, conversions = zip(*(self._read(calls) for _ in range(count)), strict=True)
        return Sample(statistics.median(times), calls * count, statistics.median(conversions))

    def check_all(self) -> None:
        while self._unchecked:
            self.check(self._unchecked.pop())

    def check(self, output: Any) -> None:
        """Raise WrongAnswer unless this is the right output."""
        if self._problem.op != "decompose":
            answer = self._solver.result(output)
            try:
                matrix = _as(BitMatrix, answer)
            except (TypeError, ValueError) as error:
                raise WrongAnswer(f"the answer is not a matrix over GF(2): {error}") from None
            self._checker.result(matrix)
            return
        self._checker.rank(self._solver.rank(output))
        if is_kind(self._solver, "Factoriser"):
            self._checker.factors(output.perm, _as(BitMatrix, output.L), _as(BitMatrix, output.U))


def _as(matrix_class: Any, matrix: Any, *, copy: bool = False) -> Any:
    if isinstance(matrix, matrix_class):
        return matrix.copy() if copy else matrix
    if hasattr(matrix, "to_packed"):
        return matrix_class.from_packed(matrix.to_packed(), matrix.shape[1])
    return matrix_class.from_array(matrix)


def _status_bytes(name: str) -> int:
    return 1024 * int(re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _reset_peak() -> int | None:
    """Restart Linux's record of peak memory, and return the present use. None elsewhere."""
    try:
        Path("/proc/self/clear_refs").write_text("5")
        return _status_bytes("VmRSS")
    except (OSError, IndexError):
        return None
