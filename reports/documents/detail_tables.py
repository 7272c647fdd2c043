"""The tables that stand behind the timings: costs, solvers, failures, cases and machines."""

import pandas as pd

from ..analysis import units
from ..analysis.solver_styles import place_of
from ..analysis.units import Ratio, Shown, shown
from ..loading.records import Run
from ..rendering.table import Cell, Table
from .summary import operation

_MATRICES_NAMED = 4  # in one row of the failures; the rest are counted
_GRAVITY = ("wrong", "crashed", "out-of-memory", "timeout", "unavailable", "skipped")


def _label(case: pd.Series) -> str:
    return f"{case.name}, {case.setting}".removesuffix(", ")


def _by_solver(cases: pd.DataFrame) -> list[pd.Series]:
    return sorted(cases.itertuples(), key=lambda case: place_of(case.solver))


def costs_table(cases: pd.DataFrame) -> Table:
    """Each solver on its largest matrix, where memory and conversion matter most."""
    solvers = ["solver", "host"]
    cases = cases.assign(first=cases.groupby(solvers).first_call_seconds.transform("max"))
    timed = cases.dropna(subset="time")
    largest = timed.loc[(timed.rows * timed.cols).groupby([timed[k] for k in solvers]).idxmax()]
    rows: list[list[Cell]] = [
        [
            *(c.shown, _label(c)),
            *(shown(time, units.seconds) for time in (c.time, c.convert_seconds, c.first)),
            *(shown(size, units.memory) for size in (c.call_bytes, c.peak_bytes)),
        ]
        for c in _by_solver(largest.dropna(subset=["first", "convert_seconds"], how="all"))
    ]
    costs = ["timed call", "conversion", "first call", "call's memory", "peak memory"]
    return Table(
        "What a call costs besides its time",
        ["solver", "largest matrix", *costs],
        rows,
        "Conversion is to the solver's own format. The first call covers importing, compiling or "
        "loading, and one small matrix; the longest seen is given. The call's memory is the "
        "solver's copy of the matrix and its work space. The peak includes the conversion.",
    )


def solvers_table(cases: pd.DataFrame) -> Table:
    described = cases.dropna(subset="time").drop_duplicates(["solver", "op", "computes", "build"])
    rows: list[list[Cell]] = [
        [c.shown, "outside" if c.outside else "gf2bench", c.op, c.computes or None, c.build or None]
        for c in _by_solver(described)
    ]
    columns = ["solver", "origin", "operation", "the timed call computes", "build"]
    return Table("What each solver computes", columns, rows)


def failures_table(cases: pd.DataFrame, *, brief: bool = False) -> Table:
    """Every case without a time. `brief` gives one row to each solver and status."""
    failed = cases[cases.status != "ok"]
    failed = failed.assign(label=list(map(_label, failed.itertuples())))
    groups = failed.groupby(["solver", "status", *([] if brief else ["reason"])])
    rows: list[list[Cell]] = []
    for (solver, status, *_), group in groups:
        labels = list(group.label)
        if len(labels) > (named := 1 if brief else _MATRICES_NAMED):
            labels[named:] = [f"and {len(labels) - named} more"]
        rows.append([solver, status, "; ".join(labels), group.reason.iloc[0] or None])
    rows.sort(key=lambda row: (*_GRAVITY, row[1]).index(row[1]))
    return Table("Cases without a time", ["solver", "status", "matrices", "reason"], rows)


def cases_table(cases: pd.DataFrame) -> Table:
    rows: list[list[Cell]] = []
    for c in cases.itertuples():
        ratio = Ratio(c.speedup, c.speedup_low, c.speedup_high, c.assumed)
        speedup = Shown(1, "baseline") if c.solver == c.baseline else ratio.cell()
        status = "unverified" if c.time > 0 and not c.verified else c.status
        row: list[Cell] = [operation(c), c.name, c.shown, status]
        row += [None if c.rank is pd.NA else int(c.rank)]
        row += [shown(time, units.seconds) for time in (c.seconds_min, c.time)]
        rows.append([*row, speedup if c.speedup > 0 else None])
    columns = ["operation", "matrix", "solver", "status", "rank", "minimum", "median", "speed-up"]
    return Table("Every case", columns, rows)


def hosts_table(run: Run) -> Table:
    rows: list[list[Cell]] = []
    for host in run.hosts:
        roofs = [f"{units.rate(roof)} bit-MAC/s" for roof in run.roofs(host.name)]
        facts = {
            "processor": host.cpu,
            "cores": str(host.cores or ""),
            "memory": units.memory(host.memory_bytes) if host.memory_bytes else "",
            "system": host.system,
            "kernel of tuned": host.kernel,
            "roof, one thread": "".join(roofs[-1:]),
            f"least of {len(roofs)} readings of it": roofs[0] if roofs[1:] else "",
            "Python": host.python,
            "libraries": ", ".join(f"{k} {v}" for k, v in sorted(host.libraries.items())),
        }
        rows += [[host.name, name, value] for name, value in facts.items() if value]
    return Table("Machines", ["host", "property", "value"], rows, units.ROOF)
