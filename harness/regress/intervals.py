"""Estimates of a ratio of times, new over old, with intervals. All work on logarithms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

_TRIM = 0.2  # cut from each end, so that a disturbed process or two change nothing
_MEDIAN_ERROR = 1.2533 / 1.349  # of a median of n normal values, per quartile range, times √n
_ASSUMED_NOISE = 2  # a factor either way, where one or two samples show no spread to go by


@dataclass(frozen=True)
class Ratio:
    estimate: float
    low: float = 0.0
    high: float = math.inf


def _around(centre: float, error: float, freedom: int, alpha: float) -> Ratio:
    if freedom < 2:
        return Ratio(math.exp(centre))
    margin = min(50.0, error * float(stats.t.isf(alpha / 2, freedom)))
    return Ratio(math.exp(centre), math.exp(centre - margin), math.exp(centre + margin))


def pair_log_ratio(old: Sequence[float], new: Sequence[float]) -> float:
    """One number from one pair of processes. Samples taken back to back share any drift."""
    return float(np.median(np.log(new) - np.log(old)))


def paired_ratio(log_ratios: Sequence[float], alpha: float) -> Ratio:
    """The trimmed mean over pairs of processes, with the interval of Tukey and McLaughlin.

    The pair is the unit, because a process keeps its own luck in memory layout for life.
    """
    values, n = np.sort(log_ratios), len(log_ratios)
    kept = values[(cut := int(_TRIM * n)) : n - cut]
    if len(kept) < 2:
        return Ratio(math.exp(kept.mean()))
    winsorised = np.clip(values, kept[0], kept[-1])
    error = math.sqrt(n * winsorised.var() / (len(kept) * (len(kept) - 1)))
    return _around(float(kept.mean()), error, len(kept) - 1, alpha)


@dataclass(frozen=True)
class Spread:
    """All that is known of a stored case: pytest-benchmark may keep no samples."""

    lower_quartile: float
    median: float
    upper_quartile: float
    count: int

    @classmethod
    def of(cls, samples: Sequence[float]) -> "Spread":
        lower, median, upper = np.quantile(samples, [0.25, 0.5, 0.75], method="weibull").tolist()
        return cls(lower, median, upper, len(samples))

    @property
    def error(self) -> float:
        width = math.log(self.upper_quartile / self.lower_quartile)
        return _MEDIAN_ERROR * width / math.sqrt(self.count)


def unpaired_ratio(old: Spread, new: Spread, alpha: float) -> Ratio:
    centre, error = math.log(new.median / old.median), math.hypot(old.error, new.error)
    if (fewest := min(old.count, new.count)) < 3:
        estimate = math.exp(centre)
        return Ratio(estimate, estimate / _ASSUMED_NOISE, estimate * _ASSUMED_NOISE)
    return _around(centre, error, fewest - 1, alpha)
