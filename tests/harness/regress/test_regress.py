import json
import shutil
import subprocess
import sys

import pytest
from plugins import write_plugin

from gf2bench.harness.regress import calibration

# Sleeps twentyfold apart, and a wide threshold, so that no verdict here depends on the machine.
FAST, SLOW = "time.sleep(0.002)", "time.sleep(0.04)"
OPTIONS = "--sizes", 32, "--repeats", 3, "--threshold", 100


@pytest.fixture
def git(tmp_path):
    def call(*arguments):
        identity = "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"
        done = subprocess.run(["git", *identity, *arguments], cwd=tmp_path, capture_output=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.decode().strip()

    call("init", "-q")
    return call


@pytest.fixture
def commit(git):
    def call(message="change"):
        git("add", ".")
        git("commit", "--allow-empty", "-m", message)

    return call


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("core", ["core.py", "lib/core.py"])
def test_a_slowdown_in_a_module_that_the_plugin_imports_is_found(
    core, cli, commit, tmp_path, monkeypatch
):
    (tmp_path / "bench").mkdir()
    (tmp_path / "lib").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "lib")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "lib"))
    write_plugin(tmp_path / "bench/p.py", on_import="import core", before="core.work()")
    (tmp_path / core).write_text(f"import time\ndef work(): {FAST}")
    commit()
    (tmp_path / core).write_text(f"import time\ndef work(): {SLOW}")
    before = snapshot(tmp_path)
    result = cli("regress", "--base", "HEAD", "--plugin", "bench/p.py", *OPTIONS)
    assert (result.status, "1 slower" in result.out) == (1, True)
    assert snapshot(tmp_path) == before


def test_wrong_broken_new_and_removed_cases_are_listed(cli, commit, tmp_path):
    for name in ("liar", "breaks", "old"):
        write_plugin(tmp_path / f"{name}.py")
    commit()
    write_plugin(tmp_path / "liar.py", error=1)
    write_plugin(tmp_path / "breaks.py", on_import="1 / 0")
    (tmp_path / "old.py").unlink()
    write_plugin(tmp_path / "young.py")
    plugins = [f"--plugin={name}.py" for name in ("liar", "breaks", "old", "young")]
    options = "--allow-slower", "--markdown", "summary.md"
    assert cli("regress", "--base", "HEAD", *plugins, *OPTIONS, *options).status == 1
    rows = [line.split("|") for line in (tmp_path / "summary.md").read_text().splitlines()]
    verdicts = {row[1].split()[0]: row[6].strip() for row in rows if "dense" in "".join(row)}
    assert verdicts == {"liar": "wrong", "breaks": "broken", "old": "removed", "young": "new"}


def test_each_side_runs_its_own_copy_of_the_library(cli, commit, root, tmp_path):
    shutil.copytree(root / "impls", tmp_path / "impls", ignore=shutil.ignore_patterns("__*__"))
    commit()
    with (tmp_path / "impls/solvers/baselines.py").open("a") as file:
        file.write("\nNaive.rank = lambda self, output: output.rank + 1\n")
    result = cli("regress", "--base", "HEAD", "--solvers", "naive", *OPTIONS)
    assert (result.status, "1 wrong" in result.out) == (1, True)


def test_git_bisect_finds_the_commit_that_slowed_the_solver(git, commit, tmp_path):
    for number, pause in enumerate([FAST, FAST, FAST, SLOW, SLOW]):
        write_plugin(tmp_path / "p.py", before=pause)
        commit(f"step {number}")
    good = git("rev-parse", "HEAD~4")
    git("bisect", "start", "HEAD", good)
    command = [sys.executable, "-m", "gf2bench.harness.cli", "regress", "--base", good]
    git("bisect", "run", *command, "--plugin", "p.py", *map(str, OPTIONS))
    assert git("log", "-1", "--format=%s", "refs/bisect/bad") == "step 3"


