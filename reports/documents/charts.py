"""The charts of time, speed-up and rate."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ..analysis import units
from ..analysis.comparisons import Comparison
from ..analysis.families import Family
from ..loading.records import Case
from ..rendering.document import Chart, Guide, Panel, Point, Series, Unit

# Gives a timed case's point, with x still to be set; None leaves the case out.
Measure = Callable[[Comparison, Case], Point | None]


def time_point(comparison: Comparison, case: Case) -> Point:
    low, high = case.interval
    tip = units.seconds(case.median)
    if low < high:
        tip += f" ({units.seconds(low)} to {units.seconds(high)})"
    tip += f", {units.counted(case.rounds, 'sample')}" + (", noisy" if case.noisy else "")
    return Point(0, case.median, low, high, tip)


def _speedup_point(comparison: Comparison, case: Case) -> Point | None:
    ratio, baseline = comparison.speedup(case), comparison.best_outside
    if ratio is None or baseline is None:
        return None
    tip = "the fastest outside solver" if case is baseline else f"{ratio} over {baseline.solver}"
    return Point(0, ratio.value, ratio.low, ratio.high, tip)


def bit_macs(rows: int, cols: int) -> float:
    """The multiply-adds of Gaussian elimination at full rank; n³/3 when square."""
    k = min(rows, cols)
    return rows * cols * k - (rows + cols) * k**2 / 2 + k**3 / 3


def time_chart(family: Family) -> Chart:
    return chart_of(
        family,
        time_point,
        name=family.file_name("time", family.stem),
        title=f"Time on {family.title}",
        caption="Median time of one call, with its interval. Less is better.",
        value_label="time",
        unit="seconds",
    )


def speedup_chart(family: Family) -> Chart:
    return chart_of(
        family,
        _speedup_point,
        name=family.file_name("speedup", family.stem),
        title=f"Speed-up on {family.title}",
        caption="The fastest outside solver's time over each solver's, on the same matrix. "
        "More than 1× is a win and less is a loss.",
        value_label="speed-up over the fastest outside solver"
        if len(family.by_size()) == 1 or family.kind != "ones"
        else "speed-up",
        unit="ratio",
        guide=Guide(1),
    )


def roof_chart(family: Family, roof: float, kernel: str) -> Chart:
    """`roof` is the rate of one thread."""
    roof *= family.comparisons[0].threads
    square = family.comparisons[0].square
    shape = "dense" if square else "rectangular dense"

    def rate_point(comparison: Comparison, case: Case) -> Point:
        work, (low, high) = bit_macs(comparison.rows, comparison.cols), case.interval
        rate = work / case.median
        tip = f"{units.rate(rate)} bit-MAC/s, {units.digits(100 * rate / roof)}% of the roof"
        return Point(0, rate, work / high, work / low, tip)

    return chart_of(
        family,
        rate_point,
        name=family.file_name("roof" if square else "roof-rectangular"),
        title=family.qualified(f"Rate on {shape} matrices against the roof"),
        caption="The work counted is that of Gaussian elimination, n³/3 bit-MACs when square. The "
        "roof is the kernel's inner loop on data in L1, times the number of threads. Strassen "
        "does less work than is counted, so it can pass the roof.",
        value_label="bit-MAC/s",
        unit="rate",
        guide=Guide(roof, f"{kernel} roof, {units.rate(roof)} bit-MAC/s".strip()),
    )


def chart_of(
    family: Family,
    measure: Measure,
    *,
    name: str,
    title: str,
    caption: str,
    value_label: str,
    unit: Unit,
    guide: Guide | None = None,
) -> Chart:
    """Lay the family out in the way that suits its kind."""

    def panel(heading: str, xs: Sequence[int], comparisons: Sequence[Comparison]) -> Panel:
        placed = list(zip(xs, comparisons, strict=True))
        series = (_series(solver, placed, measure) for solver in family.solvers)
        if family.kind == "list":
            ticks = tuple((x, comparison.name) for x, comparison in placed)
        else:
            ticks = tuple((x, str(x)) for x in _tick_values(family, xs))
        return Panel(heading, tuple(s for s in series if s.points), ticks, guide)

    comparisons = family.comparisons
    chart = Chart(name, title, caption, "", value_label, unit, "rows", (), joined=False)
    if family.kind == "list":
        panels = [panel("", range(len(comparisons)), comparisons)]
    elif family.kind == "sizes":
        chart = replace(chart, x_label="n, for an n × n matrix", layout="log", joined=True)
        panels = [panel("", [comparison.rows for comparison in comparisons], comparisons)]
    else:
        chart = replace(chart, x_label="ones per row, i", layout="linear", joined=True)
        panels = [
            panel(f"{n} × {n}", [comparison.ones_per_row or 0 for comparison in group], group)
            for n, group in family.by_size().items()
        ]
    return replace(chart, panels=tuple(panel for panel in panels if panel.series))


def _series(solver: str, placed: Sequence[tuple[int, Comparison]], measure: Measure) -> Series:
    points = []
    for x, comparison in placed:
        case = comparison.best_of(solver)
        if case and (point := measure(comparison, case)):
            points.append(replace(point, x=x, tip=f"{comparison.name}\n{point.tip}"))
    return Series(solver, tuple(points))


def _tick_values(family: Family, xs: Sequence[int]) -> list[int]:
    if family.kind == "ones":
        top = max(comparison.ones_per_row or 0 for comparison in family.comparisons)
        step = next(m * 10**e for e in range(12) for m in (1, 2, 5) if top <= 6 * m * 10**e)
        return list(range(0, top + step, step))
    # Sizes that are close together on a logarithmic axis would overprint their labels.
    gap = (max(xs) / min(xs)) ** (1 / 10)
    ticks: list[int] = []
    for x in sorted(set(xs)):
        if not ticks or x >= ticks[-1] * gap:
            ticks.append(x)
    return ticks
