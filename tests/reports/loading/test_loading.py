import json
from dataclasses import asdict, fields

import pytest
from synthetic_runs import case, host, write_run

from gf2bench.harness.storage import records as written
from gf2bench.reports import load_run, write_report
from gf2bench.reports.documents.terminal import terminal_tables
from gf2bench.reports.loading import records


@pytest.mark.parametrize(
    ("writer", "reader"),
    [
        (written.Header, records.Run),
        (written.Host, records.Host),
        (written.Case, records.Case),
        (written.Experiment, records.Experiment),
    ],
)
def test_every_field_that_the_harness_stores_is_read(writer, reader):
    assert {field.name for field in fields(writer)} <= {field.name for field in fields(reader)}
    assert records.FORMAT >= written.FORMAT


def test_a_stored_run_comes_back_unchanged(stored):
    original = case("tuned", 0.5)
    run = stored([original], title="targets")
    assert asdict(run.cases[0]).items() >= (asdict(original) | {"rounds": 10}).items()
    assert asdict(run.hosts[0]) == asdict(host())
    assert (run.title, run.commit) == ("targets", "0123456789abcdef")


def test_a_wrong_answer_loses_any_time_stored_with_it(stored):
    [wrong] = stored([case("tuned", 0.5, status="wrong")]).cases
    assert (wrong.samples, wrong.seconds_min, wrong.seconds_median) == ((), None, None)


def test_a_case_stored_twice_counts_once_with_its_later_result(stored):
    [kept] = stored([case("tuned", 1, status="crashed"), case("tuned", 1)]).cases
    assert kept.status == "ok"


@pytest.mark.parametrize("torn", [b'{"kind": "case", "op', b'{"solver": "\xc3', b"\0\0\0"])
def test_a_torn_last_line_is_ignored(tmp_path, torn):
    journal = write_run(tmp_path, [case("tuned", 1)]) / "journal.jsonl"
    journal.write_bytes(journal.read_bytes() + torn)
    assert [c.solver for c in load_run(tmp_path).cases] == ["tuned"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("{oops", "line 1 is not valid JSON"),
        ("{}", "line 1 lacks the field 'kind'"),
        ('{"kind": "case", "op": "decompose"}', "line 1 is malformed.*'solver'"),
        ('{"kind": "host", "name": "a", "cores": "many"}', "line 1 is malformed: cores is 'many'"),
    ],
)
def test_damage_before_the_last_line_is_named(tmp_path, line, message):
    journal = write_run(tmp_path, []) / "journal.jsonl"
    journal.write_text(f"{line}\n{journal.read_text()}")
    with pytest.raises(ValueError, match=message):
        load_run(tmp_path)


def test_a_newer_format_is_refused_with_both_versions(tmp_path):
    with pytest.raises(ValueError, match=r"has format 3, .* up to format 2"):
        load_run(write_run(tmp_path, [], version=3))


@pytest.mark.parametrize(
    ("name", "message"),
    [("absent", "does not exist"), (".", "no run.json"), ("other.json", "no list of benchmarks")],
)
def test_what_is_not_a_run_is_refused_in_one_line(tmp_path, name, message):
    (tmp_path / "other.json").write_text("{}")
    with pytest.raises(ValueError, match=rf"\A.*{message}\Z"):
        load_run(tmp_path / name)


def benchmark_file(folder, extra_info, **stats):
    stats = {"min": 1.0, "q1": 2.0, "median": 3.0, "q3": 4.0, "rounds": 7} | stats
    entry = {"name": "test_a", "fullname": "t.py::test_a", "group": "sorting", "stats": stats}
    path = folder / "saved.json"
    stored = {"machine_info": {"node": "box"}, "benchmarks": [entry | {"extra_info": extra_info}]}
    path.write_text(json.dumps(stored))
    return path


OURS = {"op": "rref", "solver": "tuned", "dataset": "dense", "rows": 8, "cols": 9, "outside": False}


def test_a_saved_benchmark_without_samples_keeps_its_quartiles_and_rounds(tmp_path):
    [c] = load_run(benchmark_file(tmp_path, OURS | {"verified": True})).cases
    assert (c.op, c.solver, c.cols, c.host, c.verified) == ("rref", "tuned", 9, "box", True)
    assert (c.seconds_min, c.seconds_low, c.seconds_median, c.seconds_high) == (1, 2, 3, 4)
    assert (c.samples, c.rounds) == ((), 7)


@pytest.mark.parametrize(("count", "ranks"), [(5, (1, 5)), (10, (2, 9)), (100, (40, 61))])
def test_raw_samples_give_the_textbook_interval_of_the_median(tmp_path, count, ranks):
    [c] = load_run(benchmark_file(tmp_path, OURS, data=list(range(count, 0, -1)))).cases
    assert (c.seconds_low, c.seconds_high) == ranks


def test_a_benchmark_that_failed_its_check_is_wrong_and_has_no_time(tmp_path):
    [c] = load_run(benchmark_file(tmp_path, OURS | {"verified": False})).cases
    assert (c.status, c.seconds_median) == ("wrong", None)


def test_a_foreign_benchmark_is_reported_beside_its_file_as_unverified(tmp_path):
    path = benchmark_file(tmp_path, {})
    run = load_run(path)
    assert [(c.solver, c.dataset, c.verified) for c in run.cases] == [("test_a", "sorting", False)]
    assert "unverified" in terminal_tables(run)[0].title
    page = write_report(path)
    assert page == tmp_path / "saved-report" / "index.html"
    assert "Unverified" in page.read_text(encoding="utf-8")
