"""Compare two stored runs. Their cases come from the command line, as `reports` loaded them."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from .intervals import Spread, unpaired_ratio
from .verdicts import ALPHA, Row, case_label, judge, verdict_on_failure


def _by_label(cases: Sequence[Any]) -> dict[str, Any]:
    labelled, seen = {}, Counter[str]()
    for c in cases:
        label = case_label(c.op, c.solver, c.dataset, c.rows, c.cols, c.threads)
        seen[label] += 1
        labelled[label if seen[label] == 1 else f"{label} ({seen[label]})"] = c
    return labelled


def _spread(case: Any) -> Spread:
    if case.samples:
        return Spread.of(case.samples)
    median = case.seconds_median
    return Spread(case.seconds_low or median, median, case.seconds_high or median, case.rounds or 1)


def compare_cases(old: Sequence[Any], new: Sequence[Any], threshold: float) -> list[Row]:
    before, after = _by_label(old), _by_label(new)
    timed = {label for label, case in before.items() if case.timed}
    alpha = ALPHA / max(1, len(timed & after.keys()))
    rows = []
    for label, case in after.items():
        then = before[label].seconds_median if label in timed else None
        if not case.timed:
            if label in timed or case.status in ("wrong", "crashed"):
                rows.append(Row(label, verdict_on_failure(case.status), then, note=case.reason))
        elif label not in timed:
            rows.append(Row(label, "new", None, case.seconds_median))
        else:
            ratio = unpaired_ratio(_spread(before[label]), _spread(case), alpha)
            notes = ["not checked"] * (not (case.verified and before[label].verified))
            notes += ["another seed"] * (case.seed != before[label].seed)
            verdict = judge(ratio, threshold)
            rows.append(Row(label, verdict, then, case.seconds_median, ratio, ", ".join(notes)))
    gone = [label for label in before if label in timed and label not in after]
    return rows + [Row(label, "removed", before[label].seconds_median) for label in gone]


def machine_warning(old: Sequence[Any], new: Sequence[Any]) -> str:
    """What differs between two runs' hosts, or nothing."""
    differences = []
    for name in ("name", "cpu", "cores", "system", "python", "kernel"):
        then, now = (sorted({str(getattr(host, name)) for host in run}) for run in (old, new))
        if then != now:
            differences.append(f"{name} {', '.join(then)} against {', '.join(now)}")
    if not differences:
        return ""
    return (
        f"the machines differ ({'; '.join(differences)}), so the ratios may say little of the code"
    )
