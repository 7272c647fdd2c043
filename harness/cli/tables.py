"""The harness's own findings as tables."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...reports.rendering.table import Table

if TYPE_CHECKING:
    from ..targets.goals import Outcome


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
