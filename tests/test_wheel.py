"""The package as it is shipped, seen from outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

PACKAGES = ("api", "impls", "datasets", "harness", "reports")
_SCRIPT = """
from typing import assert_type

import numpy as np
from numpy.typing import NDArray

import gf2bench as gf2

H = gf2.dense(3, 7)
array = np.eye(3, dtype=np.uint8)
assert_type(gf2.rank(H), int)
assert_type(gf2.rank([[1, 0], [0, 1]], solver="structured"), int)
assert_type(gf2.rank([[[1]]]), NDArray[np.int64])
assert_type(gf2.rref(H), gf2.BitMatrix)
assert_type(gf2.rref(array), NDArray[np.uint8])
assert_type(gf2.nullspace(H), gf2.BitMatrix)
assert_type(gf2.nullspace([[1, 1]]), NDArray[np.uint8])
assert_type(gf2.solve(H, H), gf2.BitMatrix)
assert_type(gf2.solve(array, [1, 0, 1]), NDArray[np.uint8])
assert_type(gf2.matmul(H, H.T), gf2.BitMatrix)
assert_type(H @ H.T, gf2.BitMatrix)
assert_type(gf2.decompose(array).U, gf2.BitMatrix)
assert_type(gf2.echelon(H).T, gf2.BitMatrix)
assert_type(gf2.load("H.alist"), gf2.BitMatrix)
assert_type(gf2.__version__, str)
"""
_MISTAKES = """gf2.rank("H.alist")
gf2.rref(H, threads="2")
gf2.nullspace(None)
gf2.inverse(H).tolist()
gf2.rnak(H)
"""


@pytest.fixture(scope="module")
def wheel(root, tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for name in PACKAGES:
        shutil.copytree(root / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", source, source]
    subprocess.run(command, check=True, capture_output=True, cwd=source.parent)
    with zipfile.ZipFile(next(source.glob("*.whl"))) as archive:
        yield archive


def test_the_wheel_holds_every_module_and_template(root, wheel):
    files = (path for name in PACKAGES for path in (root / name).rglob("*") if path.is_file())
    expected = {
        f"gf2bench/{path.relative_to(root)}".replace("/api/", "/")
        for path in files
        if "__pycache__" not in path.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_strict_mypy_passes_a_script_and_finds_each_mistake(wheel, tmp_path):
    wheel.extractall(tmp_path / "site")
    (tmp_path / "script.py").write_text(_SCRIPT + _MISTAKES)
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", "script.py"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    lines = {int(line.split(":")[1]) for line in done.stdout.splitlines() if ": error:" in line}
    first = _SCRIPT.count("\n") + 1
    assert lines == set(range(first, first + _MISTAKES.count("\n"))), done.stdout


def test_the_front_door_has_every_name_and_loads_no_heavy_library(tmp_path):
    code = """if True:
        import sys
        import gf2bench as gf2
        for part in (gf2.impls, gf2.datasets):
            assert all(getattr(gf2, name) is getattr(part, name) for name in part.__all__)
        assert gf2.rank(gf2.identity(3)) == 3 and gf2.__version__[0].isdigit()
        print(*{"numba", "scipy", "pandas", "matplotlib"} & set(sys.modules))
    """
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr
