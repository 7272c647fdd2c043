"""The paper's claims, each judged from a run's data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ...analysis import units
from ...analysis.comparisons import Comparison, Ratio, comparisons_of, mean_ratio, time_ratio
from ...loading.records import Run
from . import published
from .published import M4RI_ROUTINES, METHOD, VARIANTS, WIDTHS
from .tuning import experiment_rows, product_times

Verdict = Literal["holding", "not holding", "unclear"]
Judgement = tuple[Verdict, str]

_MARGIN = 1.03  # two copies of one solver can differ by this much
_SINGLE_RUN_MARGIN = 1.25  # stands in for the interval that single runs lack
_WIDE_WINS_FROM = 4096  # in the paper's Table 4, 128 bits lead from here on
_SMALL = 4096  # up to here, recursion loses at every width in that table
_LARGE = 16384  # here it first wins, and from twice this it wins at every width
_PLE_FROM = 1024  # in the paper's Table 5, the lead has settled by here
_ABOUT_ONE_AND_A_HALF = 1.25
_MOST_SAMPLES = 0.9

RULES = (
    "Judged on ratios of medians, with their intervals in brackets. A win is clear when its "
    "interval excludes 1 and it is over 3%, or over 25% where single runs give no interval."
)


@dataclass(frozen=True)
class Claim:
    statement: str
    verdict: Verdict
    evidence: str


def judge(run: Run) -> list[Claim]:
    comparisons = [
        comparison for comparison in comparisons_of(run.cases) if comparison.op == "decompose"
    ]
    fewest = min((comparison.threads for comparison in comparisons), default=1)
    comparisons = [comparison for comparison in comparisons if comparison.threads == fewest]
    dense = sorted(
        (c for c in comparisons if c.dataset == "dense" and c.square), key=lambda c: c.rows
    )
    sparse = [comparison for comparison in comparisons if comparison.ones_per_row is not None]
    return [
        Claim("128-bit words win at large n", *_wide_words(dense)),
        Claim("Recursion wins only at large n", *_recursion(dense)),
        Claim("The cost model predicts the best c", *_table_size(run)),
        Claim("The method beats PLE by about 1.5 times", *_against_ple(dense)),
        Claim("The method also wins on the sparse samples", *_on_sparse(sparse)),
    ]


def _speedups(
    comparisons: Sequence[Comparison], ours: Sequence[str], rivals: Sequence[str]
) -> list[tuple[int, Ratio]]:
    """The size and the best rival's time over our best, wherever both have a time."""
    pairs = ((c.rows, c.best_of(*ours), c.best_of(*rivals)) for c in comparisons)
    return [(n, time_ratio(rival, own)) for n, own, rival in pairs if own and rival]


def _bounded(ratio: Ratio) -> Ratio:
    if ratio.low < ratio.high:
        return ratio
    return Ratio(ratio.value, ratio.value / _SINGLE_RUN_MARGIN, ratio.value * _SINGLE_RUN_MARGIN)


def _wins(ratio: Ratio) -> bool:
    return _bounded(ratio).low > 1 and ratio.value > _MARGIN


def _loses(ratio: Ratio) -> bool:
    return _bounded(ratio).high < 1 and ratio.value < 1 / _MARGIN


def _verdict(holds: bool, fails: bool) -> Verdict:
    return "not holding" if fails else "holding" if holds else "unclear"


def _wide_words(dense: Sequence[Comparison]) -> Judgement:
    # Beating 32 bits alone would show nothing.
    large = [c for c in dense if c.rows >= _WIDE_WINS_FROM and c.best_of(*VARIANTS[2:4])]
    speedups = _speedups(large, VARIANTS[4:], VARIANTS[:4])
    if not speedups:
        return "unclear", f"Needs the 64-bit and 128-bit variants at n ≥ {_WIDE_WINS_FROM}."
    n, ratio = speedups[-1]
    evidence = f"At n = {n}, the best 128-bit variant is {ratio} as fast as the best narrower one."
    if paper := published.TABLE_4.get(n):
        evidence += f" The paper has {units.times(min(paper[:4]) / min(paper[4:]))}."
    return _verdict(_wins(ratio), _loses(ratio)), evidence


