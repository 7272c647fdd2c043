"""Grouping contests into the sets that share a plot and a table."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from .contests import Contest, contests_of
from .records import Run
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
    contests: tuple[Contest, ...]

    @property
    def solvers(self) -> list[str]:
        """Those with a time in at least one contest."""
        return in_order(s for c in self.contests for s, case in c.cases.items() if case.timed)

    @property
    def has_baseline(self) -> bool:
        return len(self.solvers) > 1 and any(c.best_outside for c in self.contests)

    @property
    def title(self) -> str:
        return self.qualified(self.subject)

    def qualified(self, text: str) -> str:
        return f"{text} ({', '.join(self.setting)})" if self.setting else text

    def file_name(self, *words: str) -> str:
        return " ".join([*words, *self.setting])

    def by_size(self) -> dict[int, list[Contest]]:
        sizes = defaultdict(list)
        for contest in self.contests:
            sizes[contest.rows].append(contest)
        return dict(sorted(sizes.items()))


def setting_of(contest: Contest, several_hosts: bool) -> tuple[str, ...]:
    words = [
        contest.op if contest.op not in ("decompose", "benchmark") else "",
        counted(contest.threads, "thread") if contest.threads != 1 else "",
        f"on {contest.host}" if several_hosts else "",
    ]
    return tuple(filter(None, words))


def families_of(run: Run) -> list[Family]:
    """Every contest that has a time, each in one family."""
    contests = [contest for contest in contests_of(run.cases) if contest.winner]
    several_hosts = len({contest.host for contest in contests}) > 1
    families = []
    for _, group in groupby(contests, lambda c: (c.op, c.threads, c.host)):
        alike = list(group)
        families += _split(alike, setting_of(alike[0], several_hosts))
    return families


def _split(contests: list[Contest], setting: tuple[str, ...]) -> list[Family]:
    ones = defaultdict(set)
    for contest in contests:
        if contest.ones_per_row is not None:
            ones[contest.rows].add(contest.ones_per_row)
    has_sweep = any(len(values) >= _SWEEP_POINTS for values in ones.values())

    sweep, rest, squares = [], [], defaultdict(list)
    for contest in contests:
        if has_sweep and contest.ones_per_row is not None:
            sweep.append(contest)
        elif contest.square:
            squares[contest.dataset].append(contest)
        else:
            rest.append(contest)

    families = []
    for dataset, group in squares.items():
        several_sizes = len({contest.rows for contest in group}) > 1
        if several_sizes or dataset == "dense":
            kind: Kind = "sizes" if several_sizes else "list"
            families.append(Family(kind, dataset, f"{dataset} matrices", setting, tuple(group)))
        else:
            rest += group
    if sweep:
        families.append(Family("ones", "by-ones", "sparse matrices S(n, i)", setting, tuple(sweep)))
    if rest:
        rest.sort(key=contests.index)
        subject = "other matrices" if families else "all matrices"
        subject = "all groups" if rest[0].op == "benchmark" else subject
        families.append(Family("list", "other", subject, setting, tuple(rest)))
    return families
