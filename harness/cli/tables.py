"""The harness's own findings as tables."""

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...reports.rendering.table import Table

if TYPE_CHECKING:
    from ..regress.calibration import Level
    from ..regress.verdicts import Row
    from ..targets.goals import Outcome


def _ms(seconds: float | None) -> str | None:
    return None if seconds is None else f"{1e3 * seconds:.4g}"


def comparison_table(title: str, rows: Sequence["Row"], threshold: float, note: str = "") -> Table:
    def cells(row: "Row") -> list[Any]:
        ratio = row.ratio
        estimate = f"{ratio.estimate:.3f}" if ratio else None
        bounded = ratio and math.isfinite(ratio.high)
        interval = f"{ratio.low:.3f} to {ratio.high:.3f}" if ratio and bounded else None
        times = _ms(row.old_seconds), _ms(row.new_seconds)
        return [row.case, *times, estimate, interval, row.verdict, row.note]

    counts = Counter(row.verdict for row in rows)
    verdicts = ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common())
    return Table(
        title,
        ["case", "old (ms)", "new (ms)", "new / old", "interval", "verdict", "note"],
        [cells(row) for row in rows],
        f"Verdict at a threshold of {100 * threshold:g}%: {verdicts or 'no cases'}. {note}".strip(),
    )


def calibration_table(levels: Sequence["Level"]) -> Table:
    return Table(
        "Alarms on planted slowdowns",
        [
            "planted",
            "threshold",
            "trials",
            "regress",
            "inconclusive",
            "min:5%",
            "seconds per trial",
        ],
        [
            [
                f"{100 * level.slowdown:g}%" if level.slowdown else "none",
                f"{100 * level.threshold:g}%",
                len(level.verdicts),
                level.verdicts.count("slower"),
                level.verdicts.count("inconclusive"),
                level.minimum_rule_alarms,
                f"median {statistics.median(level.seconds):.1f}, most {max(level.seconds):.1f}",
            ]
            for level in levels
        ],
    )


def targets_table(outcomes: Sequence["Outcome"]) -> Table:
    return Table(
        "Speed targets",
        ["case", "target", "measured", "met", "interval and median times"],
        [
            [
                row.what,
                f"{'≤' if row.at_most else '≥'} {row.target:g}{row.unit}",
                None if row.value is None else f"{row.value:.3g}{row.unit}",
                {True: "yes", False: "no", None: "not measured"}[row.met],
                row.detail,
            ]
            for row in outcomes
        ],
    )


def profile_table(rows: Sequence[dict[str, Any]]) -> Table:
    from ..targets.profile import PHASES

    def shares(row: dict[str, Any]) -> list[str]:
        total = sum(row[phase] for phase in PHASES)
        return [f"{100 * row[phase] / total:.0f}%" for phase in PHASES]

    body = [[f"{row['dataset']} {row['n']}", *shares(row)] for row in rows]
    return Table("Share of each phase", ["case", *PHASES.values()], body)
