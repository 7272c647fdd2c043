"""The opening of a report: who is fastest on what, by how much, and what to beware of."""

from collections import Counter
from collections.abc import Sequence

from ..analysis import units
from ..analysis.comparisons import Comparison, fastest, time_ratio
from ..analysis.families import Family
from ..analysis.units import counted
from ..loading.records import Run
from ..rendering.document import Finding
from .timing_tables import named_build


def finding_of(family: Family) -> Finding:
    """Judged on the largest matrix that has a comparison, with the range over the others."""
    comparisons = family.comparisons
    compared = [(c, ratio) for c in comparisons if (ratio := c.speedup(c.best_own))]
    compared.sort(key=lambda pair: pair[1].value)
    candidates = [comparison for comparison, _ in compared] or comparisons
    size = max(c.rows * c.cols for c in candidates)
    largest = [c for c in candidates if c.rows * c.cols == size]
    # Of several matrices of that size, the one with the middle speed-up is the fairest to quote.
    figure, text = _result(largest[(len(largest) - 1) // 2])

    more = [_tally(comparisons)] if len(comparisons) > 1 and len(family.solvers) > 1 else []
    if len(compared) > 1:
        (worst, lowest), (_, highest) = compared[0], compared[-1]
        more.append(
            f"The speed-up runs from {units.times(lowest.value)} to {units.times(highest.value)}."
        )
        if losses := sum(ratio.value < 1 for _, ratio in compared):
            more.append(f"gf2bench loses on {losses} of {len(compared)}, worst on {worst.name}.")
    return Finding(family.title, figure, text, " ".join(more))


def _tally(comparisons: Sequence[Comparison]) -> str:
    (leader, wins), *others = Counter(
        c.winner.solver for c in comparisons if c.winner
    ).most_common()
    if not others:
        return f"{leader} is the fastest on {'both' if wins == 2 else f'all {wins}'}."
    named = "".join(f", {solver} on {count}" for solver, count in others[:3])
    rest = f", others on {sum(count for _, count in others[3:])}" if others[3:] else ""
    return f"{leader} is the fastest on {wins} of {len(comparisons)}{named}{rest}."


def _result(comparison: Comparison) -> tuple[str, str]:
    own, outside, winner = comparison.best_own, comparison.best_outside, comparison.winner
    assert winner is not None
    if own and outside:
        ahead = own.median <= outside.median
        ratio = time_ratio(outside, own) if ahead else time_ratio(own, outside)
        figure = f"{own.solver} is {units.times(ratio.value)} as {'fast' if ahead else 'slow'}"
        figure += f" as {outside.solver}"
        if ratio.low < 1:
            figure = f"{own.solver} is level with {outside.solver}"
        return figure, (
            f"On {comparison.name}, {own.solver} takes {units.seconds(own.median)}, and the "
            f"fastest outside solver, {named_build(outside.solver, outside.build)}, takes "
            f"{units.seconds(outside.median)}: a factor of {ratio}."
        )
    text = f"On {comparison.name}, {winner.solver} takes {units.seconds(winner.median)}"
    second = fastest(case for case in comparison.cases.values() if case is not winner)
    if second is None:
        return f"{winner.solver}: {units.seconds(winner.median)}", f"{text}, with no rival."
    ratio = time_ratio(second, winner)
    figure = f"{winner.solver} is {units.times(ratio.value)} as fast as {second.solver}"
    if ratio.low < 1:
        figure = f"{winner.solver} is level with {second.solver}"
    return figure, (
        f"{text}, and the next, {named_build(second.solver, second.build)}, takes "
        f"{units.seconds(second.median)}: a factor of {ratio}."
    )


def about(run: Run) -> list[str]:
    """The machines, the M4RI build and the origin of the run, a line each."""
    lines = []
    for host in run.hosts:
        cores = counted(host.cores, "core") if host.cores else ""
        facts = ", ".join(filter(None, [host.cpu, cores, host.kernel and f"{host.kernel} kernel"]))
        lines.append(f"Measured on {host.name}" + (f": {facts}" if facts else ""))
    builds = {c.build for c in run.cases if c.timed and c.build and c.solver.startswith("m4ri")}
    if builds:
        lines.append(f"M4RI build: {'; '.join(sorted(builds))}")
    timed = [case for case in run.cases if case.timed]
    threads = sorted({case.threads for case in timed if case.op != "benchmark"})
    origin = [
        run.created[:10],
        run.version and f"gf2bench {run.version}",
        run.commit and f"commit {run.commit[:10]}" + (" with changes" if run.dirty else ""),
        f"{len(timed)} of {counted(len(run.cases), 'case')} timed",
        "one thread" if threads == [1] else "",
        "every timed answer checked" if timed and all(case.verified for case in timed) else "",
    ]
    return [*lines, " · ".join(filter(None, origin))]


def warnings(run: Run) -> list[str]:
    found = []
    if not any(case.timed for case in run.cases):
        found.append("No case in this run has a time.")
    if unverified := sum(case.timed and not case.verified for case in run.cases):
        found.append(
            f"Unverified: nothing checked the answers behind {counted(unverified, 'time')} here."
        )
    for status, what in [("wrong", "Wrong answers"), ("crashed", "Crashes")]:
        culprits = Counter(case.solver for case in run.cases if case.status == status)
        if culprits:
            listed = (f"{name} ({counted(n, 'case')})" for name, n in sorted(culprits.items()))
            found.append(f"{what}, which have no time: {', '.join(listed)}.")
    return found
