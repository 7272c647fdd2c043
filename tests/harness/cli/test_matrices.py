import csv
import shlex

import numpy as np
import pytest
from format_samples import WRITERS, mat

H = np.array([[1, 1, 0], [0, 1, 1]])


def test_every_sample_input_has_its_listed_outcome(cli, root):
    folder = root.parent / "shared" / "inputs"
    if not folder.exists():
        pytest.skip("the sample inputs are not in ../shared/inputs")
    with (folder / "manifest.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        result = cli("rank", folder / row["file"], *shlex.split(row["options"]))
        if row["outcome"] == "read":
            assert (result.status, result.out) == (0, f"{row['rank']}\n"), row["file"]
            assert f"{row['rows']} × {row['cols']} with" in result.err
        else:
            assert (result.status, result.out) == (2, ""), row["file"]
            assert (" --" in result.err) == (row["outcome"] == "ask"), result.err


def test_what_was_read_and_each_warning_go_to_standard_error(cli, tmp_path):
    (tmp_path / "h").write_bytes(WRITERS["alist"](H.T))
    result = cli("rank", "h")
    summary, warning = result.err.splitlines()
    assert (result.out, summary) == ("2\n", "gf2bench: h: read as alist, 3 × 2 with 4 ones")
    assert warning.startswith("gf2bench: warning: h: ")
    assert "--transpose" in warning


def test_the_right_side_has_options_of_its_own_and_messages_name_them(cli, tmp_path):
    (tmp_path / "s.mat").write_bytes(mat(H=H, s=[[1], [1]]))
    assert "choose with --rhs-array" in cli("solve", "s.mat", "s.mat", "--array", "H").err
    result = cli("solve", "s.mat", "s.mat", "--array", "H", "--rhs-array", "s")
    assert (H @ np.array(result.out.split(), int) % 2).tolist() == [1, 1]


def test_a_bad_destination_or_solver_is_refused_before_the_file_is_read(cli):
    assert "does not give a format" in cli("nullspace", "absent", "--out", "x.pdf").err
    assert "no/x.mtx: No such file" in cli("nullspace", "absent", "--out", "no/x.mtx").err
    assert "tuned or structured" in cli("nullspace", "absent", "--solver", "naive").err


def test_a_run_takes_the_reading_options(run, cases, tmp_path):
    (tmp_path / "h").write_text("1 2\n2 3\n")
    assert run("--solvers", "tuned", "--file", "h", "--format", "positions").status == 0
    assert [(case.rows, case.cols, case.rank) for case in cases()] == [(2, 3, 2)]


def test_shifts_are_advised_only_where_the_option_can_apply(cli, tmp_path):
    files = {"H": "1 1 0\n0 1 1\n", "b": "0\n2\n", "sage": "matrix(GF(2), 2, 3, [1,1,0,0,1,1])\n"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    results = cli("rank", "b"), cli("solve", "H", "b"), cli("rank", "sage")
    assert [result.status for result in results] == [2, 2, 2]
    assert ["--circulant" in result.err for result in results] == [True, False, False]
