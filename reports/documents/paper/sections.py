"""The part of a report that follows the paper."""

from collections.abc import Sequence

from ...analysis.families import Family
from ...loading.records import Run
from ...rendering.document import Chart, Listing, Section
from ...rendering.table import Table
from ..timing_tables import columns_of, time_table
from . import claims, published, timings
from .tuning import tuning_listings


def paper_sections(run: Run, families: Sequence[Family]) -> list[Section]:
    """The claims first, then whichever of the experiments the run has reached."""
    judged = Table(
        "The paper's claims, judged on this run",
        ["claim", "verdict", "evidence"],
        [[claim.statement, claim.verdict, claim.evidence] for claim in claims.judge(run)],
        claims.RULES,
    )
    timed: list[Chart | Listing] = []
    for family in families:
        if family.comparisons[0].op != "decompose":
            continue
        if family.stem == "dense":
            timed += [*timings.table_4(family), *timings.table_5(family)]
        elif family.kind == "ones":
            means = time_table(family, columns_of(family))
            timed += [timings.figure_2(family), Listing(family.file_name("paper-figure2"), means)]
    return [
        Section(
            "Claims",
            "The paper is Fast matrix decomposition in F₂, by E. Bertolazzi and A. Rimoldi. Its "
            f"tables were timed on {published.MACHINE}, so this report compares ratios with it, "
            "and never times.",
            (Listing("paper-claims", judged),),
        ),
        Section(
            "Tables 4 and 5, Figure 2",
            "",
            tuple(block for block in timed if isinstance(block, Chart) or block.table.rows),
        ),
        Section(
            "Tables 1 to 3, Strassen",
            "A word has b bits. The Method of Four Russians (M4RM) multiplies by looking up c bits "
            "at a time in tables of 2^c words.",
            tuple(tuning_listings(run)),
        ),
    ]
