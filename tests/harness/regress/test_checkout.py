import pytest

from gf2bench.harness.regress import building
from gf2bench.harness.regress.checkout import copy_revision, copy_working_tree


def texts(folder):
    files = (path for path in folder.rglob("*.txt") if ".git" not in path.parts)
    return {str(path.relative_to(folder)): path.read_text() for path in files}


@pytest.fixture
def nested(git, commit, tmp_path, elsewhere):
    """A repository with a submodule that has one itself."""
    inner, middle = elsewhere / "inner", elsewhere / "middle"
    for folder, below in ((inner, None), (middle, inner), (tmp_path, middle)):
        folder.mkdir(exist_ok=True)
        git("init", at=folder)
        (folder / "a.txt").write_text("old")
        if below:
            git("submodule", "add", below, "sub module", at=folder)
        commit(at=folder)
    git("submodule", "update", "--init", "--recursive")
    return dict.fromkeys(("a.txt", "sub module/a.txt", "sub module/sub module/a.txt"), "old")


def test_a_revision_has_its_submodules_as_they_were(nested, git, commit, tmp_path, elsewhere):
    old = git("rev-parse", "HEAD")
    (tmp_path / "sub module/sub module/a.txt").write_text("new")
    copy_revision(tmp_path, old, elsewhere / "dirty")
    git("rm", "-rf", "sub module")
    commit()
    copy_revision(tmp_path, old, elsewhere / "removed")
    assert texts(elsewhere / "dirty") == texts(elsewhere / "removed") == nested


def test_a_submodule_that_lacks_the_commit_is_named(nested, git, tmp_path, elsewhere):
    git("update-index", "--cacheinfo", f"160000,{'1' * 40},sub module")
    git("commit", "-m", "move on")
    with pytest.raises(ValueError, match=r"needs commit 1+ of the submodule .*sub module"):
        copy_revision(tmp_path, git("rev-parse", "HEAD"), elsewhere / "copy")


def test_the_working_tree_is_copied_with_its_edits(
    nested, tmp_path, elsewhere, monkeypatch, snapshot
):
    (tmp_path / "a.txt").unlink()
    (tmp_path / ".gitignore").write_text("ignored.txt")
    (tmp_path / "env").mkdir()
    edits = {"sub module/sub module/a.txt": "new", "sub module/né\nw.txt": "new"}
    left_out = {"ignored.txt": "", "env/pyvenv.cfg": "", "env/a.txt": "", "product.txt": "\x7fELF"}
    for name, text in (edits | left_out).items():
        (tmp_path / name).write_text(text)
    monkeypatch.setenv("GIT_INDEX_FILE", str(tmp_path / ".git/index"))  # as in a hook
    monkeypatch.setenv("GIT_DIR", str(tmp_path / ".git"))
    before = snapshot(tmp_path)
    copy_working_tree(tmp_path, elsewhere / "copy", elsewhere)
    assert texts(elsewhere / "copy") == {"sub module/a.txt": "old"} | edits
    assert snapshot(tmp_path) == before


def test_a_base_is_built_again_when_its_recipe_changes(git, tmp_path, elsewhere, monkeypatch):
    monkeypatch.setattr(building, "builds_folder", lambda: elsewhere)

    def is_built(commit, command):
        filled = []
        with building.kept_home(
            tmp_path, commit, command, lambda home: filled.append(home.mkdir())
        ):
            return bool(filled)

    recipes = [("a", "make"), ("a", "make"), ("b", "make"), ("a", "make -j"), ("a", "make")]
    assert [is_built(*recipe) for recipe in recipes] == [True, False, True, True, False]
    monkeypatch.setenv("CFLAGS", "-O0 -g3")
    assert is_built("a", "make")
    assert all(is_built(str(commit), "make") for commit in range(10))
    assert sum(path.is_dir() for path in elsewhere.iterdir()) == 8
