import csv

import pytest
from synthetic_runs import case, host, write_run

from gf2bench.harness.cli import exit_status
from gf2bench.reports.analysis.comparisons import against_rivals, compared
from gf2bench.reports.loading.merging import load_runs


@pytest.fixture
def two(tmp_path):
    return lambda first, second, **header: [
        write_run(tmp_path / "a", first),
        write_run(tmp_path / "b", second, **header),
    ]


def speedups(run):
    return [pair.speedup.value for pair in against_rivals(compared(run))]


def test_runs_of_one_host_are_compared_and_say_that_they_were_merged(two):
    run = load_runs(two([case("tuned", 1)], [case("m4ri", 3)]))
    assert speedups(run) == pytest.approx([3])
    assert "not interleaved" in run.notes[0]


@pytest.mark.parametrize("other", [host("beta"), host("alpha", "Another CPU")])
def test_runs_of_two_machines_give_no_ratio_even_under_one_name(two, other):
    run = load_runs(two([case("tuned", 1)], [case("m4ri", 3, host=other.name)], hosts=[other]))
    assert (len(run.cases), len(run.hosts), speedups(run)) == (2, 2, [])


@pytest.mark.parametrize(
    ("first", "second", "kept"),
    [("ok", "ok", ("ok", 2)), ("wrong", "ok", ("wrong", None)), ("ok", "skipped", ("ok", 1))],
)
def test_a_repeated_case_keeps_a_wrong_answer_or_else_its_last_time(two, first, second, kept):
    run = load_runs(two([case("x", 1, status=first)], [case("x", 2, status=second)]))
    assert [(c.status, c.seconds_median) for c in run.cases] == [kept]
    assert "stored again: 1" in run.notes[0]


def test_different_matrices_under_one_name_are_not_merged(two):
    with pytest.raises(ValueError, match="different matrices under the name 'file:h'"):
        load_runs(two([case("tuned", 1, "file:h", rank=5)], [case("m4ri", 1, "file:h", rank=6)]))


def test_the_command_merges_filters_and_takes_another_baseline(two, tmp_path, capsys):
    runs = two([case("tuned", 1), case("naive", 8)], [case("m4ri", 2), case("galois", 50)])
    options = ["--out", tmp_path / "out", "--solvers", "tuned,naive,galois", "--baseline", "naive"]
    assert exit_status(["report", *map(str, runs + options)]) == 0
    with (tmp_path / "out/tables/speedup-dense.csv").open() as file:
        found = {solver: float(value) for solver, value in list(csv.reader(file))[1:]}
    assert found == pytest.approx({"tuned": 8, "naive": 1, "galois": 0.16})
    assert "Left out of every comparison: m4ri." in " ".join(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("a b", "name a new folder with --out"),
        ("a --solvers tuned --out a", "name a new folder with --out"),
        ("a b --out new --solvers tuned,nosuch", "no solver 'nosuch'; choose from cheat, tuned"),
        ("a b --out new --baseline nosuch", "it has no time"),
        ("a b --out new --baseline cheat", "it gave a wrong answer"),
        ("a absent --out new", "absent does not exist"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(two, monkeypatch, capsys, options, message):
    first, _ = two([case("tuned", 1)], [case("cheat", 1), case("cheat", 1, n=8, status="wrong")])
    monkeypatch.chdir(first.parent)
    assert exit_status(["report", *options.split()]) == 2
    assert message in capsys.readouterr().err
    assert list(first.parent.rglob("*.csv")) == []
