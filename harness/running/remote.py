"""A solver in its own process. It starts once, and again only after a failure."""

from ...impls.matrix.limits import memory_bytes
from ...impls.solvers.registry import BUILT_IN
from ..planning.plan import Limits
from ..planning.problems import Problem, Recipe, warm_up_problem
from ..planning.sources import Description, Source
from .process import Failure, Process
from .timer import Sample

# For steps that are this project's work rather than the solver's: compiling, copying, checking.
OWN_STEP_SECONDS = 900
IMPORT_GRACE_SECONDS = 15
_SLOWEST_RATE = 1e11  # bit-MAC/s, for the time that proving a huge matrix's rank may take
_TRIAL_SECONDS = 60  # beyond the timeout, for a rival to find its fastest way
_RELEASE_SECONDS = 2  # a process that cannot drop a problem by then is ended instead


class ProblemMaker:
    """Makes problems and proves their ranks. That takes a solver, so it has a process too."""

    def __init__(self) -> None:
        self._process: Process | None = None
        self._provers = ["tuned", "naive"]
        self._closed = False  # by another thread, on a cluster

    def make(self, recipe: Recipe) -> Problem:
        """Raises Failure. A prover that fails where the next succeeds is not asked again."""
        for prover in self._provers:
            if not (self._process and self._process.alive):
                self._process = Process(1, memory_bytes())
            try:
                seconds = OWN_STEP_SECONDS + recipe.work / _SLOWEST_RATE
                made = self._process.ask(seconds, "make", recipe, prover)
            except Failure as failure:
                reason = f"making the matrix and proving its rank: {failure.reason}"
                if failure.status == "out-of-memory" or self._closed:
                    raise Failure("skipped", reason) from None
                continue
            if isinstance(made, str):
                raise Failure("skipped", made)
            self._provers = self._provers[self._provers.index(prover) :]
            return made
        raise Failure("crashed", reason)

    def close(self) -> None:
        self._closed = True
        if self._process:
            self._process.close()


class RemoteSolver:
    def __init__(self, source: Source, threads: int, limits: Limits) -> None:
        self._source, self._threads = source, threads
        self.timeout = limits.timeout  # for one call
        self._process = Process(threads, limits.max_memory, source.variables)
        self._description: Description | None = None
        self._start_seconds = 0.0
        self.first_call_seconds: dict[str, float] = {}  # by operation
        self.way = ""  # which of its library's ways it takes on the present problem

    @property
    def alive(self) -> bool:
        return self._process.alive

    def describe(self) -> Description:
        if self._description is None:
            seconds = self.timeout + IMPORT_GRACE_SECONDS
            try:
                answer = self._process.ask(seconds, "start", self._source, self._threads)
            except Failure as failure:
                raise Failure(failure.status, f"on import: {failure.reason}") from None
            self._description, self._start_seconds = answer
            self._process.pin()
            self._process.pause()
        assert self._description
        return self._description

    def begin(self, problem: Problem) -> Sample:
        """Hand over a problem, and make the first checked call on it."""
        about = self.describe()
        if problem.op not in self.first_call_seconds:
            # A plugin is shown only the matrices that its author asked for.
            if self._source.name.partition("@")[0] in BUILT_IN and not self._source.plugin:
                sparse = problem.is_sparse and about.takes_sparse
                warm_up = self._first(warm_up_problem(problem.op, sparse=sparse), OWN_STEP_SECONDS)
            else:
                warm_up = self._first(problem, self.timeout)
            seconds = self._start_seconds + warm_up.convert_seconds + warm_up.seconds
            self.first_call_seconds[problem.op] = seconds
        return self._first(problem, self.timeout)

    def _first(self, problem: Problem, seconds: float) -> Sample:
        self._process.ask(OWN_STEP_SECONDS, "pose", problem)
        self.way = self._process.ask(seconds + _TRIAL_SECONDS, "choose")
        return self._checked(self._process.ask(seconds, "first"))

    def sample(self, expected_seconds: float) -> Sample:
        return self._checked(self._process.ask(self.timeout, "sample", expected_seconds))

    def _checked(self, sample: Sample) -> Sample:
        self._process.check_peak(sample.peak_bytes or 0)
        try:
            self._process.ask(OWN_STEP_SECONDS, "check")
        finally:
            self._process.pause()
        return sample

    def release(self) -> None:
        """Free the problem's memory."""
        if self.alive and self._description:
            try:
                self._process.ask(_RELEASE_SECONDS, "pose", None)
                self._process.pause()
            except Failure:
                self.close()

    def close(self) -> None:
        self._process.close()
