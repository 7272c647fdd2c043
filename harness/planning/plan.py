"""From a campaign to its tasks: one per matrix, with all the solvers that are compared on it."""

import hashlib
import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...datasets import load
from ...datasets.catalogue import Dataset
from ...impls import BitMatrix
from ...impls.matrix.limits import check_shape, memory_bytes, packed_bytes
from ...impls.solvers.registry import BUILT_IN, STANDARD, installed, unknown_solver
from ..storage.records import Case
from .campaign import Campaign, MatrixFile, Sweep, parse_size
from .problems import Recipe
from .sources import Source

CaseKey = tuple[str, str, int, int, int, str, int]

_WORKING_COPIES = 5  # of a matrix, beside one per worker: the original, a state, L, U, transit


@dataclass(frozen=True)
class PlannedCase:
    source: Source
    threads: int
    repeats: int
    over_budget: str = ""  # the reason, if it is skipped


@dataclass(frozen=True)
class Task:
    recipe: Recipe
    planned: tuple[PlannedCase, ...]
    budget: float

    def blank_case(self, entry: PlannedCase, host: str) -> Case:
        r, name = self.recipe, entry.source.name
        return Case(r.op, name, r.dataset, r.rows, r.cols, entry.threads, r.seed, host, "ok")

    def remaining(self, done: Sequence[Case]) -> "Task":
        """Without the finished cases, and with those marked that the budget rules out."""
        keys = set(map(key_of, done))
        planned = [
            replace(entry, over_budget=_over_budget(case, done, self.budget))
            for entry in self.planned
            if key_of(case := self.blank_case(entry, "")) not in keys
        ]
        return replace(self, planned=tuple(planned))


def key_of(case: Case) -> CaseKey:
    return case.op, case.dataset, case.rows, case.cols, case.seed, case.solver, case.threads


def _over_budget(case: Case, done: Iterable[Case], budget: float) -> str:
    """Extrapolate from the solver's smaller cases, between quadratic and cubic growth."""

    def size(c: Case) -> float:
        return float(c.rows * c.cols * min(c.rows, c.cols)) ** (1 / 3)

    series = case.op, case.solver, case.dataset, case.threads
    points = sorted(
        {
            size(c): c.seconds_min + (c.convert_seconds or 0)
            for c in done
            if (c.op, c.solver, c.dataset, c.threads) == series and c.seconds_min
            if 0 < size(c) < size(case)
        }.items()
    )
    if not points:
        return ""
    (n, seconds), power = points[-1], 2.0
    if len(points) > 1:
        power = min(3, max(2, math.log(seconds / points[-2][1]) / math.log(n / points[-2][0])))
    expected = seconds * (size(case) / n) ** power
    if expected <= budget:
        return ""
    return f"one call would take about {expected:.3g} s, over the budget of {budget:g} s"


@dataclass(frozen=True)
class Limits:
    timeout: float
    max_memory: int


