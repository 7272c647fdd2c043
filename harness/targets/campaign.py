"""The campaign of `gf2bench targets`, and the targets that are measured outside it."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..planning.campaign import Campaign, from_table
from .choice import choice_outcomes
from .costs import cost_outcomes
from .goals import Outcome, dense_sweeps
from .operations import operation_outcomes
from .small_calls import small_call_outcomes
from .sparse import sparse_sweeps

# Each is stored as an experiment of this name, and measures nothing until it is iterated.
IN_PROCESS: dict[str, Callable[[], Iterator[Outcome]]] = {
    "choice_of_method": choice_outcomes,
    "small_calls": small_call_outcomes,
    "operations": operation_outcomes,
    "costs": cost_outcomes,
}


def targets_campaign(matrices: Path, outside: Mapping[str, Any] = {}) -> Campaign:
    """Files that are not in `matrices` are left out, and show as not measured."""
    sweeps = [*dense_sweeps(matrices), *sparse_sweeps(matrices)]
    return from_table({"sweep": sweeps, "with_plugins": False, **outside}, matrices)
