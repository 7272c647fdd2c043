"""What runs inside a Dask worker. Solvers still get their own processes, as on one machine."""

import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from ..planning.campaign import Campaign
from ..planning.plan import Task, check_memory, limits_of
from ..storage import provenance
from ..storage.records import Case, Host
from .machine import describe_host, host_name
from .rounds import SolverPool

# If the client is killed nobody says goodbye, so solver processes end after this long unused.
_IDLE_SECONDS = 60


@dataclass(frozen=True)
class RunInputs:
    """All that a worker needs of a run, since it may share no disk with the client."""

    run: str
    campaign: Campaign
    plugins: dict[str, bytes]  # by their path on the client


class _WorkerState:
    """One run's solver processes and plugin files on this worker."""

    def __init__(self, inputs: RunInputs) -> None:
        self.run, self.folder = inputs.run, tempfile.TemporaryDirectory(prefix="gf2bench-")
        self.pool = SolverPool(host_name(), limits_of(inputs.campaign))
        self.idle: threading.Timer | None = None
        self.paths = {"": ""}
        for number, (origin, text) in enumerate(inputs.plugins.items()):
            path = Path(self.folder.name, str(number), Path(origin).name)
            path.parent.mkdir()
            path.write_bytes(text)
            self.paths[origin] = str(path)


_states: dict[str, _WorkerState] = {}
_guard = threading.RLock()


@contextlib.contextmanager
def _host_to_ourselves() -> Iterator[None]:
    """Wait for any timed task on this host, another client's or a lost worker's included."""
    with FileLock(Path(tempfile.gettempdir(), f"gf2bench-{os.getuid()}.lock")), _guard:
        yield


def introduce() -> tuple[Host, str]:
    with _host_to_ourselves():
        return describe_host(), provenance.code_digest()


def measure(inputs: RunInputs, task: Task) -> list[Case]:
    check_memory([task])
    with _host_to_ourselves():
        if inputs.run not in _states:
            _states[inputs.run] = _WorkerState(inputs)
        state = _states[inputs.run]
        if state.idle:
            state.idle.cancel()
        planned = tuple(
            replace(e, source=replace(e.source, plugin=state.paths[e.source.plugin]))
            for e in task.planned
        )
        try:
            return list(state.pool.measure(replace(task, planned=planned)))
        finally:
            state.idle = threading.Timer(_IDLE_SECONDS, leave, [inputs.run])
            state.idle.daemon = True
            state.idle.start()


def leave(run: str) -> None:
    """End a run's solver processes. A task that is still measuring is cut short by that."""
    if state := _states.pop(run, None):
        if state.idle:
            state.idle.cancel()
        state.pool.close()
        state.folder.cleanup()