def _recursion(dense: Sequence[Comparison]) -> Judgement:
    by_width = {b: s for b in WIDTHS if (s := _speedups(dense, [f"block{b}-rec"], [f"block{b}"]))}
    if not by_width:
        return "unclear", "Needs a variant and its recursive form on the same matrices."
    small = [(b, n, r) for b, found in by_width.items() for n, r in found if n <= _SMALL]
    early = [(b, n, ratio) for b, n, ratio in small if _wins(ratio)]
    top = max(found[-1][0] for found in by_width.values())
    last = {b: found[-1][1] for b, found in by_width.items() if found[-1][0] == top}

    listed = ", ".join(f"{ratio} for {b} bits" for b, ratio in last.items())
    evidence = f"At n = {top}, the speed-up from recursion is {listed}."
    if early:
        b, n, ratio = max(early, key=lambda found: found[2].value)
        evidence += f" It already wins at n = {n} for {b} bits, by {ratio}."
    elif small:
        evidence += f" It has no clear win up to n = {max(n for _, n, _ in small)}."
    else:
        evidence += f" No size up to {_SMALL} was measured."
    wins_late = top > _SMALL and any(map(_wins, last.values()))
    never_wins = top > _LARGE and all(_bounded(r).high <= _MARGIN for r in last.values())
    if top <= _LARGE and not wins_late and not early:
        evidence += f" In the paper it first wins at n = {_LARGE}, and for all at {2 * _LARGE}."
    return _verdict(wins_late and bool(small), bool(early) or never_wins), evidence


def _table_size(run: Run) -> Judgement:
    excesses, parts = [], []
    for rows in experiment_rows(run, "m4rm_costs").values():
        for b, by_c in product_times(rows).items():
            model = published.MODEL_C[b]
            near = [by_c[c] for c in (math.floor(model), math.ceil(model)) if c in by_c]
            if near and len(by_c) > len(near):
                best = min(by_c, key=by_c.__getitem__)
                excesses.append(min(near) / by_c[best] - 1)
                cost = f", whose choice costs {excesses[-1]:.0%} more" if excesses[-1] else ""
                parts.append(f"{best} for {b} bits (model {model}{cost})")
    if not excesses:
        return "unclear", "Needs the products of Table 2."
    evidence = (
        f"The best c is {', '.join(parts)}. The claim holds if a whole c next to the model's is "
        "within 5% of the best at every width, and fails beyond 10%."
    )
    complete = len(excesses) >= len(WIDTHS)
    return _verdict(complete and max(excesses) <= 0.05, max(excesses) > 0.10), evidence


def _against_ple(dense: Sequence[Comparison]) -> Judgement:
    speedups = _speedups([c for c in dense if c.rows >= _PLE_FROM], [METHOD], ["m4ri-ple"])
    if not speedups:
        return "unclear", f"Needs {METHOD} and m4ri-ple at n ≥ {_PLE_FROM}."
    mean = mean_ratio([ratio for _, ratio in speedups])
    first, last = speedups[0][0], speedups[-1][0]
    sizes = f"At n = {first}" if first == last else f"On average over n = {first} to {last}"
    evidence = f"{sizes}, {METHOD} is {mean} as fast as m4ri-ple."
    if paper := [row[2] / row[3] for n, _ in speedups if (row := published.TABLE_5.get(n))]:
        evidence += f" The paper has {units.times(math.prod(paper) ** (1 / len(paper)))}."
    evidence += f" The claim holds from {_ABOUT_ONE_AND_A_HALF}× up."
    mean = mean_ratio([_bounded(ratio) for _, ratio in speedups])
    return _verdict(mean.low >= _ABOUT_ONE_AND_A_HALF, mean.high < _ABOUT_ONE_AND_A_HALF), evidence


def _on_sparse(sparse: Sequence[Comparison]) -> Judgement:
    ratios = [ratio for _, ratio in _speedups(sparse, [METHOD], M4RI_ROUTINES)]
    if not ratios:
        return "unclear", f"Needs {METHOD} and M4RI on the samples S(n, i)."
    wins, losses, count = sum(map(_wins, ratios)), sum(map(_loses, ratios)), len(ratios)
    evidence = (
        f"Against the fastest M4RI routine, {METHOD} clearly wins {wins} of {count} samples and "
        f"clearly loses {losses}; on average it is {mean_ratio(ratios)} as fast. The claim holds "
        f"if it wins {_MOST_SAMPLES:.0%}."
    )
    return _verdict(wins >= _MOST_SAMPLES * count, count - losses < _MOST_SAMPLES * count), evidence
