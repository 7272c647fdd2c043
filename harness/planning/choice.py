"""Which solvers a sweep runs: built-in ones, further builds of M4RI, and plugins."""

import os
from collections.abc import Sequence
from dataclasses import replace

from ...impls.solvers.registry import BUILT_IN, STANDARD, built_in, installed, unknown_solver
from .campaign import Sweep
from .sources import Source, offers

Builds = Sequence[tuple[str, str]]  # the name and path of each


def _of_build(build: str, path: str) -> dict[str, Source]:
    """The solvers of a build of M4RI, each under the name of the solver that it repeats."""
    if not os.path.isfile(path):
        raise ValueError(f"the M4RI build {build!r} is not a file that exists: {path}")
    names = [name for name in built_in({build: path}) if name not in BUILT_IN]
    return {name.partition("@")[0]: Source(name, m4ri=path) for name in names}


def _named_as_asked(
    plugins: list[list[Source]], asked: Sequence[str], known: set[str]
) -> list[list[Source]]:
    """A name that nothing else offers is taken to be in the plugin that could not be imported."""
    offered = known | {source.name for plugin in plugins for source in plugin}
    unknown = [name for name in asked if name not in offered]
    culprit = next((plugin for plugin in plugins if plugin[0].broken and unknown), None)
    return [[replace(p[0], name=n) for n in unknown] if p is culprit else p for p in plugins]


def choose_sources(sweep: Sweep, plugins: list[list[Source]], m4ri: Builds = ()) -> list[Source]:
    """A plugin's solvers all run, and a build repeats each of M4RI's solvers in the sweep.

    Where `solvers` names some solvers of a plugin or build, only those of it run.
    """
    from_packages, builds = installed(), [_of_build(*build) for build in m4ri]
    known = {name: Source(name) for name in (*BUILT_IN, *from_packages)}
    known |= {source.name: source for build in builds for source in build.values()}
    plugins = _named_as_asked(plugins, sweep.solvers, set(known))
    for source in (source for plugin in plugins for source in plugin):
        if known.setdefault(source.name, source) is not source:
            raise ValueError(f"the name {source.name!r} in {source.plugin} is taken already")

    default = [name for name in STANDARD if offers(BUILT_IN[name]().ops, sweep.op)]
    names = list(sweep.solvers or [*default, *from_packages])
    for build in builds if sweep.with_plugins else ():
        if not any(source.name in sweep.solvers for source in build.values()):
            names += [build[name].name for name in names if name in build]
    for plugin in plugins if sweep.with_plugins else ():
        if not any(source.name in sweep.solvers for source in plugin):
            names += [source.name for source in plugin]
    for name in names:
        if name not in known:
            raise unknown_solver(name, list(known))
    return [known[name] for name in names]
