"""Run the cases of a campaign that its folder does not hold yet."""

import hashlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from . import provenance
from .bench import Bench
from .campaign import Campaign
from .machine import describe_host, host_name
from .plan import Task, check_memory, inputs_digest, limits_of, plan
from .records import FORMAT, Case, Header
from .store import Store, read_journal

# Told what is in hand, after every change in the store.
Observer = Callable[[str], None]


@dataclass(frozen=True)
class Job:
    title: str
    campaign: Campaign
    tasks: list[Task]
    digest: str

    @classmethod
    def of(cls, title: str, campaign: Campaign, *, local: bool = True) -> "Job":
        tasks = plan(campaign)
        if local:
            check_memory(tasks)
        code = provenance.code_digest().encode() + inputs_digest(campaign, tasks)
        return cls(title, campaign, tasks, hashlib.sha256(code).hexdigest())

    @property
    def size(self) -> int:
        return sum(len(task.entrants) for task in self.tasks)

    def default_folder(self) -> Path:
        """The same for the same command until its run is complete, so that the command resumes."""
        identity = repr((self.campaign, self.digest, host_name())).encode(errors="replace")
        stem = f"{self.title}-{hashlib.sha256(identity).hexdigest()[:8]}"
        for number in itertools.count(1):
            folder = Path("results", stem if number == 1 else f"{stem}-{number}")
            stored = sum(isinstance(record, Case) for record in read_journal(folder)[0])
            if stored < self.size or not (folder / "index.html").exists():
                break
        return folder

    def open(self, folder: Path) -> Store:
        commit, dirty = provenance.commit(self.campaign.plugins)
        header = Header(
            format=FORMAT,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            title=self.title,
            version=provenance.version(),
            commit=commit,
            dirty=dirty,
            digest=self.digest,
            campaign=self.campaign.as_table(folder),
        )
        return Store(folder, header)


def run_here(job: Job, store: Store, observe: Observer) -> None:
    store.admit(describe_host(), alone=True)
    with Bench(host_name(), limits_of(job.campaign)) as bench:
        for whole in job.tasks:
            task = whole.remaining(store.cases)
            if task.entrants:
                observe(str(task.recipe))
                for case in bench.measure(task):
                    store.append(case)
                    observe(str(task.recipe))
