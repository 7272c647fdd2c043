import tomllib
from pathlib import Path

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from gf2bench.harness.planning.campaign import from_table, read_campaign
from gf2bench.harness.planning.plan import key_of
from gf2bench.harness.running.discovery import tasks_of
from gf2bench.harness.storage.summary import median_interval, with_times

TWO_SWEEPS = """
solvers = ["tuned", "naive"]
repeats = 2
max_memory = "2G"

[[sweep]]
datasets = ["dense", "sparse:2-3"]
sizes = [48, "20x70"]

[[sweep]]
op = "rref"
solvers = "tuned"
files = [{ path = "m.txt", transpose = true }]
"""


def test_the_stored_campaign_file_repeats_the_run(cli, run, cases, tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "c.toml").write_text(TWO_SWEEPS)
    (tmp_path / "plans" / "m.txt").write_text("1 0 1\n0 1 1\n")
    assert run("--campaign", "plans/c.toml").status == 0
    assert cli("run", "--campaign", "out/campaign.toml", "--out", "again").status == 0
    assert len(cases()) == 9
    assert {key_of(c): c.rank for c in cases("again")} == {key_of(c): c.rank for c in cases()}
    assert (cases()[-1].dataset, cases()[-1].rows, cases()[-1].op) == ("file:m.txt", 3, "rref")
    assert str(tmp_path) not in "".join(p.read_text() for p in (tmp_path / "out").iterdir())


def test_an_option_overrides_every_sweep(tmp_path):
    (path := tmp_path / "c.toml").write_text(TWO_SWEEPS)
    campaign = read_campaign(path, {"solvers": "block64"})
    assert [sweep.solvers for sweep in campaign.sweeps] == [("block64",)] * 2
    assert campaign.max_memory == 2 << 30


KEYS = "op solvers datasets sizes files threads repeats plugins seed budget timeout max_memory"
values = st.recursive(
    st.one_of(st.integers(-2, 300), st.floats(), st.booleans(), st.text(max_size=6))
    | st.sampled_from(["dense", "sparse:2-4", "3x4", "1G", "rref", "toric:1"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("path"), inner),
    max_leaves=4,
)


@given(table=st.dictionaries(st.sampled_from([*KEYS.split(), "sweep"]), values, max_size=2))
def test_any_table_is_refused_clearly_or_round_trips(table):
    try:
        campaign = from_table(table, Path("/a"))
    except ValueError:
        return
    text = tomli_w.dumps(campaign.as_table(Path("/a/b")))
    assert from_table(tomllib.loads(text), Path("/a/b")) == campaign


def test_a_solver_drops_out_once_its_next_size_would_break_the_budget():
    tasks = tasks_of(from_table({"solvers": "naive", "sizes": "100,200,400", "budget": 5}, Path()))

    def verdict(*seconds):
        done = [
            with_times(task.blank_case(task.planned[0], "h"), [time])
            for task, time in zip(tasks, seconds, strict=False)
        ]
        return tasks[2].remaining(done).planned[0].over_budget

    assert verdict() == verdict(0.06, 0.5) == verdict(1, 1) == ""
    assert "about 8 s, over the budget of 5 s" in verdict(0.125, 1)


def test_a_solver_over_its_budget_is_shown_as_skipped(run, cases):
    result = run("--solvers", "naive", "--sizes", "64,128", "--budget", 1e-9)
    assert [(case.status, len(case.samples)) for case in cases()] == [("ok", 1), ("skipped", 0)]
    assert "skipped" in result.out


@pytest.mark.parametrize("n", [6, 9, 10, 30, 101])
def test_the_interval_is_the_narrowest_with_95_percent_coverage(n):
    low, high = median_interval(range(n))
    assert low + high == n - 1
    assert 2 * binom.cdf(low, n, 0.5) <= 0.05 < 2 * binom.cdf(low + 1, n, 0.5)


def test_a_wide_interval_is_flagged_as_noisy():
    (task,) = tasks_of(from_table({"solvers": "naive", "sizes": 8}, Path()))
    case = task.blank_case(task.planned[0], "h")
    assert with_times(case, [1, 1.5] * 5).noisy
    assert not with_times(case, [1, 1.01] * 5 + [9]).noisy
