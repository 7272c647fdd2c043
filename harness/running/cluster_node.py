"""What runs inside a Dask worker. Solvers still get their own processes, as on one machine."""

import contextlib
import os
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from filelock import FileLock

from . import provenance
from .bench import Bench
from .campaign import Campaign
from .machine import describe_host, host_name
from .plan import Task, check_memory, limits_of
from .records import Case, Host

# If the client is killed nobody says goodbye, so solver processes end after this long unused.
_IDLE_SECONDS = 60


@dataclass(frozen=True)
class Parcel:
    """All that a worker needs of a run, since it may share no disk with the client."""

    run: str
    campaign: Campaign
    plugins: dict[str, bytes]  # by their path on the client


class _Site:
    """One run's solver processes and plugin files on this worker."""

    def __init__(self, parcel: Parcel) -> None:
        self.run, self.folder = parcel.run, tempfile.TemporaryDirectory(prefix="gf2bench-")
        self.bench = Bench(host_name(), limits_of(parcel.campaign))
        self.idle: threading.Timer | None = None
        self.paths = {"": ""}
        for number, (origin, text) in enumerate(parcel.plugins.items()):
            path = Path(self.folder.name, str(number), Path(origin).name)
            path.parent.mkdir()
            path.write_bytes(text)
            self.paths[origin] = str(path)


_sites: dict[str, _Site] = {}
_guard = threading.RLock()


@contextlib.contextmanager
def _host_to_ourselves() -> Iterator[None]:
    """Wait for any timed task on this host, another client's or a lost worker's included."""
    with FileLock(Path(tempfile.gettempdir(), f"gf2bench-{os.getuid()}.lock")), _guard:
        yield


def introduce() -> tuple[Host, str]:
    with _host_to_ourselves():
        return describe_host(), provenance.code_digest()


def measure(parcel: Parcel, task: Task) -> list[Case]:
    check_memory([task])
    with _host_to_ourselves():
        if parcel.run not in _sites:
            _sites[parcel.run] = _Site(parcel)
        site = _sites[parcel.run]
        if site.idle:
            site.idle.cancel()
        entrants = tuple(
            replace(e, source=replace(e.source, plugin=site.paths[e.source.plugin]))
            for e in task.entrants
        )
        try:
            return list(site.bench.measure(replace(task, entrants=entrants)))
        finally:
            site.idle = threading.Timer(_IDLE_SECONDS, leave, [parcel.run])
            site.idle.daemon = True
            site.idle.start()


def leave(run: str) -> None:
    """End a run's solver processes. A task that is still measuring is cut short by that."""
    if site := _sites.pop(run, None):
        if site.idle:
            site.idle.cancel()
        site.bench.close()
        site.folder.cleanup()
