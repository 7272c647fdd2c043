"""The sections of a run's report, in reading order."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from ..analysis.comparisons import against_rivals, compared
from ..analysis.families import Family, families_of
from ..loading.records import Run
from ..rendering.document import Chart, Document, Listing, Section
from . import charts, summary
from . import detail_tables as details
from .paper.sections import paper_sections
from .timing_tables import memory_table, speedup_table, time_table

_METHOD = (
    "A time is the median of its samples, and covers the solver's call alone. Its interval holds "
    "the median with 95% confidence; with fewer than six samples it is their range, and where the "
    "samples were not stored it is their quartiles. The interval of a ratio spans every ratio that "
    "the two intervals allow. Ratios are taken only between solvers on the same matrix, operation, "
    "thread count and host. A rival is a solver from outside gf2bench."
)


def run_document(run: Run, baseline: str | None = None) -> Document:
    cases = compared(run, baseline)
    families = families_of(cases)
    opening = (
        Listing("which-solver", summary.which_solver(cases, families)),
        Listing("headlines", summary.headlines(cases, families)),
    )
    sections = [Section("", "", opening)]
    if run.title == "paper":
        sections += paper_sections(run, cases)
    for name, group in groupby(families, lambda f: summary.operation(f.cases.iloc[0])):
        blocks = (block for family in group for block in _family_blocks(run, family, baseline))
        sections.append(Section(f"Plots and tables: {name}", "", tuple(blocks)))
    solvers = Listing("costs", details.costs_table(cases))
    winners = summary.rivals_table("The best on each matrix", against_rivals(cases))
    data = (
        Listing("machines", details.hosts_table(run)),
        Listing("winners", winners, folded=True),
        Listing("cases", details.cases_table(cases), folded=True),
    )
    sections += [
        Section("Solvers", "", (solvers, Listing("solvers", details.solvers_table(cases)))),
        Section("Failed and skipped", "", (Listing("failures", details.failures_table(cases)),)),
        Section("Method and data", _METHOD, data),
    ]
    about, warnings = tuple(summary.about(run)), tuple(summary.warnings(run, cases))
    return Document("GF(2) benchmark report", about, warnings, tuple(sections))


def _family_blocks(run: Run, family: Family, baseline: str | None) -> Iterator[Chart | Listing]:
    cases, over = family.cases, baseline or "the fastest rival"
    host = run.host(cases.host.iloc[0])
    tables = {"time": time_table(family)}
    if family.kind == "sizes" and family.stem == "dense":
        yield charts.versus_chart(family, host)
    # In a paper run, Figure 2 already shows the times of the sparse samples.
    in_figure_2 = (run.title, family.kind, cases.op.iloc[0]) == ("paper", "ones", "decompose")
    if not in_figure_2 or cases.further.any():
        yield charts.time_chart(family)
    if (cases.speedup.notna() & (cases.solver != cases.baseline)).any():
        yield charts.speedup_chart(family, over)
        tables["speedup"] = speedup_table(family, over)
    if family.kind == "sizes":
        yield charts.memory_chart(family)
    tables["memory"] = memory_table(family)
    dense = cases.query("op == 'decompose' and dataset == 'dense' and rows > 0 and cols > 0")
    if len(dense) and (roofs := run.roofs(host.name)):
        yield charts.roof_chart(replace(family, cases=dense), roofs[-1], host.kernel)
    for name, table in tables.items():
        yield Listing(family.file_name(name, family.stem), table, folded=True)
