"""The opening of a report: which solver to use, by how much it leads, and what to beware of."""

from collections.abc import Iterable, Sequence

import pandas as pd

from ..analysis import units
from ..analysis.comparisons import Versus, against_rivals
from ..analysis.families import Family
from ..analysis.standings import ranges
from ..analysis.units import SINGLE_RUN, counted, shown
from ..loading.records import Run
from ..rendering.table import Cell, Table

_NAMED = 3  # solvers in one cell; the rest are counted


def which_solver(cases: pd.DataFrame, families: Sequence[Family]) -> Table:
    rows: list[list[Cell]] = []
    for matrices, group in ranges(cases, families):
        least = min(group, key=lambda standing: standing.lead or ())
        fastest = _listed(least.tied)
        lead: list[Cell] = ["no other time", None]
        if least.lead:
            lead = [least.lead.cell(), least.runner_up if len(least.tied) == 1 else None]
        rivals = _against([standing.rival for standing in group if standing.rival])
        fastest = f"tie: {fastest}" if len(least.tied) > 1 else fastest
        rows.append([operation(least.first), matrices, fastest, *lead, rivals])
    note = "The lead is the runner-up's time over the fastest's, with its interval, where it is "
    note += "least in the range. A lead within 3%, or whose interval reaches 1, is a tie."
    note += f" {SINGLE_RUN}" if (cases.single & cases.time.notna()).any() else ""
    columns = ["operation", "matrices", "fastest", "lead", "runner-up", "gf2bench against rivals"]
    return Table("Which solver?", columns, rows, note)


def operation(case: pd.Series) -> str:
    """The setting, with its operation even where that goes without saying."""
    return f"{case.op}, {case.setting.removeprefix(case.op).lstrip(', ')}".removesuffix(", ")


def _listed(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    rest = f" and {len(names) - _NAMED} more" if names[_NAMED:] else ""
    return ", ".join(names[:_NAMED]) + rest


def _against(pairs: Sequence[Versus]) -> str | None:
    if not pairs:
        return None
    outcome, rivals = pairs[0].speedup.outcome, _listed(pair.other.solver for pair in pairs)
    own = _listed(pair.own.solver for pair in pairs)
    if outcome == "tie":
        return f"tie: {own} with {rivals}"
    factors = sorted(max(pair.speedup.value, 1 / pair.speedup.value) for pair in pairs)
    span = " to ".join(dict.fromkeys(map(units.times, (factors[0], factors[-1]))))
    return f"{outcome}: {own} {span} as {'fast' if outcome == 'win' else 'slow'} as {rivals}"


def _largest(pairs: Sequence[Versus]) -> Versus:
    """The largest matrix with a measured interval; of several, that with the middle speed-up."""
    pairs = [pair for pair in pairs if not pair.speedup.assumed] or pairs
    size = max(pair.own.rows * pair.own.cols for pair in pairs)
    largest = sorted((p for p in pairs if p.own.rows * p.own.cols == size), key=lambda p: p.speedup)
    return largest[(len(largest) - 1) // 2]


def headlines(cases: pd.DataFrame, families: Sequence[Family]) -> Table:
    """For each operation, a large matrix of its first family, and the one where we do worst."""
    pairs, chosen = against_rivals(cases), []
    for setting in dict.fromkeys(pair.own.setting for pair in pairs):
        alike = [pair for pair in pairs if pair.own.setting == setting]
        matrices = (set(family.cases.matrix) for family in families)
        first = next(filter(None, ([p for p in alike if p.own.Index in m] for m in matrices)))
        large, worst = _largest(first), min(alike, key=lambda pair: pair.speedup)
        chosen += [large] if large is worst else [large, worst]
    note = "For each operation, a large matrix and then the one on which gf2bench does worst. "
    return rivals_table("Against the fastest rival", chosen, note)


def rivals_table(title: str, pairs: Sequence[Versus], note: str = "") -> Table:
    rows: list[list[Cell]] = []
    for own, rival, speedup in pairs:
        row: list[Cell] = [operation(own), own.name, speedup.cell()]
        for case in (own, rival):
            row += [named_build(case.solver, case.build, case.way), shown(case.time, units.seconds)]
        rows.append(row)
    columns = ["operation", "matrix", "speed-up", "gf2bench", "time", "fastest rival", "its time"]
    note += "A speed-up under 1× is a loss."
    single = any(pair.speedup.assumed for pair in pairs)
    return Table(title, columns, rows, f"{note} {SINGLE_RUN}" if single else note)


def named_build(solver: str, *details: str) -> str:
    return f"{solver} [{'; '.join(filter(None, details))}]" if any(details) else solver


def about(run: Run) -> list[str]:
    """The machines and the origin of the run, a line each."""
    lines = []
    for host in run.hosts:
        cores = counted(host.cores, "core") if host.cores else ""
        facts = ", ".join(filter(None, [host.cpu, cores, host.kernel and f"{host.kernel} kernel"]))
        lines.append(f"Measured on {host.name}" + (f": {facts}" if facts else ""))
    timed = [case for case in run.cases if case.timed]
    origin = [
        run.created[:10],
        run.version and f"gf2bench {run.version}",
        run.commit and f"commit {run.commit[:10]}" + (" with changes" if run.dirty else ""),
        f"{len(timed)} of {counted(len(run.cases), 'case')} timed",
        "one thread" if {c.threads for c in timed if c.op != "benchmark"} == {1} else "",
        "every timed answer checked" if timed and all(case.verified for case in timed) else "",
    ]
    return [*lines, " · ".join(filter(None, origin))]


def warnings(run: Run, cases: pd.DataFrame) -> list[str]:
    found = [] if cases.time.notna().any() else ["No case in this run has a time."]
    if unverified := (cases.time.notna() & ~cases.verified).sum():
        found.append(f"Unverified: nothing checked the answers of {counted(unverified, 'case')}.")
    flagged = "Flagged for wrong answers, and so never the fastest or a baseline"
    for status, what in [("wrong", flagged), ("crashed", "Crashed")]:
        culprits = cases[cases.status == status].groupby("solver").size()
        if listed := [f"{name} ({counted(n, 'case')})" for name, n in culprits.items()]:
            found.append(f"{what}: {', '.join(listed)}.")
    return [*found, *run.notes]
