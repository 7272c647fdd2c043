"""From ratios to verdicts, with more samples wherever the answer is unclear."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from .intervals import Ratio, paired_ratio

ALPHA = 0.05  # the chance of any false "slower" in a whole comparison is at most half of this
LOOKS = (5, 8, 12, 18, 27, 40, 60)  # pairs of processes at which a case is judged
CONFIRMING_PAIRS = 4

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Row:
    """One line of a comparison."""

    case: str
    verdict: str  # slower, faster, unchanged, inconclusive, wrong, broken, new or removed
    old_seconds: float | None = None
    new_seconds: float | None = None
    ratio: Ratio | None = None
    note: str = ""


def case_label(op: str, solver: str, dataset: str, rows: int, cols: int, threads: int) -> str:
    parts = [solver, op if op != "decompose" else "", dataset, f"{rows} × {cols}" if rows else ""]
    return " ".join(filter(None, parts)) + (f", {threads} threads" if threads > 1 else "")


def verdict_on_failure(status: str) -> str:
    """For a case whose new side gave no time."""
    verdicts = {"wrong": "wrong", "skipped": "inconclusive", "unavailable": "inconclusive"}
    return verdicts.get(status, "broken")


def has_finding(rows: Iterable[Row], *, times: bool = True) -> bool:
    failing = ("wrong", "broken", "slower") if times else ("wrong", "broken")
    return any(row.verdict in failing for row in rows)


def judge(ratio: Ratio, threshold: float) -> str:
    """The whole interval must lie beyond the threshold, or within it. `threshold` is a share."""
    limit = 1 + threshold
    if ratio.low > limit:
        return "slower"
    if ratio.high < 1 / limit:
        return "faster"
    return "unchanged" if 1 / limit <= ratio.low and ratio.high <= limit else "inconclusive"


@dataclass
class _Evidence:
    log_ratios: list[float] = field(default_factory=list)
    suspected_at: int = 0  # pairs seen when it looked slower; the later ones must confirm that
    verdict: str = "inconclusive"


class SequentialTest(Generic[Key]):
    """Sample each case until it has a verdict, or the pairs or the time run out.

    Every interval is widened for the number of cases and of looks (Bonferroni).
    """

    def __init__(self, keys: Iterable[Key], threshold: float) -> None:
        self._evidence = {key: _Evidence() for key in keys}
        self._threshold = threshold
        self._alpha = ALPHA / (max(1, len(self._evidence)) * len(LOOKS))

    def run(
        self, measure: Callable[[list[Key]], dict[Key, float]], more: Callable[[], bool]
    ) -> None:
        """`measure` gives a log ratio per case from a fresh pair of processes, or omits a case that
        failed. Once `more` is false, only first looks and confirmations are finished."""
        open_cases = list(self._evidence)
        while True:
            in_time = more()
            open_cases = [key for key in open_cases if self._wants_more(key, in_time)]
            if not open_cases:
                return
            found = measure(open_cases)
            open_cases = [key for key in open_cases if key in found]
            for key in open_cases:
                self._add(key, found[key])

    def _wants_more(self, key: Key, in_time: bool) -> bool:
        evidence = self._evidence[key]
        pairs = len(evidence.log_ratios)
        if evidence.verdict != "inconclusive":
            return False
        return bool(evidence.suspected_at) or pairs < (LOOKS[-1] if in_time else LOOKS[0])

    def _add(self, key: Key, log_ratio: float) -> None:
        evidence = self._evidence[key]
        evidence.log_ratios.append(log_ratio)
        pairs, verdict = len(evidence.log_ratios), judge(self.ratio(key), self._threshold)
        if evidence.suspected_at:
            fresh = evidence.log_ratios[evidence.suspected_at :]
            if len(fresh) == CONFIRMING_PAIRS:
                evidence.suspected_at = 0
                if verdict == "slower" and paired_ratio(fresh, 2 * ALPHA).low > 1:
                    evidence.verdict = "slower"
        elif pairs in LOOKS:
            if verdict == "slower":
                evidence.suspected_at = pairs
            else:
                evidence.verdict = verdict

    def ratio(self, key: Key) -> Ratio:
        return paired_ratio(self._evidence[key].log_ratios, self._alpha)

    def verdict(self, key: Key) -> str:
        return self._evidence[key].verdict

    def pairs(self, key: Key) -> int:
        return len(self._evidence[key].log_ratios)
