"""Which solvers each side offers, and so which cases a campaign compares."""

import contextlib
from dataclasses import replace
from pathlib import Path

from ...impls.solvers.registry import BUILT_IN, installed, unknown_solver
from ..planning.campaign import Campaign, Sweep
from ..planning.matrices import recipes_of
from ..planning.plan import Limits
from ..planning.sources import Source, is_native
from ..running.process import Failure
from .pairs import Comparison, Worker
from .sharing import Guard, unbuilt
from .sides import Side

Names = list[str] | Failure


def _ask_names(
    sides: tuple[Side, Side], sources: list[Source], limits: Limits, guard: Guard
) -> list[Names]:
    found: list[Names] = [[], []]
    with contextlib.ExitStack() as stack:
        workers = {
            k: stack.enter_context(contextlib.closing(Worker(side, source, 1, limits, watch=True)))
            for k, (side, source) in enumerate(zip(sides, sources, strict=True))
            if not source.plugin or Path(source.plugin).exists()
        }
        for k, worker in workers.items():
            try:
                found[k] = worker.names()
            except Failure as failure:
                found[k] = failure
        guard.refuse(sources[1], [workers[k].files if k in workers else set() for k in (0, 1)])
    return found


def _registered(sides: tuple[Side, Side], limits: Limits, guard: Guard) -> list[dict[str, Source]]:
    """The built-in solvers, and those of installed packages."""
    registries, here = [side.adopt(Source("")) for side in sides], [*BUILT_IN, *installed()]
    found: list[Names] = [here, here]
    if any(side.is_gf2bench or side.built for side in sides):
        found = _ask_names(sides, registries, limits, guard)
    return [  # after a failure, each case shows it
        {name: replace(registry, name=name) for name in (here if isinstance(n, Failure) else n)}
        for registry, n in zip(registries, found, strict=True)
    ]


def _in_plugin(
    path: str, sides: tuple[Side, Side], limits: Limits, guard: Guard
) -> list[dict[str, Source]]:
    """The plugin's solvers on each side. A side that fails on import takes the other's names."""
    if not (path.endswith(".py") or is_native(path)):
        raise ValueError(f"the plugin {path} is neither a Python file nor a shared library")
    plugins, built = [side.adopt(Source("", path)) for side in sides], sides[1].built
    if not any(Path(plugin.plugin).exists() for plugin in plugins):
        absent = f"the plugin {path} exists neither here nor in the base revision"
        raise unbuilt(absent, built=built) if is_native(path) else ValueError(absent)
    found = _ask_names(sides, plugins, limits, guard)
    either = [name for names in found if isinstance(names, list) for name in names]
    if not either:
        if failure := next((f for f in reversed(found) if isinstance(f, Failure)), None):
            raise unbuilt(f"neither side can load {path}: {failure.reason}", built=built)
        raise ValueError(f"the plugin {path} defines no solver with a name")
    return [
        {name: replace(plugin, name=name) for name in (either if isinstance(n, Failure) else n)}
        for plugin, n in zip(plugins, found, strict=True)
    ]


def _defaults(packaged: list[str], head: Side) -> list[str]:
    """The solvers of a sweep that names none. `packaged` are those of entry points."""
    if head.is_gf2bench:
        return ["tuned"]
    if head.built and not packaged:
        raise ValueError("the build installed no solver; name yours with --plugin")
    return packaged or ["tuned"]


def comparisons_of(
    campaign: Campaign, sides: tuple[Side, Side], limits: Limits, guard: Guard
) -> list[Comparison]:
    if campaign.m4ri:
        raise ValueError("regress takes no further builds of M4RI: both sides would share them")
    base, head = _registered(sides, limits, guard)
    packaged = [name for name in base | head if name not in BUILT_IN]
    plugins: list[str] = []
    for path in campaign.plugins:
        for offered, added in zip(
            (base, head), _in_plugin(path, sides, limits, guard), strict=True
        ):
            if taken := offered.keys() & added.keys():
                raise ValueError(f"the name {min(taken)!r} in {path} is taken already")
            offered.update(added)
            plugins += added

    def names(sweep: Sweep) -> list[str]:
        for name in sweep.solvers:
            if name not in base | head:
                raise unknown_solver(name, list(base | head))
        others = plugins if sweep.with_plugins and not set(plugins) & set(sweep.solvers) else []
        return list(dict.fromkeys([*sweep.solvers, *others])) or _defaults(packaged, sides[1])

    return [
        Comparison(recipe, name, sweep.threads, sweep.repeats, [base.get(name), head.get(name)])
        for sweep, recipes in zip(campaign.sweeps, recipes_of(campaign), strict=True)
        for name in names(sweep)
        for recipe in recipes
    ]
