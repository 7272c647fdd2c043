import shutil

import pytest
from plugins import write_plugin

from gf2bench.harness.storage.locations import found_path, stored_path
from gf2bench.harness.storage.store import without_folders


def test_files_from_elsewhere_are_stored_by_name_and_found_again(
    cli, run, cases, tmp_path, tmp_path_factory, monkeypatch
):
    secret = tmp_path_factory.mktemp("secret")
    (secret / "m.txt").write_text("1 0 1\n0 1 1\n")
    write_plugin(secret / "good.py")
    write_plugin(secret / "bad.py", before="open(__file__ + '.absent')")
    plugins = "--plugin", secret / "good.py", "--plugin", secret / "bad.py"
    assert run("--solvers", "good", *plugins, "--file", secret / "m.txt").status == 1
    stored = "".join(path.read_text() for path in (tmp_path / "out").iterdir())
    assert ("secret" in stored, "good.py" in stored, "'bad.py.absent'" in stored) == (0, 1, 1)

    again = "run", "--campaign", "out/campaign.toml", "--out"
    assert cli(*again, "second").status == 1
    assert {(case.solver, case.rank) for case in cases("second")} == {("good", 2), ("bad", None)}

    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "another user's"))
    result = cli(*again, "third", "--plugin", secret / "good.py")
    assert (result.status, "m.txt was outside the project" in result.err) == (2, True)
    place = tmp_path / result.err.partition("link it to ")[2].partition(", or")[0]
    place.parent.mkdir(parents=True)
    shutil.copy(secret / "m.txt", place)
    assert cli(*again, "third", "--plugin", secret / "good.py").status == 0


def test_two_files_of_one_name_stay_apart(tmp_path):
    paths = [tmp_path / build / "libm4ri.so" for build in ("old", "new")]
    for path in paths:
        path.parent.mkdir()
        path.touch()
    stored = [stored_path(str(path), tmp_path / "out") for path in paths]
    assert [found_path(name, tmp_path / "out") for name in stored] == list(map(str, paths))


def test_a_file_of_the_project_goes_by_its_relative_path(tmp_path):
    (tmp_path / ".git").mkdir()
    assert stored_path(str(tmp_path / "bench/p.py"), tmp_path / "results/a") == "../../bench/p.py"


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("cannot load /home/me/lib/libx.so: no file", "cannot load libx.so: no file"),
        ("No such file: '/a/b c/d.txt'", "No such file: 'd.txt'"),
        ("M4RI (/usr/lib/libm4ri.so)", "M4RI (libm4ri.so)"),
        ("3/4 of 12 bit-MAC/s, see https://example.org/a/b", None),
    ],
)
def test_a_text_loses_its_folders_and_nothing_else(text, kept):
    assert without_folders(text) == (kept or text)
