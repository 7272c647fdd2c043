"""Spread a campaign over Dask distributed: a matrix per host, and one task at a time on each."""

import contextlib
import time
import uuid
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..planning.plan import Task
from ..storage import provenance
from ..storage.store import Store
from . import cluster_node
from .runner import Job, Observer

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_MOST_LOSSES = 5  # of workers on one matrix, before the matrix itself is taken for the cause


@dataclass(frozen=True)
class _Submission:
    worker: str
    future: Any
    task: Task | None  # None while the worker introduces itself


def run_on_cluster(job: Job, store: Store, address: str, observe: Observer) -> None:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    plugins = {path: Path(path).read_bytes() for path in job.campaign.plugins}
    inputs = cluster_node.RunInputs(uuid.uuid4().hex, job.campaign, plugins)
    with client:
        try:
            _Dispatcher(client, inputs, job, store, observe).run()
        finally:
            with contextlib.suppress(Exception):  # the cluster may be gone
                client.run(cluster_node.leave, inputs.run, on_error="ignore")


class _Dispatcher:
    def __init__(
        self, client: Any, inputs: cluster_node.RunInputs, job: Job, store: Store, observe: Observer
    ) -> None:
        self._client, self._inputs, self._store, self._observe = client, inputs, store, observe
        self._waiting = [task for task in job.tasks if task.remaining(store.cases).planned]
        self._hosts: dict[str, str] = {}  # of each worker that has introduced itself
        self._submissions: list[_Submission] = []
        self._losses: Counter[Any] = Counter()

    def run(self) -> None:
        while self._waiting or any(submission.task for submission in self._submissions):
            try:
                workers = sorted(self._client.nthreads())
            except Exception as error:
                raise ValueError(
                    f"lost the Dask scheduler ({error}); the same command resumes"
                ) from None
            self._submissions = [
                submission
                for submission in self._submissions
                if not self._land(submission, workers)
            ]
            for worker in workers:
                self._employ(worker, workers)
            if not workers:
                self._observe("waiting for a Dask worker")
            time.sleep(_POLL_SECONDS)

    def _submit(self, worker: str, task: Task | None, *call: Any) -> None:
        future = self._client.submit(*call, workers=[worker], pure=False)
        self._submissions.append(_Submission(worker, future, task))

    def _employ(self, worker: str, workers: list[str]) -> None:
        if any(submission.worker == worker for submission in self._submissions):
            return
        if worker not in self._hosts:
            self._submit(worker, None, cluster_node.introduce)
            return
        host = self._hosts[worker]
        if any(f.task and self._hosts[f.worker] == host for f in self._submissions):
            return
        present = {self._hosts.get(other) for other in workers}
        for whole in self._waiting:
            # A matrix that is partly done stays with its host for as long as that host is there.
            home = self._home(whole)
            if home in (None, host) or (home not in present and None not in present):
                self._waiting.remove(whole)
                task = whole.remaining(self._store.cases)
                self._submit(worker, whole, cluster_node.measure, self._inputs, task)
                self._observe(f"{task.recipe} on {host}")
                return

    def _home(self, task: Task) -> str | None:
        r = task.recipe
        matrix = r.op, r.dataset, r.rows, r.cols
        cases = self._store.cases
        return next((c.host for c in cases if (c.op, c.dataset, c.rows, c.cols) == matrix), None)

    def _land(self, submission: _Submission, workers: list[str]) -> bool:
        """Take in the submission's outcome, if it has one."""
        status = submission.future.status
        if status == "error":
            raise ValueError(
                f"the Dask worker {submission.worker} failed: {submission.future.exception()}"
            )
        if status == "finished" and submission.worker in workers:
            try:
                answer = submission.future.result(timeout=_CONNECT_SECONDS)
            except TimeoutError:  # the worker has just died; the next round will see that
                return False
            self._accept(submission, answer)
            return True
        if submission.worker in workers and status != "cancelled":
            return False
        submission.future.cancel()
        self._hosts.pop(submission.worker, None)
        if submission.task:
            self._losses[submission.task.recipe] += 1
            if self._losses[submission.task.recipe] >= _MOST_LOSSES:
                raise ValueError(f"{_MOST_LOSSES} Dask workers died on {submission.task.recipe}")
            self._waiting.insert(0, submission.task)
        return True

    def _accept(self, submission: _Submission, answer: Any) -> None:
        if submission.task:
            self._store.append(*answer)  # all or none, so that a matrix stays on one host
            self._observe(str(submission.task.recipe))
            return
        host, digest = answer
        if digest != provenance.code_digest():
            raise ValueError(f"the Dask worker on {host.name} has another version of gf2bench")
        self._store.admit(host, alone=False)
        self._hosts[submission.worker] = host.name