def limits_of(campaign: Campaign) -> Limits:
    return Limits(campaign.timeout, campaign.max_memory or memory_bytes() * 3 // 4)


def choose_sources(sweep: Sweep, plugins: list[list[Source]]) -> list[Source]:
    """A plugin's solvers always run, unless `solvers` names some of them."""
    extra = installed()
    known = {name: Source(name) for name in (*BUILT_IN, *extra)}
    # A name that nothing else offers is taken to be in the plugin that could not be imported.
    offered = {*known, *(source.name for plugin in plugins for source in plugin)}
    unknown = [name for name in sweep.solvers if name not in offered]
    culprit = next((plugin for plugin in plugins if plugin[0].broken and unknown), None)
    plugins = [[replace(p[0], name=n) for n in unknown] if p is culprit else p for p in plugins]
    for source in (source for plugin in plugins for source in plugin):
        if known.setdefault(source.name, source) is not source:
            raise ValueError(f"the name {source.name!r} in {source.plugin} is taken already")
    default = [name for name in STANDARD if sweep.op in BUILT_IN[name]().ops] + list(extra)
    names = list(sweep.solvers or default)
    for plugin in plugins:
        if not any(source.name in sweep.solvers for source in plugin):
            names += [source.name for source in plugin]
    for name in names:
        if name not in known:
            raise unknown_solver(name, list(known))
    return [known[name] for name in names]


def _load_files(campaign: Campaign) -> dict[MatrixFile, tuple[str, BitMatrix]]:
    """Each file's dataset name and matrix. Files of the same name are told apart by a number."""
    loaded: dict[MatrixFile, tuple[str, BitMatrix]] = {}
    for file in dict.fromkeys(file for sweep in campaign.sweeps for file in sweep.files):
        # A name that is not valid UTF-8 could not be stored.
        name = base = "file:" + os.fsencode(Path(file.path).name).decode(errors="replace")
        for number in range(2, len(loaded) + 2):
            if any(name == taken for taken, _ in loaded.values()):
                name = f"{base} ({number})"
        matrix = load(
            file.path,
            format=file.format or None,
            transpose=file.transpose,
            array=file.array or None,
            circulant=file.circulant or None,
        )
        loaded[file] = name, matrix
    return loaded


def recipes_of(campaign: Campaign) -> list[list[Recipe]]:
    """For each sweep, its problems, with each dataset's sizes in rising order."""
    files, result = _load_files(campaign), []
    for sweep in campaign.sweeps:
        recipes = []
        for dataset in sweep.datasets:
            shapes = Dataset.parse(dataset).shapes([parse_size(size) for size in sweep.sizes])
            if not shapes:
                raise ValueError(f"{dataset} exists in none of the sizes {', '.join(sweep.sizes)}")
            for shape in shapes:
                check_shape(*shape)
            series = [Recipe(sweep.op, dataset, *shape, campaign.seed) for shape in shapes]
            recipes += sorted(series, key=lambda recipe: recipe.work)
        for name, matrix in map(files.__getitem__, sweep.files):
            recipes.append(Recipe(sweep.op, name, *matrix.shape, campaign.seed, matrix))
        result.append(recipes)
    return result


def plan(campaign: Campaign, discover: Callable[[str], list[Source]]) -> list[Task]:
    """Sweeps that share a matrix share a task, so that their repeats are interleaved too.

    `discover` gives the solvers in a plugin file.
    """
    recipes = recipes_of(campaign)
    plugins = [discover(path) for path in campaign.plugins]
    planned: dict[Recipe, dict[tuple[str, int], PlannedCase]] = {}
    for sweep, its_recipes in zip(campaign.sweeps, recipes, strict=True):
        for source in choose_sources(sweep, plugins):
            for recipe in its_recipes:
                entry = PlannedCase(source, sweep.threads, sweep.repeats)
                planned.setdefault(recipe, {}).setdefault((source.name, sweep.threads), entry)
    return [Task(r, tuple(chosen.values()), campaign.budget) for r, chosen in planned.items()]


def check_memory(tasks: Iterable[Task]) -> None:
    """Refuse a size that cannot fit on this host, before anything is allocated."""
    for task in tasks:
        recipe, copies = task.recipe, len(task.planned) + _WORKING_COPIES
        needed = copies * packed_bytes(recipe.rows, recipe.cols)
        if needed > memory_bytes():
            raise ValueError(
                f"{recipe} with {len(task.planned)} solvers needs {needed / 2**30:.1f} GiB of "
                f"memory, and this machine has {memory_bytes() / 2**30:.1f} GiB"
            )


def inputs_digest(campaign: Campaign, tasks: Sequence[Task]) -> bytes:
    """Of the plugins, the local modules that they import, and the matrices from files."""
    digest = hashlib.sha256()
    modules = {path for task in tasks for entry in task.planned for path in entry.source.modules}
    for path in (*campaign.plugins, *sorted(modules)):
        digest.update(Path(path).read_bytes())
    for task in tasks:
        if task.recipe.from_file is not None:
            digest.update(task.recipe.from_file.to_packed().tobytes())
    return digest.digest()
