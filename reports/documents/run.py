"""The sections of a run's report, in reading order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..analysis.families import Family, families_of
from ..loading.records import Run
from ..rendering.document import Chart, Document, Listing, Section
from . import detail_tables as details
from . import findings
from .charts import roof_chart, speedup_chart, time_chart
from .paper.sections import paper_sections
from .timing_tables import by_matrix, columns_of, speedup_table, time_table

_OPEN_ROWS = 20  # a longer table starts folded
_METHOD = (
    "A time is the median of its samples, and covers the solver's call alone. Its interval holds "
    "the median with 95% confidence; with fewer than six samples it is their range, and where the "
    "samples were not stored it is their quartiles. The interval of a ratio spans every ratio that "
    "the two intervals allow. Ratios are taken only between solvers on the same matrix, operation, "
    "thread count and host."
)


def run_document(run: Run) -> Document:
    families = families_of(run)
    paper = run.title == "paper"
    winners = details.winners_table(families)
    both_sides = any(c.best_own and c.best_outside for f in families for c in f.comparisons)
    sections = [
        *(paper_sections(run, families) if paper else ()),
        *(_family_section(family, paper) for family in families),
        Section("Roof", "", tuple(_roof_charts(run, families))),
        Section(
            "Solvers",
            "",
            (
                Listing("costs", details.costs_table(run)),
                Listing("solvers", details.solvers_table(run)),
            ),
        ),
        Section("Failed and skipped", "", (Listing("failures", details.failures_table(run)),)),
        Section(
            "Method and data",
            _METHOD,
            (
                Listing("machines", details.hosts_table(run)),
                *([Listing("winners", winners, folded=True)] if both_sides else []),
                Listing("cases", details.cases_table(run), folded=True),
            ),
        ),
    ]
    return Document(
        title="Fast matrix decomposition in GF(2): the paper's experiments, repeated"
        if paper
        else "GF(2) benchmark report",
        about=tuple(findings.about(run)),
        warnings=tuple(findings.warnings(run)),
        findings=tuple(map(findings.finding_of, families)),
        sections=tuple(sections),
    )


def _family_section(family: Family, paper: bool) -> Section:
    columns = columns_of(family)
    blocks: list[Chart | Listing] = []
    # In a paper run, Figure 2 already shows the times of the sparse samples.
    if not (paper and family.kind == "ones"):
        blocks.append(time_chart(family))
    tables = {"time": time_table(family, columns)}
    if family.has_baseline:
        blocks.append(speedup_chart(family))
        tables["speedup"] = speedup_table(family, columns)
    for name, table in tables.items():
        table = by_matrix(table) if family.stem == "other" else table
        folded = paper or len(table.rows) > _OPEN_ROWS
        blocks.append(Listing(family.file_name(name, family.stem), table, folded))
    # A dataset's name is the user's text, and keeps its case.
    title = family.title
    if family.kind != "sizes" or family.stem == "dense":
        title = title[0].upper() + title[1:]
    return Section(title, "", tuple(blocks))


def _roof_charts(run: Run, families: Sequence[Family]) -> Iterator[Chart]:
    for family in families:
        dense = tuple(
            c
            for c in family.comparisons
            if (c.op, c.dataset) == ("decompose", "dense") and c.rows * c.cols > 0
        )
        if dense and (host := run.host(dense[0].host)).roof:
            yield roof_chart(replace(family, comparisons=dense), host.roof, host.kernel)
