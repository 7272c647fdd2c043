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
from ...impls.registry import BUILT_IN, installed, unknown_solver
from ..bench import obstacle
from ..campaign import DEFAULT_ROUNDS, Campaign, Sweep
from ..plan import Entrant, Task, check_memory, limits_of, plugin_sources, recipes_of
from ..problems import Problem, Recipe
from ..process import Failure
from ..remote import Limits, Referee, RemoteSolver, solvers_in
from ..sources import Source
from .checkout import Side, make_sides, resolve
from .intervals import pair_log_ratio
from .verdicts import Inquiry, Row, case_label, verdict_on_failure

_TURN_SECONDS = 0.1  # a pair of processes takes its repeats, or at least 3, within this much timing


@dataclass(eq=False)
class Duel:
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


def _duels(campaign: Campaign, sides: tuple[Side, Side], limits: Limits) -> list[Duel]:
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
        Duel(recipe, name, sweep.threads, sweep.repeats, [base.get(name), head.get(name)])
        for sweep, recipes in zip(campaign.sweeps, recipes_of(campaign), strict=True)
        for name in names(sweep)
        for recipe in recipes
    ]


def _take_turns(duel: Duel, problem: Problem, solvers: dict[int, RemoteSolver]) -> float | None:
    """Alternate the sides in random order. Return the pair's log ratio, if both answered.

    Turn 0 starts and warms both sides, so that nothing is timed while the other still loads.
    """
    expected, taken = {}, {side: list[float]() for side in solvers}
    spent = 0.0
    for turn in range((duel.repeats or DEFAULT_ROUNDS) + 1):
        for side in random.sample(list(solvers), len(solvers)):
            if duel.failures[side]:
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
                duel.failures[side] = failure
        if turn == 1:  # both sides get the same batch, so that it favours neither
            quickest = min((samples[0] for samples in taken.values() if samples), default=0.0)
            expected = dict.fromkeys(expected, quickest)
        if turn >= 3 and spent > _TURN_SECONDS:
            break
    for side, samples in taken.items():
        duel.samples[side].append(samples)
    both = len(solvers) == 2 and not any(duel.failures)
    return pair_log_ratio(taken[0], taken[1]) if both else None


def _one_round(
    duels: list[Duel], problems: dict[Recipe, Problem], limits: Limits
) -> dict[Duel, float]:
    """A fresh pair of processes for each solver."""
    found = {}
    for solver in dict.fromkeys((duel.name, duel.threads) for duel in duels):
        running: dict[int, RemoteSolver] = {}
        try:
            for duel in (duel for duel in duels if (duel.name, duel.threads) == solver):
                for side in random.sample((0, 1), 2):
                    source = duel.sources[side]
                    if source and not (side in running and running[side].alive):
                        running[side] = RemoteSolver(source, duel.threads, limits)
                log_ratio = _take_turns(duel, problems[duel.recipe], running)
                if log_ratio is not None:
                    found[duel] = log_ratio
        finally:
            for process in running.values():
                process.close()
    return found


def _row(duel: Duel, inquiry: Inquiry[Duel]) -> Row:
    r = duel.recipe
    label = case_label(r.op, duel.name, r.dataset, r.rows, r.cols, duel.threads)
    old, new = duel.median(0), duel.median(1)
    if failure := duel.failures[1]:
        verdict = verdict_on_failure(failure.status)
        return Row(label, verdict, old, note=f"{failure.status}: {failure.reason}")
    if new is None:
        return Row(label, "removed", old)
    if old is None:
        if failure := duel.failures[0]:
            return Row(label, "inconclusive", None, new, note=f"base: {failure.reason}")
        return Row(label, "new", None, new)
    note = f"{inquiry.pairs(duel)} pairs of processes"
    return Row(label, inquiry.verdict(duel), old, new, inquiry.ratio(duel), note)


def _problems(duels: list[Duel]) -> dict[Recipe, Problem]:
    problems = {}
    with contextlib.closing(Referee()) as referee:
        for duel in duels:
            try:
                if duel.recipe not in problems:
                    problems[duel.recipe] = referee.make(duel.recipe)
            except Failure as failure:
                duel.failures[1] = failure
    return problems


def regress(
    repository: Path,
    revision: str,
    campaign: Campaign,
    threshold: float,
    max_seconds: float,
    announce: Callable[[int], object] = lambda open_cases: None,
) -> tuple[list[Row], list[Duel]]:
    choose_kernel()  # a bad GF2BENCH_KERNEL is the user's mistake, not a broken revision
    commit, limits = resolve(repository, revision), limits_of(campaign)
    with tempfile.TemporaryDirectory(prefix="gf2bench-") as scratch:
        duels = _duels(campaign, make_sides(repository, commit, Path(scratch)), limits)
        two = (Entrant(Source(""), 1, 1),) * 2
        check_memory(Task(duel.recipe, two, 0) for duel in duels)
        problems = _problems(duels)
        inquiry = Inquiry([duel for duel in duels if duel.recipe in problems], threshold)
        deadline = None

        def measure(open_duels: list[Duel]) -> dict[Duel, float]:
            nonlocal deadline
            announce(len(open_duels))
            found = _one_round(open_duels, problems, limits)
            deadline = deadline or time.monotonic() + max_seconds  # the first round may compile
            return found

        inquiry.run(measure, lambda: deadline is None or time.monotonic() < deadline)
    return [_row(duel, inquiry) for duel in duels], duels
