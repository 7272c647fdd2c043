import ctypes.util
import json
import shutil
import subprocess

import numpy as np
import oracle
import pytest
from solver_problems import assert_every_way_right

from gf2bench.impls import BitMatrix
from gf2bench.impls.solvers.registry import M4RI, M4RI_BUILDS, make_solver
from gf2bench.impls.solvers.rivals import m4ri_library
from gf2bench.impls.solvers.rivals.m4ri_library import _RESULTS, Library


def test_a_library_with_another_layout_is_refused_before_its_pointer_is_followed(tmp_path, missing):
    compiler = shutil.which("cc") or missing("there is no C compiler")
    # Sizes of 32 bits each, and rubbish where newer builds keep the data pointer.
    source = "int m[16] = {3, 130, 3, 4, [14] = 8}; void *mzd_init() { return m; }\n"
    source += "".join(f"void {name}() {{}}\n" for name in _RESULTS if name != "mzd_init")
    path = tmp_path / "other.so"
    command = [compiler, "-shared", "-fPIC", "-xc", "-", "-o", path]
    subprocess.run(command, input=source, text=True, check=True)
    with pytest.raises(OSError, match="layout that is not understood"):
        Library(str(path), "other")


@pytest.fixture
def system_build(monkeypatch, missing):
    """Debian's is release 20200125, whose matrices have the older layout."""
    path = ctypes.util.find_library("m4ri") or missing("libm4ri-dev is not installed")
    monkeypatch.setenv(M4RI_BUILDS, json.dumps({"system": path}))


@pytest.mark.parametrize("name", M4RI)
def test_a_second_build_is_right_beside_the_first(name, system_build, require):
    require(name)
    first, second = make_solver(name), make_solver(f"{name}@system")
    assert (second.name, second.unavailable()) == (f"{name}@system", None)
    assert first.build() != second.build()
    for op in second.ops:
        assert_every_way_right(second, op)
        assert_every_way_right(first, op, [(9, 14)])


def test_a_matrix_that_the_library_holds_in_pieces_is_written_and_read(system_build, monkeypatch):
    whole = m4ri_library._pieces
    monkeypatch.setattr(m4ri_library, "_pieces", lambda m: np.split(whole(m)[0], [5, 30]))
    library, array = make_solver("m4ri@system").library, oracle.bits(20, 130)
    copy = library.read(library.write(BitMatrix.from_array(array), rows=40))
    assert np.array_equal(copy.to_array(), np.vstack([array, 0 * array]))


def test_a_build_that_cannot_be_loaded_is_unavailable_and_names_no_folder(tmp_path, monkeypatch):
    (tmp_path / "text.so").write_text("no library")
    builds = {name: str(tmp_path / f"{name}.so") for name in ("text", "absent")}
    monkeypatch.setenv(M4RI_BUILDS, json.dumps(builds))
    for name in builds:
        reason = make_solver(f"m4ri-ple@{name}").unavailable()
        assert reason.startswith(f"cannot use {name}.so")
        assert str(tmp_path) not in reason


@pytest.mark.parametrize("text", ["mine=libm4ri.so", "[]", '{"mine": ""}', '{"mine": 1}'])
def test_a_malformed_list_of_builds_is_refused(text, monkeypatch):
    monkeypatch.setenv(M4RI_BUILDS, text)
    with pytest.raises(ValueError, match=f"{M4RI_BUILDS} must be like"):
        make_solver("m4ri@mine")


def test_a_build_goes_by_the_file_that_a_link_leads_to(tmp_path):
    (tmp_path / "libm4ri-2025.so").write_text("abc")
    (tmp_path / "libm4ri.so").symlink_to("libm4ri-2025.so")
    _, build = m4ri_library._given(str(tmp_path / "libm4ri.so"))
    assert build == "libm4ri-2025.so (ba7816bf)"  # the SHA-256 of "abc"
