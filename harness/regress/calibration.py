"""How often `regress` catches a planted slowdown, and how often it cries wolf, on this machine."""

import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..planning.campaign import from_table
from .checkout import git
from .revisions import Comparison, regress

# The solver waits until it has taken SLOWDOWN longer than its real work did.
_PLUGIN = """\
from time import perf_counter

from gf2bench.impls import Solver, decompose

SLOWDOWN = {slowdown!r}


class Planted(Solver):
    name = "planted"

    def prepare(self, matrix):
        return matrix

    def run(self, matrix):
        start = perf_counter()
        rank = decompose(matrix, threads=1, overwrite=True).rank
        end = start + (perf_counter() - start) * (1 + SLOWDOWN)
        while perf_counter() < end:
            pass
        return rank

    def rank(self, output):
        return output
"""
_SIZE = 2048

# (planted slowdown, threshold, trials for each one asked for)
LEVELS = ((0.0, 0.05, 2), (0.10, 0.05, 1), (0.05, 0.025, 1), (0.02, 0.01, 1), (0.01, 0.005, 1))


@dataclass(frozen=True)
class Level:
    slowdown: float
    threshold: float
    verdicts: list[str]
    minimum_rule_alarms: int
    seconds: list[float]  # of each trial, start-up included


def _minimum_rule_fails(comparison: Comparison) -> bool:
    """pytest-benchmark's own `min:5%` check, on one process a side at different times."""
    from pytest_benchmark.utils import parse_compare_fail

    saved, current = ({"min": min(comparison.samples[side][k])} for side, k in ((0, 0), (1, -1)))
    return bool(parse_compare_fail("min:5%").fails(current, saved))


def calibrate(trials: int, max_seconds: float, advance: Callable[[], object]) -> list[Level]:
    with tempfile.TemporaryDirectory(prefix="gf2bench-") as scratch:
        repository, plugin = Path(scratch), Path(scratch, "planted.py")
        plugin.write_text(_PLUGIN.format(slowdown=0.0))
        author = "-c", "user.name=gf2bench", "-c", "user.email=", "-c", "commit.gpgsign=false"
        for step in (("init",), ("add", "."), (*author, "commit", "--no-verify", "-m", "Base")):
            git(repository, *step).check_returncode()

        levels = []
        for slowdown, threshold, share in LEVELS:
            plugin.write_text(_PLUGIN.format(slowdown=slowdown))
            verdicts, seconds, alarms = [], [], 0
            for seed in range(share * trials):
                table = {"plugins": [plugin.name], "sizes": [_SIZE], "seed": seed}
                campaign, start = from_table(table, repository), time.monotonic()
                (row,), (comparison,) = regress(
                    repository, "HEAD", campaign, threshold, max_seconds
                )
                if row.ratio is None:
                    raise RuntimeError(f"the planted solver failed: {row.note}")
                seconds.append(time.monotonic() - start)
                verdicts.append(row.verdict)
                alarms += _minimum_rule_fails(comparison)
                advance()
            levels.append(Level(slowdown, threshold, verdicts, alarms, seconds))
    return levels
