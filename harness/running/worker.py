"""The process that hosts one solver. process.py starts it and sends the requests."""

import ctypes
import os
import resource
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection
from typing import Any

from ...impls import Solver
from ..checking.answers import WrongAnswer
from ..planning import sources
from ..planning.problems import Problem, Recipe
from .timer import Sample, Timer

_PR_SET_PDEATHSIG = 1


class Requests:
    _solver: Solver
    _timer: Timer | None = None

    def make(self, recipe: Recipe, prover: str) -> Problem:
        return recipe.make(prover)

    def names(self, source: sources.Source) -> list[str]:
        if source.plugin:
            return [str(kind.name) for kind in sources.plugin_classes(source)]
        return list(sources.registry_of(source).BUILT_IN)

    def local_modules(self) -> list[str]:
        return sources.local_modules()

    def start(self, source: sources.Source, threads: int) -> tuple[sources.Description, float]:
        start = time.perf_counter()
        self._matrix_class = sources.package_of(source).BitMatrix
        self._solver = sources.make(source)
        self._solver.threads = threads
        return sources.describe(self._solver), time.perf_counter() - start

    def pose(self, problem: Problem | None) -> None:
        self._timer = Timer(self._solver, problem, self._matrix_class) if problem else None

    def first(self) -> Sample:
        assert self._timer
        return self._timer.first()

    def sample(self, expected_seconds: float) -> Sample:
        assert self._timer
        return self._timer.sample(expected_seconds)

    def check(self) -> None:
        assert self._timer
        self._timer.check_all()


def _end_with(parent: int) -> None:
    """Never outlive the run, even one that is killed outright."""
    if sys.platform == "linux":  # this works even while a solver hangs holding the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(0)
        return

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()


def _answer(requests: Requests, name: str, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    try:
        return "ok", getattr(requests, name)(*arguments)
    except WrongAnswer as error:
        return "wrong", str(error)
    except MemoryError as error:
        return "out-of-memory", f"MemoryError: {error}".removesuffix(": ")
    except BaseException as error:  # a solver may raise anything, SystemExit included
        return "crashed", f"{type(error).__name__}: {error}"


def serve(requests: Requests) -> None:
    descriptor, parent = map(int, sys.argv[1:])
    _end_with(parent)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.set_inheritable(descriptor, False)
    connection = Connection(descriptor)
    while True:
        try:
            request = connection.recv()
        except EOFError:
            os._exit(0)
        connection.send(_answer(requests, *request))
        del request


if __name__ == "__main__":
    serve(Requests())
