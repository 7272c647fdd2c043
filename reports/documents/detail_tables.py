"""The tables that stand behind the timings: winners, costs, solvers, failures and machines."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from ..analysis import units
from ..analysis.comparisons import Comparison, comparisons_of
from ..analysis.families import Family, setting_of
from ..analysis.solver_styles import in_order
from ..analysis.units import Shown
from ..loading.records import Case, Run
from ..rendering.table import Cell, Table

_MATRICES_NAMED = 4  # in one row of the failures; the rest are counted
_GRAVITY = ("wrong", "crashed", "out-of-memory", "timeout", "unavailable", "skipped")


def _shown(value: float | None, show: Callable[[float], str]) -> Cell:
    return None if value is None else Shown(value, show(value))


def _labelled(run: Run) -> list[tuple[str, Comparison]]:
    several_hosts = len({case.host for case in run.cases}) > 1
    return [
        (", ".join([comparison.name, *setting_of(comparison, several_hosts)]), comparison)
        for comparison in comparisons_of(run.cases)
    ]


def winners_table(families: Sequence[Family]) -> Table:
    rows: list[list[Cell]] = []
    for family in families:
        for comparison in family.comparisons:
            own, outside = comparison.best_own, comparison.best_outside
            ratio = comparison.speedup(own)
            row: list[Cell] = [family.qualified(comparison.name)]
            for case in (own, outside):
                row += [case.solver, _shown(case.median, units.seconds)] if case else [None, None]
            if ratio:
                ends = (ratio.value, ratio.low, ratio.high)
                row += [_shown(end, units.times) for end in ends]
            rows.append(row + [None] * (8 - len(row)))
    columns = ["matrix", "best of gf2bench", "its time", "best outside", "outside time"]
    return Table(
        "The best on each matrix",
        [*columns, "speed-up", "at least", "at most"],
        rows,
        "A speed-up under 1× is a loss for gf2bench.",
    )


def costs_table(run: Run) -> Table:
    """Each solver on its largest matrix, where memory and conversion matter most."""
    largest: dict[tuple[str, str], tuple[str, Case]] = {}
    first_calls: dict[tuple[str, str], list[float]] = defaultdict(list)
    for label, comparison in _labelled(run):
        for case in comparison.cases.values():
            key = (case.solver, case.host)
            if case.first_call_seconds is not None:
                first_calls[key].append(case.first_call_seconds)
            held = largest.get(key)
            if case.timed and (not held or case.rows * case.cols > held[1].rows * held[1].cols):
                largest[key] = label, case
    rows: list[list[Cell]] = []
    for solver in in_order(solver for solver, _ in largest):
        for key in sorted(key for key in largest if key[0] == solver):
            label, case = largest[key]
            first = _shown(max(first_calls[key], default=None), units.seconds)
            convert = _shown(case.convert_seconds, units.seconds)
            peak = _shown(case.peak_bytes, units.memory)
            if (first, convert, peak) != (None, None, None):
                call = _shown(case.median, units.seconds)
                rows.append([solver, first, label, call, convert, peak])
    return Table(
        "What a call costs besides its time",
        ["solver", "first call", "largest matrix", "timed call", "conversion", "peak memory"],
        rows,
        "The first call covers importing, compiling or loading, and one small matrix; the longest "
        "seen is given. Conversion is from a BitMatrix to the solver's own format. Peak memory is "
        "the growth of resident memory over one conversion and call.",
    )


def solvers_table(run: Run) -> Table:
    described = {(c.solver, c.op, c.outside, c.computes, c.build) for c in run.cases if c.timed}
    rows: list[list[Cell]] = [
        [solver, "outside" if outside else "gf2bench", op, computes or None, build or None]
        for solver in in_order(entry[0] for entry in described)
        for name, op, outside, computes, build in sorted(described)
        if name == solver
    ]
    columns = ["solver", "origin", "operation", "the timed call computes", "build"]
    return Table("What each solver computes", columns, rows)


def failures_table(run: Run, *, brief: bool = False) -> Table:
    """Every case without a time. `brief` gives one row to each solver and status."""
    groups: dict[tuple[str, str, str], list[tuple[str, str]]] = defaultdict(list)
    for label, comparison in _labelled(run):
        for case in comparison.cases.values():
            if case.status != "ok":
                key = (case.status, case.solver, "" if brief else case.reason)
                groups[key].append((label, case.reason))
    rows: list[list[Cell]] = []
    for (status, solver, _), found in sorted(groups.items(), key=lambda item: _gravity(*item[0])):
        labels = [label for label, _ in found]
        if len(labels) > (named := 1 if brief else _MATRICES_NAMED):
            labels[named:] = [f"and {len(labels) - named} more"]
        rows.append([solver, status, (" " if brief else "; ").join(labels), found[0][1] or None])
    return Table("Cases without a time", ["solver", "status", "matrices", "reason"], rows)


def _gravity(status: str, solver: str, _reason: str) -> tuple[int, str]:
    return (_GRAVITY.index(status) if status in _GRAVITY else 0), solver


def cases_table(run: Run) -> Table:
    rows: list[list[Cell]] = []
    for label, comparison in _labelled(run):
        for case in comparison.cases.values():
            ratio = comparison.speedup(case)
            spent = (_shown(t, units.seconds) for t in (case.seconds_min, case.seconds_median))
            speedup = Shown(ratio.value, str(ratio)) if ratio else None
            if case is comparison.best_outside:
                speedup = Shown(1, "baseline")
            status = "unverified" if case.timed and not case.verified else case.status
            peak = _shown(case.peak_bytes, units.memory)
            rows.append([label, case.solver, status, case.rank, *spent, speedup, peak])
    columns = ["matrix", "solver", "status", "rank", "minimum", "median", "speed-up", "peak memory"]
    return Table("Every case", columns, rows)


def hosts_table(run: Run) -> Table:
    rows: list[list[Cell]] = []
    for host in run.hosts:
        facts = {
            "processor": host.cpu,
            "cores": str(host.cores or ""),
            "memory": units.memory(host.memory_bytes) if host.memory_bytes else "",
            "system": host.system,
            "kernel of tuned": host.kernel,
            "roof, one thread": f"{units.rate(host.roof)} bit-MAC/s" if host.roof else "",
            "Python": host.python,
            "libraries": ", ".join(f"{k} {v}" for k, v in sorted(host.libraries.items())),
        }
        rows += [[host.name, name, value] for name, value in facts.items() if value]
    return Table("Machines", ["host", "property", "value"], rows)
