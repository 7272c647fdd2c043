"""Find the solvers that plugins offer. Their code is imported only in worker processes."""

from dataclasses import replace
from pathlib import Path

from ...impls.solvers.registry import BUILT_IN
from ..planning.campaign import Campaign
from ..planning.plan import Limits, Task, limits_of, plan
from ..planning.sources import Source
from .process import Failure, Process
from .remote import IMPORT_GRACE_SECONDS, OWN_STEP_SECONDS


def solvers_in(source: Source, limits: Limits) -> list[Source]:
    """The solvers that a plugin or a revision offers. Its code is imported in a worker."""
    process = Process(1, limits.max_memory, source.environment)
    try:
        names = process.ask(limits.timeout + IMPORT_GRACE_SECONDS, "names", source)
        modules = tuple(process.ask(OWN_STEP_SECONDS, "local_modules"))
    finally:
        process.close()
    return [replace(source, name=name, modules=modules) for name in names]


def plugin_sources(plugin: Source, limits: Limits) -> list[Source]:
    """The solvers in a plugin file. One that fails on import goes by the file's name."""
    path = Path(plugin.plugin)
    if not path.is_file() or path.suffix != ".py":
        raise ValueError(f"the plugin {path} is not a Python file that exists")
    try:
        sources = solvers_in(plugin, limits)
    except Failure:
        name = path.name if path.stem in BUILT_IN else path.stem
        return [replace(plugin, name=name, broken=True)]
    if not sources:
        raise ValueError(f"the plugin {path} defines no subclass of Solver with a name")
    return sources


def tasks_of(campaign: Campaign) -> list[Task]:
    return plan(campaign, lambda path: plugin_sources(Source("", path), limits_of(campaign)))
