from dataclasses import replace

import oracle
import pytest

from gf2bench.harness.checking.answers import WrongAnswer
from gf2bench.harness.cli.tables import profile_table, targets_table
from gf2bench.harness.running.discovery import tasks_of
from gf2bench.harness.storage.summary import with_times
from gf2bench.harness.targets import choice, profile, small_calls
from gf2bench.harness.targets.campaign import targets_campaign
from gf2bench.harness.targets.goals import ratio_outcomes
from gf2bench.harness.targets.sparse import sparse_outcomes
from gf2bench.harness.targets.stack_loops import available_loops


def test_ratios_are_taken_against_the_fastest_m4ri_routine(tmp_path):
    seconds = {"m4ri": 9.0, "m4ri-pluq": 4.0, "m4ri-ple": 8.0, "m4ri-full": 7.0}
    cases = [
        with_times(task.blank_case(e, "h"), [seconds.get(e.source.name, 1 / e.threads)])
        for task in tasks_of(targets_campaign(tmp_path))
        for e in task.planned
    ]
    outcomes = {o.what: o for o in ratio_outcomes(cases, roof=16384**3 / 1.5)}
    assert (outcomes["tuned, dense 1024"].value, outcomes["tuned, dense 1024"].met) == (4, True)
    assert outcomes["tuned, dense 4096"].met is False
    assert outcomes["tuned, 2 threads over one, dense 16384"].value == 2
    assert outcomes["best of the paper's six, against m4ri-ple, dense 8192"].value == 8
    assert outcomes["tuned, dense 16384, n³/3 bit-MACs over the roof"].value == pytest.approx(50)
    assert outcomes["tuned, against binar and bitgauss, rref, dense 72 × 144"].value == 1
    assert targets_table(list(outcomes.values())).to_markdown().count("not measured") == 2


def test_every_rivals_loop_over_a_stack_gives_the_ranks():
    stack = oracle.bits(20 * 32, 32).reshape(20, 32, 32)
    ranks = {name: loop(stack) for name, loop in available_loops().items()}
    assert "galois" in ranks
    assert list(ranks.values()) == [list(map(oracle.rank, stack))] * len(ranks)


def test_the_profile_has_a_share_for_every_phase(monkeypatch):
    monkeypatch.setattr(profile, "_CASES", (("sparse:3", 2048),))
    ((case, *shares),) = profile_table(profile.profile()).rows
    assert (case, len(shares)) == ("sparse:3 2048", len(profile.PHASES))
    assert sum(int(share[:-1]) for share in shares) == pytest.approx(100, abs=3)


def test_a_wrong_answer_from_an_array_stops_the_small_calls(monkeypatch):
    monkeypatch.setattr(small_calls, "SMALL_SHAPES", [(9, 20)])
    assert [o.value > 0 for o in small_calls.small_call_outcomes()] == [True] * 3
    monkeypatch.setitem(small_calls._CALLS, "rank", lambda matrix: 3)
    with pytest.raises(WrongAnswer):
        list(small_calls.small_call_outcomes())


def test_sparse_targets_leave_out_a_rival_that_was_not_timed(tmp_path):
    def timed(case):
        seconds = {"structured": 1.0, "tuned": 40.0, "m4ri-full": 6.0, "ldpc": 2.0}
        case = with_times(case, [seconds.get(case.solver, 9.0) * (1 + (case.rows == 10**6))])
        return replace(
            case, status="timeout" if case.solver == "ldpc" else "ok", peak_bytes=3 << 29
        )

    tasks = tasks_of(targets_campaign(tmp_path))
    cases = [timed(task.blank_case(e, "h")) for task in tasks for e in task.planned]
    found = {o.what.removeprefix("structured, "): (o.value, o.met) for o in sparse_outcomes(cases)}
    assert found["against tuned, rank, sparse:2 32768"] == (40, False)
    assert found["against tuned, rank, toric:200"] == (40, True)
    assert found["against tuned, rank, DVB-S2_64800x32400.alist.gz"] == (None, None)
    assert found["against the fastest rival, geometric mean"] == (pytest.approx(6), True)
    assert found["rank, toric:1000, over structured on toric:316"] == (2, True)
    assert found["rank, toric:1000, peak memory"] == (1.5, False)
    assert found["rank, sparse:3 1000000, peak memory"] == (1.5, True)


def test_a_wrong_rank_stops_the_choice_of_method(monkeypatch):
    monkeypatch.setattr(choice, "SHAPES", [(12, 24)])
    assert [o.value > 0 for o in choice.choice_outcomes()] == [True]
    monkeypatch.setattr(choice, "rank", lambda *_: 0)
    with pytest.raises(WrongAnswer):
        list(choice.choice_outcomes())