def test_an_unknown_revision_and_a_shallow_clone_are_named(cli, git, commit, tmp_path, monkeypatch):
    commit()
    commit()
    assert "unknown revision 'nope'" in cli("regress", "--base", "nope").err
    git("clone", "--depth", "1", tmp_path.as_uri(), "shallow")
    monkeypatch.chdir(tmp_path / "shallow")
    result = cli("regress", "--base", "HEAD^")
    assert (result.status, "git fetch --unshallow" in result.err) == (2, True)


def test_calibration_counts_the_alarms_of_both_rules(cli, monkeypatch):
    monkeypatch.setattr(calibration, "LEVELS", ((30.0, 1.0, 1),))
    result = cli("calibrate", "--trials", 1)
    (row,) = (line.split() for line in result.out.splitlines() if "3000%" in line)
    assert row[:6] == ["3000%", "100%", "1", "1", "0", "1"]


def test_compare_judges_two_stored_runs(cli, run, tmp_path, monkeypatch):
    for folder, pause in (("old", FAST), ("new", SLOW)):
        monkeypatch.setenv("GF2BENCH_HOST", folder)
        plugin = write_plugin(tmp_path / "p.py", before=pause)
        run("--solvers", "p", "--plugin", plugin, "--sizes", 32, "--repeats", 20, "--out", folder)
    slower, faster = cli("compare", "old", "new"), cli("compare", "new", "old")
    assert (slower.status, "1 slower" in slower.out) == (1, True)
    assert (faster.status, "1 faster" in faster.out) == (0, True)
    assert "the machines differ" in slower.err
    assert cli("compare", "old", "old").err == ""


def test_pytest_benchmarks_own_saving_and_comparing_work_on_the_suite(cli, root, tmp_path):
    command = [sys.executable, "-m", "pytest", str(root / "tests/benchmarks"), "--benchmark-only"]
    command += [
        "-k",
        "dense-256 and naive",
        f"--benchmark-storage={tmp_path}",
        "-pno:cacheprovider",
    ]

    def pytest_status(*options):
        return subprocess.run([*command, *options], capture_output=True).returncode

    assert pytest_status("--benchmark-autosave") == 0
    (saved,) = tmp_path.glob("*/0001_*.json")
    shutil.copy(saved, "measured.json")
    record = json.loads(saved.read_text())
    stats = record["benchmarks"][0]["stats"]
    stats |= {key: stats[key] / 1000 for key in ("min", "median", "q1", "q3")}
    saved.write_text(json.dumps(record))
    assert pytest_status("--benchmark-compare", "--benchmark-compare-fail=min:5%") != 0
    assert pytest_status("--benchmark-compare", "--benchmark-compare-fail=min:100") == 0
    result = cli("compare", saved, "measured.json")
    assert (result.status, "1 slower" in result.out) == (1, True)
    assert "naive dense 256 × 256" in result.out


def test_a_base_that_would_run_the_working_trees_code_is_refused(cli, commit, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/core.py").touch()
    fixed = f"import sys; sys.path.insert(0, {str(tmp_path / 'lib')!r}); import core"
    write_plugin(tmp_path / "p.py", on_import=fixed)
    commit()
    result = cli("regress", "--base", "HEAD", "--plugin", "p.py", *OPTIONS)
    assert (result.status, "from the working tree" in result.err) == (2, True)


def test_a_comparison_of_nothing_does_not_pass(cli, run, commit, tmp_path):
    write_plugin(tmp_path / "p.py", "mine", on_import="import unbuilt")
    commit()
    (tmp_path / "unbuilt.py").touch()
    result = cli("regress", "--base", "HEAD", "--plugin", "p.py", *OPTIONS)
    assert (result.status, "No module named 'unbuilt'" in result.err) == (2, True)
    for size in (8, 9):
        run("--solvers", "naive", "--sizes", size, "--out", size)
    assert cli("compare", 8, 9).status == 2
