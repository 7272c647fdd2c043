"""Commands that look for a change in speed."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from . import options as o
from .output import progress, say, show
from .showing import Stored

if TYPE_CHECKING:
    from ...reports.rendering.table import Table

MaxSeconds = Annotated[float, Option(help="Stop sampling unclear cases after this long.")]


def _publish(table: "Table", markdown: Path | None) -> None:
    show([table])
    if markdown:
        with markdown.open("a", encoding="utf-8") as file:
            file.write(f"\n{table.to_markdown()}")


def regress(
    base: Annotated[str, Option(help="The git revision to compare the working tree with.")],
    solvers: o.Solvers = None,
    datasets: o.Datasets = None,
    sizes: o.Sizes = None,
    files: o.Files = None,
    op: o.Op = None,
    threads: o.Threads = None,
    repeats: o.Repeats = None,
    seed: o.Seed = None,
    timeout: o.Timeout = None,
    max_memory: o.MaxMemory = None,
    plugins: o.Plugins = None,
    campaign: o.CampaignFile = None,
    threshold: o.Threshold = "5",
    max_seconds: MaxSeconds = 45,
    allow_slower: Annotated[
        bool, Option("--allow-slower", help="Fail only on a wrong answer or a broken solver.")
    ] = False,
    markdown: o.Markdown = None,
    format: o.Format = None,
    transpose: o.Transpose = False,
    array: o.Array = None,
    circulant: o.Circulant = None,
) -> None:
    """Measure a revision and the working tree in turns, and judge each case."""
    options = dict(locals())
    from ..planning.campaign import positive_seconds
    from ..regress import revisions
    from ..regress.checkout import find_repository
    from ..regress.verdicts import has_finding
    from .tables import comparison_table

    share, rounds = o.share_of(threshold), itertools.count()
    with progress(None) as update:
        rows, _ = revisions.regress(
            find_repository(Path()),
            base,
            o.campaign_from(options),
            share,
            positive_seconds("--max-seconds", max_seconds),
            lambda open_cases: update(next(rounds), f"{open_cases} cases are still open"),
        )
    _publish(comparison_table(f"The working tree against {base}", rows, share), markdown)
    if has_finding(rows, times=not allow_slower):
        raise Exit(1)
    untimed = [row for row in rows if row.verdict == "inconclusive" and row.ratio is None]
    if untimed and not any(row.ratio for row in rows) and not allow_slower:
        raise ValueError(f"no case could be compared ({untimed[0].note})")


def compare(
    old: Stored, new: Stored, threshold: o.Threshold = "5", markdown: o.Markdown = None
) -> None:
    """Judge each case of two stored runs."""
    from ...reports import load_run
    from ..regress.stored import compare_cases, machine_warning
    from ..regress.verdicts import has_finding
    from .tables import comparison_table

    share, before, after = o.share_of(threshold), load_run(old), load_run(new)
    rows = compare_cases(before.cases, after.cases, share)
    if warning := machine_warning(before.hosts, after.hosts):
        say(f"warning: {warning}")
    note = f"Warning: {warning}." if warning else ""
    _publish(comparison_table(f"{new} against {old}", rows, share, note), markdown)
    if has_finding(rows):
        raise Exit(1)
    if not any(row.ratio for row in rows):
        raise ValueError("the two runs have no timed case in common")


def calibrate(
    trials: Annotated[int, Option(min=1, help="Per slowdown; twice as many without one.")] = 20,
    max_seconds: MaxSeconds = 45,
    markdown: o.Markdown = None,
) -> None:
    """Count how often `regress` catches planted slowdowns on this machine."""
    import importlib.util

    from ..planning.campaign import positive_seconds
    from ..regress import calibration
    from .tables import calibration_table

    if importlib.util.find_spec("pytest_benchmark") is None:
        raise ValueError("calibrate compares with pytest-benchmark: pip install pytest-benchmark")
    seconds, done = positive_seconds("--max-seconds", max_seconds), itertools.count(1)
    with progress(trials * sum(share for *_, share in calibration.LEVELS)) as update:
        levels = calibration.calibrate(trials, seconds, lambda: update(next(done), "trials"))
    _publish(calibration_table(levels), markdown)
