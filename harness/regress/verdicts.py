"""From ratios to verdicts, with more samples wherever the answer is unclear."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from .design import ALPHA, CONFIRMING_PAIRS, LOOKS
from .intervals import Ratio, paired_ratio, pairs_to_settle

Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class Row:
    """One line of a comparison."""

    case: str
    verdict: str  # docs/regression.md lists them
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


def has_finding(rows: Iterable[Row], *, times: bool = True, strict: bool = False) -> bool:
    failing = ["wrong", "broken", *["slower"] * times, *["inconclusive"] * strict]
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
    """Sample each case until it has a verdict, or the time runs out.

    ALPHA is spent in equal parts on each case's LOOKS, and on one more as the time ends.
    """

    def __init__(self, keys: Iterable[Key], threshold: float) -> None:
        self._evidence = {key: _Evidence() for key in keys}
        self._threshold = threshold
        self._alpha = ALPHA / (max(1, len(self._evidence)) * (len(LOOKS) + 1))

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
        if evidence.verdict != "inconclusive":
            return False
        if in_time or evidence.suspected_at or self.pairs(key) < LOOKS[0]:
            return True
        self._look(key)
        return bool(evidence.suspected_at)

    def _look(self, key: Key) -> None:
        if (verdict := judge(self.ratio(key), self._threshold)) == "slower":
            self._evidence[key].suspected_at = self.pairs(key)
        else:
            self._evidence[key].verdict = verdict

    def _add(self, key: Key, log_ratio: float) -> None:
        """A confirmation ends only when the fresh pairs agree, or the interval gives way."""
        evidence = self._evidence[key]
        evidence.log_ratios.append(log_ratio)
        if not evidence.suspected_at:
            if self.pairs(key) in LOOKS:
                self._look(key)
        elif len(fresh := evidence.log_ratios[evidence.suspected_at :]) >= CONFIRMING_PAIRS:
            if judge(self.ratio(key), self._threshold) != "slower":
                evidence.suspected_at = 0
            elif paired_ratio(fresh, ALPHA).estimate > 1 + self._threshold:
                evidence.verdict = "slower"

    def ratio(self, key: Key) -> Ratio:
        return paired_ratio(self._evidence[key].log_ratios, self._alpha)

    def verdict(self, key: Key) -> str:
        return self._evidence[key].verdict

    def pairs(self, key: Key) -> int:
        return len(self._evidence[key].log_ratios)

    def pairs_lacking(self, key: Key) -> float:
        return pairs_to_settle(self._evidence[key].log_ratios, self._alpha, self._threshold)
