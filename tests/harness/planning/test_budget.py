from dataclasses import replace
from pathlib import Path

from gf2bench.harness.planning.budget import why_too_slow
from gf2bench.harness.planning.campaign import from_table
from gf2bench.harness.running.discovery import tasks_of
from gf2bench.harness.storage.summary import with_times


def verdict(*outcomes, sparse=False, **table):
    """On the last matrix, after these times or statuses on the first ones."""
    table = {"solvers": "naive", "sizes": "100,200,400"} | table
    tasks = tasks_of(from_table(table, Path()))
    *blanks, case = (task.blank_case(task.planned[0], "h") for task in tasks)
    done = [
        replace(blank, status=outcome) if isinstance(outcome, str) else with_times(blank, [outcome])
        for blank, outcome in zip(blanks, outcomes, strict=False)
    ]
    return why_too_slow(case, tasks[-1].remaining(done).planned[0].smaller, 5, sparse=sparse)


def test_a_solver_drops_out_once_its_next_size_would_break_the_budget():
    assert verdict() == verdict(0.06, 0.5) == verdict(1, 1) == ""
    assert "about 8 s, over the budget of 5 s" in verdict(0.125, 1)
    assert "about 16 s" in verdict(1, "skipped")


def test_a_sparse_solver_may_grow_as_slowly_as_its_matrix():
    assert verdict(1, 2, sparse=True) == ""
    assert "about 8 s" in verdict(1, 2)
    assert "about 8 s" in verdict(0.125, 1, sparse=True)


def test_a_timeout_rules_out_the_larger_sizes_and_a_crash_does_not():
    assert verdict(0.001, "timeout") == "it timed out on dense 200 × 200"
    assert verdict(0.001, "crashed") == ""


def test_a_code_family_is_one_series_and_each_density_its_own():
    assert "about 16 s" in verdict(1, datasets="toric:20,toric:10")
    assert verdict(100, datasets="sparse:2,sparse:3", sizes="100") == ""
