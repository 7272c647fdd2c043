import io

import pytest
from rich.console import Console
from synthetic_runs import SLOWNESS, broad_cases, case, host, paper_records

from gf2bench.reports.analysis.comparisons import comparisons_of
from gf2bench.reports.analysis.solver_styles import MARKER_PATHS, style_of
from gf2bench.reports.documents.charts import bit_macs
from gf2bench.reports.documents.run import run_document
from gf2bench.reports.documents.terminal import terminal_tables
from gf2bench.reports.rendering.document import Chart


def charts(run):
    return {block.name: block for block in run_document(run).blocks if isinstance(block, Chart)}


def test_speedup_is_over_the_fastest_outside_solver_with_an_interval(stored):
    cases = [case("tuned", 1, spread=0.2), case("m4ri", 30), case("m4ri-ple", 10, spread=0.2)]
    [comparison] = comparisons_of(stored([*cases, case("block64", 5)]).cases)
    ratio = comparison.speedup(comparison.cases["tuned"])
    assert (ratio.value, ratio.low, ratio.high) == pytest.approx((10, 8 / 1.2, 12 / 0.8))


@pytest.mark.parametrize(
    "difference", [{"host": "beta"}, {"threads": 2}, {"op": "rref"}, {"seed": 1}, {"cols": 5}]
)
def test_no_ratio_is_taken_between_unlike_cases(stored, difference):
    cases = [case("tuned", 1), case("m4ri", 7, **difference)]
    run = stored(cases, hosts=[host(), host("beta")])
    assert [c.speedup(c.best_own) for c in comparisons_of(run.cases)] == [None, None]
    assert not any("as fast" in finding.figure for finding in run_document(run).findings)


def test_the_headline_names_the_winner_the_factor_and_the_m4ri_build(stored):
    [finding] = run_document(stored([case("tuned", 1), case("m4ri-ple", 12)])).findings
    assert finding.figure == "tuned is 12.0× as fast as m4ri-ple"
    assert "M4RI 2025 wheel" in finding.text


def test_a_loss_is_headlined_like_a_win(stored):
    [finding] = run_document(stored([case("tuned", 3), case("m4ri", 1)])).findings
    assert finding.figure == "tuned is 3.00× as slow as m4ri"


def test_a_loss_at_a_small_size_is_named_beside_the_win(stored):
    cases = [case("tuned", 1), case("m4ri", 9), case("tuned", 2, n=64), case("m4ri", 1, n=64)]
    [finding] = run_document(stored(cases)).findings
    assert "loses on 1 of 2, worst on dense 64×64" in finding.more


def test_overlapping_intervals_name_no_winner(stored):
    [finding] = run_document(stored([case("tuned", 1, spread=0.2), case("m4ri", 1.1)])).findings
    assert finding.figure == "tuned is level with m4ri"


def test_a_wrong_answer_is_in_no_chart_and_is_no_baseline(stored):
    run = stored([case("tuned", 1), case("m4ri", 4), case("cheat", 1e-6, status="wrong")])
    assert {tuple(chart.solvers) for chart in charts(run).values()} == {("tuned", "m4ri")}
    assert run_document(run).findings[0].figure == "tuned is 4.00× as fast as m4ri"
    assert "cheat" in run_document(run).warnings[0]


def test_the_roof_chart_counts_a_third_of_n_cubed_and_scales_with_threads(stored):
    [panel] = charts(stored([case("tuned", 2, n=600, threads=2)]))["roof 2 threads"].panels
    assert panel.series[0].points[0].value == pytest.approx(600**3 / 3 / 2)
    assert panel.guide.value == 2 * host().roof


def test_rectangular_work_is_the_sum_of_the_elimination_steps():
    steps = sum((3000 - k) * (1000 - k) for k in range(1000))
    assert bit_macs(3000, 1000) == bit_macs(1000, 3000) == pytest.approx(steps, rel=0.01)


def test_built_in_solvers_differ_by_more_than_colour():
    shapes = {(s.marker, s.filled) for s in map(style_of, SLOWNESS)}
    assert len(shapes) == len(SLOWNESS)
    assert {marker for marker, _ in shapes} <= MARKER_PATHS.keys()


def test_the_four_solvers_of_figure_2_have_the_markers_of_the_paper():
    solvers = ("m4ri", "m4ri-pluq", "m4ri-ple", "block128-rec")
    assert [style_of(solver).marker for solver in solvers] == ["+", "s", "o", "^"]


@pytest.mark.parametrize("width", [80, 120])
@pytest.mark.parametrize(("records", "title"), [(broad_cases, "run"), (paper_records, "paper")])
def test_no_figure_is_broken_across_lines_in_a_terminal(stored, records, title, width):
    for table in terminal_tables(stored(records(), title=title)):
        console = Console(file=io.StringIO(), width=width)
        console.print(table.to_rich())
        shown = console.file.getvalue()
        texts = [getattr(cell, "text", cell) for row in table.rows for cell in row]
        assert [t for t in texts if isinstance(t, str) and len(t) < 15 and t not in shown] == []
