"""A fresh pair of processes, one for each side, that take turns on the same matrices."""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...impls.matrix.limits import packed_bytes
from ...impls.solvers.registry import BUILT_IN
from ..planning.plan import Limits
from ..planning.problems import Problem, Recipe, warm_up_problem
from ..planning.sources import Description, Source
from ..running.obstacles import obstacle
from ..running.process import Failure, Process
from ..running.remote import IMPORT_GRACE_SECONDS, OWN_STEP_SECONDS
from .design import Sampling
from .intervals import pair_log_ratio
from .messages import Inputs, Slice
from .sides import Side

WORKER = f"{__package__}.worker"

_MOST_CALLS = 100  # in a slice; each is converted and checked, which may take far longer
_SLICE_BYTES = 1 << 20  # of a slice's matrices, which must stay in the cache as a single one does
_WARM_SECONDS = 0.1  # a call this long has paid off its cold caches
_WARMING_TURNS = 2


@dataclass(eq=False)
class Comparison:
    """One case on both sides. Lists are indexed by side, base first."""

    recipe: Recipe
    name: str
    threads: int
    repeats: int
    sources: list[Source | None]
    failures: list[Failure | None] = field(default_factory=lambda: [None, None])
    seconds: tuple[list[float], ...] = field(default_factory=lambda: ([], []))  # of every turn
    foreign: bool = False  # neither side loaded a file of its own


class Worker:
    """One side's process. If `watch` is set, it notes the files that it loads."""

    def __init__(
        self, side: Side, source: Source, threads: int, limits: Limits, *, watch: bool
    ) -> None:
        self._side, self._source, self._threads, self._watch = side, source, threads, watch
        self._timeout = limits.timeout
        self._process = Process(threads, limits.max_memory, source.variables, WORKER)
        self._description: Description | None = None
        self.files: set[Path] = set()
        self.inputs = Inputs()
        self.tool_calls: set[Path] = set()

    @property
    def alive(self) -> bool:
        return self._process.alive

    def _load(self, request: str, *arguments: object) -> Any:
        seconds = self._timeout + IMPORT_GRACE_SECONDS
        try:
            self._process.ask(seconds, "enter", self._side.place(self._source), self._watch)
            return self._process.ask(seconds, request, self._source, *arguments)
        except Failure as failure:
            raise Failure(failure.status, f"on import: {failure.reason}") from None

    def _note_files(self) -> None:
        if self._watch and self.alive:
            self.files, self.inputs, self.tool_calls = self._process.ask(OWN_STEP_SECONDS, "loaded")

    def names(self) -> list[str]:
        names = self._load("names")
        self._note_files()
        return names

    def begin(self, problem: Problem, *, pinned: bool) -> Slice:
        if self._description is None:
            self._description, _ = self._load("start", self._threads)
        about = self._description
        assert about
        if failure := obstacle(about, problem):
            raise failure
        try:
            if self._watch and self._source.name in BUILT_IN:  # it may compile, off the time limit
                sparse = problem.is_sparse and about.takes_sparse
                warm_up = warm_up_problem(problem.op, sparse=sparse)
                self._process.ask(OWN_STEP_SECONDS, "begin", warm_up)
            first = self._process.ask(self._timeout + IMPORT_GRACE_SECONDS, "begin", problem)
        finally:
            self._note_files()
        if pinned:
            self._process.pin()
        self._rest()
        return first

    def slice(self, calls: int, random_offsets: bool) -> Slice:
        timing = self._process.ask(self._timeout, "slice", calls, random_offsets)
        self._rest()
        return timing

    def _rest(self) -> None:
        if self._threads > 1:  # its helpers may spin for a while
            self._process.pause()

    def close(self) -> None:
        self._process.close()


class Pair:
    """Both sides of one solver, for one round. A side starts again only after a failure."""

    def __init__(
        self, sides: Sequence[Side], limits: Limits, how: Sampling, *, watch: bool
    ) -> None:
        self._sides, self._limits, self._how, self._watch = sides, limits, how, watch
        self._hash_seed = ("PYTHONHASHSEED", str(random.randrange(1, 2**32)))
        self.workers: dict[int, Worker] = {}

    def _start(self, case: Comparison) -> None:
        for side in random.sample((0, 1), 2):
            source = case.sources[side]
            if source and not (side in self.workers and self.workers[side].alive):
                source = replace(source, environment=(*source.environment, self._hash_seed))
                self.workers[side] = Worker(
                    self._sides[side], source, case.threads, self._limits, watch=self._watch
                )

    def _turn(
        self, case: Comparison, order: list[int], problem: Problem | None = None, calls: int = 1
    ) -> dict[int, Slice]:
        """A slice from each side that still answers; the first call, if a problem is given."""
        slices = {}
        for side in (side for side in order if not case.failures[side]):
            try:
                worker = self.workers[side]
                if problem:
                    slices[side] = worker.begin(problem, pinned=self._how.pinned)
                else:
                    slices[side] = worker.slice(calls, self._how.random_offsets)
            except Failure as failure:
                case.failures[side] = failure
        return slices

    def _warm_up(self, case: Comparison, order: list[int], problem: Problem) -> int:
        """Return the calls in a slice. Both sides get the same number, so it favours neither."""
        size = max(1, packed_bytes(case.recipe.rows, case.recipe.cols))
        slices, calls = self._turn(case, order, problem), 1
        known = case.seconds[1][-1:] or [timing.wall for timing in slices.values()]
        for _ in range(_WARMING_TURNS if min(known, default=0) < _WARM_SECONDS else 0):
            slices = self._turn(case, order, calls=calls)
            slowest = max((timing.wall for timing in slices.values()), default=math.inf)
            wanted = math.ceil(self._how.slice_seconds / slowest)
            calls = max(1, min(wanted, _MOST_CALLS, _SLICE_BYTES // size))
        return calls

    def measure(self, case: Comparison, problem: Problem) -> float | None:
        """The pair's log ratio, if both sides answered throughout."""
        self._start(case)
        how, order = self._how, random.sample(list(self.workers), len(self.workers))
        calls = self._warm_up(case, order, problem)
        taken: list[dict[int, float]] = []
        end = time.monotonic() + (0 if case.repeats else how.pair_seconds)
        while len(taken) < (case.repeats or how.fewest_turns) or (
            len(taken[-1]) == 2 and time.monotonic() < end
        ):
            if how.random_order:
                random.shuffle(order)
            slices = self._turn(case, order, calls=calls)
            on_cpu = how.cpu_clock and how.pinned and case.threads == 1
            on_cpu = on_cpu and all(timing.cpu for timing in slices.values())
            taken.append({side: (on_cpu and t.cpu) or t.wall for side, t in slices.items()})
        old, new = ([turn[side] for turn in taken if side in turn] for side in (0, 1))
        case.seconds[0].extend(old)
        case.seconds[1].extend(new)
        both = len(order) == 2 and not any(case.failures)
        return pair_log_ratio(old, new, how.trim) if both else None

    def close(self) -> None:
        for worker in self.workers.values():
            worker.close()
