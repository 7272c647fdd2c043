"""Measure a revision and the working tree in turns, in fresh processes, on the same matrices."""

import contextlib
import random
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...impls.kernels import choose_kernel
from ...impls.solvers.registry import BUILT_IN, installed, unknown_solver
from ..planning.campaign import DEFAULT_ROUNDS, Campaign, Sweep
from ..planning.plan import Limits, PlannedCase, Task, check_memory, limits_of, recipes_of
from ..planning.problems import Problem, Recipe
from ..planning.sources import Source
from ..running.discovery import plugin_sources, solvers_in
from ..running.process import Failure
from ..running.remote import ProblemMaker, RemoteSolver
from ..running.rounds import obstacle
from .checkout import Side, make_sides, resolve
from .intervals import pair_log_ratio
from .verdicts import Row, SequentialTest, case_label, verdict_on_failure

_TURN_SECONDS = 0.1  # a pair of processes takes its repeats, or at least 3, within this much timing


@dataclass(eq=False)
class Comparison:
    """One case on both sides. Lists are indexed by side, base first."""

    recipe: Recipe
    name: str
    threads: int
    repeats: int
    sources: list[Source | None]
    failures: list[Failure | None] = field(default_factory=lambda: [None, None])
    samples: tuple[list[list[float]], ...] = field(default_factory=lambda: ([], []))  # by process

    def median(self, side: int) -> float | None:
        samples = [sample for process in self.samples[side] for sample in process]
        return statistics.median(samples) if samples and not self.failures[side] else None


def _built_in(side: Side, limits: Limits) -> dict[str, Source]:
    registry = side.adopt(Source(""))
    names = list(BUILT_IN)
    if registry.in_revision:
        with contextlib.suppress(Failure):  # then each case shows the failure
            names = [source.name for source in solvers_in(registry, limits)]
    return {name: replace(registry, name=name) for name in (*names, *installed())}


def _in_plugin(path: str, sides: tuple[Side, Side], limits: Limits) -> list[list[Source]]:
    """The plugin's solvers on each side. A side that fails on import takes the other's names."""
    plugins = [side.adopt(Source("", path)) for side in sides]
    found = [plugin_sources(p, limits) if Path(p.plugin).exists() else [] for p in plugins]
    if not any(found):
        raise ValueError(f"the plugin {path} exists neither here nor in the base revision")
    for source in found[0]:
        sides[0].refuse_leaks(source)
    return [
        [replace(own[0], name=s.name) for s in other] if own and own[0].broken and other else own
        for own, other in (found, found[::-1])
    ]


def _comparisons(campaign: Campaign, sides: tuple[Side, Side], limits: Limits) -> list[Comparison]:
    base, head = (_built_in(side, limits) for side in sides)
    plugins: list[str] = []
    for path in campaign.plugins:
        for offered, sources in zip((base, head), _in_plugin(path, sides, limits), strict=True):
            for source in sources:
                if offered.setdefault(source.name, source) is not source:
                    raise ValueError(f"the name {source.name!r} in {path} is taken already")
                plugins.append(source.name)

    def names(sweep: Sweep) -> list[str]:
        for name in sweep.solvers:
            if name not in base | head:
                raise unknown_solver(name, list(base | head))
        others = [] if set(plugins) & set(sweep.solvers) else plugins
        return list(dict.fromkeys([*sweep.solvers, *others])) or ["tuned"]

    return [
        Comparison(recipe, name, sweep.threads, sweep.repeats, [base.get(name), head.get(name)])
        for sweep, recipes in zip(campaign.sweeps, recipes_of(campaign), strict=True)
        for name in names(sweep)
        for recipe in recipes
    ]


