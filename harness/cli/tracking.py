"""Commands that look for a change in speed."""

import itertools
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from . import options as o
from .output import progress, say, show
from .showing import Stored

if TYPE_CHECKING:
    from ...reports.rendering.table import Table

MaxSeconds = Annotated[float, Option(help="Stop sampling unclear cases after this long.")]
Strict = Annotated[bool, Option("--strict", help="Fail on an inconclusive case too.")]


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
    build: Annotated[
        str | None,
        Option(metavar="COMMAND", help="Run at the root of a private copy of each side first."),
    ] = None,
    shared: Annotated[
        list[str] | None,
        Option(metavar="PATTERN", help="A file that both sides may load; may be repeated."),
    ] = None,
    strict: Strict = False,
) -> None:
    """Measure a revision and the working tree in turns, and judge each case."""
    options = dict(locals())
    from ..planning.campaign import positive_seconds
    from ..regress.building import BuildFailure
    from ..regress.checkout import find_repository
    from ..regress.revisions import set_up
    from ..regress.verdicts import has_finding
    from .tracking_tables import comparison_table

    share, seconds = o.share_of(threshold), positive_seconds("--max-seconds", max_seconds)
    if strict and allow_slower:
        raise ValueError("--strict and --allow-slower contradict each other")
    if build is not None and not build.strip():
        raise ValueError("--build needs a command, such as --build make")
    repository, cases, rounds = find_repository(Path()), o.campaign_from(options), itertools.count()
    try:
        with (
            set_up(repository, base, cases, build, shared or (), say) as bench,
            progress(None) as update,
        ):
            rows = bench.judge(share, seconds, lambda text: update(next(rounds), text))
    except BuildFailure as failure:
        print(failure.log.rstrip("\n"), file=sys.stderr)
        raise
    _publish(comparison_table(f"The working tree against {base}", rows, share), markdown)
    compared = any(row.ratio for row in rows)
    if has_finding(rows, times=not allow_slower, strict=strict and compared):
        raise Exit(1)
    untimed = [row for row in rows if row.verdict in ("inconclusive", "skipped")]
    renamed = {"new", "removed"} <= {row.verdict for row in rows}
    if not compared and (strict or untimed or renamed) and not allow_slower:
        reason = untimed[0].note if untimed else "each exists on one side only"
        hint = "" if build else "; if the solver must be built, pass --build COMMAND"
        raise ValueError(f"no case could be compared ({reason}){hint}")
    if not compared:
        say("warning: no case was timed on both sides, so nothing was compared")


def compare(
    old: Stored,
    new: Stored,
    threshold: o.Threshold = "5",
    markdown: o.Markdown = None,
    reference: Annotated[
        str | None,
        Option(help="An unchanged solver that measures drift, or none.  [default: a rival]"),
    ] = None,
    strict: Strict = False,
) -> None:
    """Judge each case of two stored runs."""
    from ...reports import load_run
    from ..regress.stored import choose_reference, compare_cases, machine_warning
    from ..regress.verdicts import has_finding
    from .tracking_tables import comparison_table

    share, before, after = o.share_of(threshold), load_run(old), load_run(new)
    chosen = choose_reference(before.cases, after.cases, reference)
    rows = compare_cases(before.cases, after.cases, share, chosen)
    note = "No reference solver measures the drift between the runs; see --reference."
    if chosen:
        note = f"Ratios are corrected for drift by {chosen}."
    if warning := machine_warning(before.hosts, after.hosts):
        say(f"warning: {warning}")
        note += f" Warning: {warning}."
    _publish(comparison_table(f"{new} against {old}", rows, share, note), markdown)
    compared = any(row.ratio for row in rows)
    if has_finding(rows, strict=strict and compared):
        raise Exit(1)
    if not compared:
        raise ValueError("the two runs have no timed case in common")


def calibrate(
    trials: Annotated[int, Option(min=1, help="Per slowdown; twice as many without one.")] = 20,
    max_seconds: MaxSeconds = 25,
    markdown: o.Markdown = None,
    levels: Annotated[
        str, Option(help="SLOWDOWN:THRESHOLD or SLOWDOWN:THRESHOLD:TRIALS, in percent.")
    ] = "0:1,5:2.5,2:1,1:0.5",
    size: Annotated[int, Option(min=1, help="Of the matrix that is eliminated.")] = 256,
) -> None:
    """Count how often `regress` catches planted slowdowns on this machine."""
    from ..planning.campaign import positive_seconds
    from ..regress import calibration
    from .tracking_tables import calibration_table

    seconds, done = positive_seconds("--max-seconds", max_seconds), itertools.count(1)
    wanted = calibration.parse_levels(levels, trials)
    results: list[tuple[calibration.Level, list[calibration.Trial]]] = []
    try:
        with progress(sum(level.trials for level in wanted)) as update:
            for level in wanted:
                results.append((level, []))
                for trial in calibration.trials_of(level, size, seconds):
                    results[-1][1].append(trial)
                    update(next(done), "trials")
    finally:  # an interrupted calibration shows what it has
        if finished := [result for result in results if result[1]]:
            _publish(calibration_table(finished), markdown)
