"""Ratios between calls made in turns in this process, with every answer checked."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

from ...impls import BitMatrix
from ..checking.answers import WrongAnswer
from .goals import Outcome

_ROUNDS = 9


@dataclass(frozen=True)
class Side:
    """One side of a ratio. `right` judges an answer, outside the timer."""

    name: str
    call: Callable[[], Any]
    right: Callable[[Any], bool]
    batch: int = 1  # of the same call, for one that is too quick to time alone

    def seconds(self) -> float:
        call, start = self.call, perf_counter()
        for _ in range(self.batch):
            answer = call()
        seconds = (perf_counter() - start) / self.batch
        if not self.right(answer):
            raise WrongAnswer(f"a timed call of {self.name} gave a wrong answer")
        return seconds


def in_turns(sides: list[Side], rounds: int = _ROUNDS) -> list[list[float]]:
    """The times of each side in each round, after a round that loads and compiles."""
    return [[side.seconds() for side in sides] for _ in range(1 + rounds)][1:]


def outcome(
    what: str, target: float, sides: list[Side], rounds: list[list[float]], at_most: bool = False
) -> Outcome:
    """The first side against the fastest other: its speed-up, or with `at_most` its cost."""
    medians = [median(times) for times in zip(*rounds, strict=True)]
    rival = min(range(1, len(sides)), key=medians.__getitem__)
    ratios = [t[0] / t[rival] if at_most else t[rival] / t[0] for t in rounds]
    times = " against ".join(f"{sides[k].name} {1e3 * medians[k]:.4g} ms" for k in (0, rival))
    detail = f"{min(ratios):.3g} to {max(ratios):.3g}; {times}"
    return Outcome(what, target, median(ratios), at_most=at_most, detail=detail)


def equals(*expected: Any) -> Callable[[Any], bool]:
    """For an answer of these parts. A BitMatrix is compared packed, to leave the cache alone."""

    def plain(part: Any) -> Any:
        return part.to_packed() if isinstance(part, BitMatrix) else part

    def right(answer: Any) -> bool:
        parts = answer if isinstance(answer, tuple) else (answer,)
        return all(map(np.array_equal, map(plain, parts), wanted)) and len(parts) == len(wanted)

    wanted = [plain(part) for part in expected]
    return right
