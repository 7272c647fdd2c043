"""The part of a report that follows the paper."""

import pandas as pd

from ...analysis.families import families_of
from ...loading.records import Run
from ...rendering.document import Chart, Listing, Section
from ..timing_tables import time_table
from . import claims, published, timings
from .tuning import tuning_listings

_ABOUT = (
    "The paper is Fast matrix decomposition in F₂, by E. Bertolazzi and A. Rimoldi. Its tables "
    f"were timed on {published.MACHINE}, so this report compares ratios with it, and never times."
)
_TERMS = (
    "A word has b bits. The Method of Four Russians (M4RM) multiplies by looking up c bits at a "
    "time in tables of 2^c words."
)


def paper_sections(run: Run, cases: pd.DataFrame) -> list[Section]:
    """The claims first, then whichever of the experiments the run has reached."""
    timed: list[Chart | Listing] = []
    for family in families_of(cases[(cases.op == "decompose") & ~cases.further]):
        if family.stem == "dense":
            timed += timings.tables_4_and_5(family)
        elif family.kind == "ones":
            means = Listing(family.file_name("paper-figure2"), time_table(family))
            timed += [timings.figure_2(family), means]
    judged = Listing("paper-claims", claims.claims_table(run, cases))
    return [
        Section("The paper: its claims", _ABOUT, (judged,)),
        Section("The paper: Tables 4 and 5, Figure 2", "", tuple(timed)),
        Section("The paper: Tables 1 to 3, Strassen", _TERMS, tuple(tuning_listings(run))),
    ]
