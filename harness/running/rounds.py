"""Measure all the solvers of one matrix on this host, with their repeats interleaved."""

import contextlib
import random
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ..planning.campaign import DEFAULT_ROUNDS
from ..planning.plan import Limits, PlannedCase, Task
from ..planning.problems import Problem
from ..planning.sources import Description, Source
from ..storage.records import Case
from ..storage.summary import with_times
from .process import Failure
from .remote import ProblemMaker, RemoteSolver
from .timer import Sample

# A first call this long has paid off its cold caches, and counts as a sample.
_WARM_SECONDS = 0.2

# Unless the repeats are stated, the solvers of a matrix share this much of each round equally,
# and a quick one fills its part with further samples.
_ROUND_SECONDS = 0.4
_MOST_TURNS = 30


@dataclass(eq=False)
class _Run:
    """A case in progress."""

    entry: PlannedCase
    case: Case
    solver: RemoteSolver
    samples: list[Sample] = field(default_factory=list)
    first: Sample | None = None
    turns: int = 1  # samples a round

    def step(self, problem: Problem, share_seconds: float) -> None:
        if self.first is None:
            self.first = self.solver.begin(problem)
            if self.first.seconds >= _WARM_SECONDS:
                self.samples.append(self.first)
                return
        quickest = min(sample.seconds for sample in (self.first, *self.samples))
        start = time.perf_counter()
        self.samples.append(self.solver.sample(quickest))
        if len(self.samples) == 1 and not self.entry.repeats:
            fitting = int(share_seconds / (time.perf_counter() - start))
            self.turns = min(max(fitting, 1), _MOST_TURNS)

    def done(self, budget: float) -> bool:
        costs = [
            (sample.seconds + sample.convert_seconds) * sample.calls for sample in self.samples
        ]
        wanted = self.entry.repeats or DEFAULT_ROUNDS * self.turns
        return len(costs) >= wanted or sum(costs) + min(costs) > budget

    def finished(self, problem: Problem) -> Case:
        assert self.first
        case = replace(
            self.case,
            rank=problem.rank,
            verified=True,
            batch=self.samples[-1].calls,
            peak_bytes=self.first.peak_bytes,
            convert_seconds=statistics.median(sample.convert_seconds for sample in self.samples),
            first_call_seconds=self.solver.first_call_seconds[problem.op],
        )
        return with_times(case, [sample.seconds for sample in self.samples])


def _failed(case: Case, failure: Failure) -> Case:
    return replace(case, status=failure.status, reason=failure.reason)


def obstacle(description: Description, problem: Problem) -> Failure | None:
    """Why this solver is not asked this problem, if it is not."""
    op = problem.op
    if description.unavailable:
        return Failure("unavailable", description.unavailable)
    if op not in description.ops:
        return Failure("skipped", f"it does not offer {op}")
    if 0 in problem.operands[0].shape and not description.takes_empty:
        return Failure("skipped", "outside libraries are not given empty matrices")
    if not problem.invertible and op == "inverse":
        return Failure("skipped", "the matrix has no inverse")
    if not problem.invertible and op in description.needs_invertible:
        return Failure("skipped", f"its {op} needs an invertible matrix")
    return None


class SolverPool(contextlib.AbstractContextManager["SolverPool"]):
    """The worker processes of one host. They are kept from one matrix to the next."""

    def __init__(self, host: str, limits: Limits) -> None:
        self._host, self._limits, self._maker = host, limits, ProblemMaker()
        self._solvers: dict[tuple[Source, int], RemoteSolver] = {}

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._maker.close()
        while self._solvers:
            self._solvers.popitem()[1].close()

    def _solver(self, entry: PlannedCase) -> RemoteSolver:
        key = entry.source, entry.threads
        if key not in self._solvers or not self._solvers[key].alive:
            self._solvers[key] = RemoteSolver(*key, self._limits)
        return self._solvers[key]

    def measure(self, task: Task) -> Iterator[Case]:
        """Yield each case as soon as it is finished."""
        try:
            problem = self._maker.make(task.recipe)
        except Failure as failure:
            for entry in task.planned:
                yield _failed(task.blank_case(entry, self._host), failure)
            return
        runs = []
        for entry in task.planned:
            case, solver = task.blank_case(entry, self._host), self._solver(entry)
            try:
                about = solver.describe()
                computes = about.computes if problem.op == "decompose" else problem.op
                case = replace(case, outside=about.outside, computes=computes, build=about.build)
                if reason := obstacle(about, problem):
                    raise reason
                if entry.over_budget:
                    raise Failure("skipped", entry.over_budget)
            except Failure as failure:
                yield _failed(case, failure)
            else:
                runs.append(_Run(entry, case, solver))

        order, share = random.Random(task.recipe.seed), _ROUND_SECONDS / max(len(runs), 1)
        while runs:
            turns = [run for run in runs for _ in range(run.turns)]
            for run in order.sample(turns, len(turns)):
                if run not in runs:
                    continue
                try:
                    run.step(problem, share)
                    if not run.done(task.budget):
                        continue
                    case = run.finished(problem)
                except Failure as failure:
                    case = _failed(run.case, failure)
                runs.remove(run)
                yield case
                run.solver.release()
