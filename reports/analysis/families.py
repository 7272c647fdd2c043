"""Grouping comparisons into the sets that share a plot and a table."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from ..loading.records import Run
from .comparisons import Comparison, comparisons_of
from .solver_styles import in_order
from .units import counted

_SWEEP_POINTS = 3  # fewer values of i at one size do not make a curve

Kind = Literal["sizes", "ones", "list"]


@dataclass(frozen=True)
class Family:
    """One dataset over `sizes`, S(n, i) over the `ones` per row, or a `list` of other matrices."""

    kind: Kind
    stem: str  # "dense", "by-ones", "other", ...
    subject: str  # the same in words
    setting: tuple[str, ...]  # the operation, threads and host, where they need saying
    comparisons: tuple[Comparison, ...]

    @property
    def solvers(self) -> list[str]:
        """Those with a time in at least one comparison."""
        return in_order(s for c in self.comparisons for s, case in c.cases.items() if case.timed)

    @property
    def has_baseline(self) -> bool:
        return len(self.solvers) > 1 and any(c.best_outside for c in self.comparisons)

    @property
    def title(self) -> str:
        return self.qualified(self.subject)

    def qualified(self, text: str) -> str:
        return f"{text} ({', '.join(self.setting)})" if self.setting else text

    def file_name(self, *words: str) -> str:
        return " ".join([*words, *self.setting])

    def by_size(self) -> dict[int, list[Comparison]]:
        sizes = defaultdict(list)
        for comparison in self.comparisons:
            sizes[comparison.rows].append(comparison)
        return dict(sorted(sizes.items()))


def setting_of(comparison: Comparison, several_hosts: bool) -> tuple[str, ...]:
    words = [
        comparison.op if comparison.op not in ("decompose", "benchmark") else "",
        counted(comparison.threads, "thread") if comparison.threads != 1 else "",
        f"on {comparison.host}" if several_hosts else "",
    ]
    return tuple(filter(None, words))


def families_of(run: Run) -> list[Family]:
    """Every comparison that has a time, each in one family."""
    comparisons = [comparison for comparison in comparisons_of(run.cases) if comparison.winner]
    several_hosts = len({comparison.host for comparison in comparisons}) > 1
    families = []
    for _, group in groupby(comparisons, lambda c: (c.op, c.threads, c.host)):
        alike = list(group)
        families += _split(alike, setting_of(alike[0], several_hosts))
    return families


def _split(comparisons: list[Comparison], setting: tuple[str, ...]) -> list[Family]:
    ones = defaultdict(set)
    for comparison in comparisons:
        if comparison.ones_per_row is not None:
            ones[comparison.rows].add(comparison.ones_per_row)
    has_sweep = any(len(values) >= _SWEEP_POINTS for values in ones.values())

    sweep, rest, squares = [], [], defaultdict(list)
    for comparison in comparisons:
        if has_sweep and comparison.ones_per_row is not None:
            sweep.append(comparison)
        elif comparison.square:
            squares[comparison.dataset].append(comparison)
        else:
            rest.append(comparison)

    families = []
    for dataset, group in squares.items():
        several_sizes = len({comparison.rows for comparison in group}) > 1
        if several_sizes or dataset == "dense":
            kind: Kind = "sizes" if several_sizes else "list"
            families.append(Family(kind, dataset, f"{dataset} matrices", setting, tuple(group)))
        else:
            rest += group
    if sweep:
        families.append(Family("ones", "by-ones", "sparse matrices S(n, i)", setting, tuple(sweep)))
    if rest:
        rest.sort(key=comparisons.index)
        subject = "other matrices" if families else "all matrices"
        subject = "all groups" if rest[0].op == "benchmark" else subject
        families.append(Family("list", "other", subject, setting, tuple(rest)))
    return families