def _take_turns(
    comparison: Comparison, problem: Problem, solvers: dict[int, RemoteSolver]
) -> float | None:
    """Alternate the sides in random order. Return the pair's log ratio, if both answered.

    Turn 0 starts and warms both sides, so that nothing is timed while the other still loads.
    """
    expected, taken = {}, {side: list[float]() for side in solvers}
    spent = 0.0
    for turn in range((comparison.repeats or DEFAULT_ROUNDS) + 1):
        for side in random.sample(list(solvers), len(solvers)):
            if comparison.failures[side]:
                continue
            try:
                if turn == 0:
                    if failure := obstacle(solvers[side].describe(), problem):
                        raise failure
                    expected[side] = solvers[side].begin(problem).seconds
                else:
                    sample = solvers[side].sample(expected[side])
                    taken[side].append(sample.seconds)
                    spent += sample.seconds * sample.calls
            except Failure as failure:
                comparison.failures[side] = failure
        if turn == 1:  # both sides get the same batch, so that it favours neither
            quickest = min((samples[0] for samples in taken.values() if samples), default=0.0)
            expected = dict.fromkeys(expected, quickest)
        if turn >= 3 and spent > _TURN_SECONDS:
            break
    for side, samples in taken.items():
        comparison.samples[side].append(samples)
    both = len(solvers) == 2 and not any(comparison.failures)
    return pair_log_ratio(taken[0], taken[1]) if both else None


def _one_round(
    comparisons: list[Comparison], problems: dict[Recipe, Problem], limits: Limits
) -> dict[Comparison, float]:
    """A fresh pair of processes for each solver."""
    found = {}
    for solver in dict.fromkeys(
        (comparison.name, comparison.threads) for comparison in comparisons
    ):
        running: dict[int, RemoteSolver] = {}
        try:
            for comparison in (
                comparison
                for comparison in comparisons
                if (comparison.name, comparison.threads) == solver
            ):
                for side in random.sample((0, 1), 2):
                    source = comparison.sources[side]
                    if source and not (side in running and running[side].alive):
                        running[side] = RemoteSolver(source, comparison.threads, limits)
                log_ratio = _take_turns(comparison, problems[comparison.recipe], running)
                if log_ratio is not None:
                    found[comparison] = log_ratio
        finally:
            for process in running.values():
                process.close()
    return found


def _row(comparison: Comparison, test: SequentialTest[Comparison]) -> Row:
    r = comparison.recipe
    label = case_label(r.op, comparison.name, r.dataset, r.rows, r.cols, comparison.threads)
    old, new = comparison.median(0), comparison.median(1)
    if failure := comparison.failures[1]:
        verdict = verdict_on_failure(failure.status)
        return Row(label, verdict, old, note=f"{failure.status}: {failure.reason}")
    if new is None:
        return Row(label, "removed", old)
    if old is None:
        if failure := comparison.failures[0]:
            return Row(label, "inconclusive", None, new, note=f"base: {failure.reason}")
        return Row(label, "new", None, new)
    note = f"{test.pairs(comparison)} pairs of processes"
    return Row(label, test.verdict(comparison), old, new, test.ratio(comparison), note)


def _problems(comparisons: list[Comparison]) -> dict[Recipe, Problem]:
    problems = {}
    with contextlib.closing(ProblemMaker()) as maker:
        for comparison in comparisons:
            try:
                if comparison.recipe not in problems:
                    problems[comparison.recipe] = maker.make(comparison.recipe)
            except Failure as failure:
                comparison.failures[1] = failure
    return problems


def regress(
    repository: Path,
    revision: str,
    campaign: Campaign,
    threshold: float,
    max_seconds: float,
    announce: Callable[[int], object] = lambda open_cases: None,
) -> tuple[list[Row], list[Comparison]]:
    choose_kernel()  # a bad GF2BENCH_KERNEL is the user's mistake, not a broken revision
    commit, limits = resolve(repository, revision), limits_of(campaign)
    with tempfile.TemporaryDirectory(prefix="gf2bench-") as scratch:
        comparisons = _comparisons(campaign, make_sides(repository, commit, Path(scratch)), limits)
        two = (PlannedCase(Source(""), 1, 1),) * 2
        check_memory(Task(comparison.recipe, two, 0) for comparison in comparisons)
        problems = _problems(comparisons)
        test = SequentialTest(
            [comparison for comparison in comparisons if comparison.recipe in problems], threshold
        )
        deadline = None

        def measure(open_comparisons: list[Comparison]) -> dict[Comparison, float]:
            nonlocal deadline
            announce(len(open_comparisons))
            found = _one_round(open_comparisons, problems, limits)
            deadline = deadline or time.monotonic() + max_seconds  # the first round may compile
            return found

        test.run(measure, lambda: deadline is None or time.monotonic() < deadline)
    return [_row(comparison, test) for comparison in comparisons], comparisons
