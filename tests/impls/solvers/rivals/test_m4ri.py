import shutil
import subprocess

import pytest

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
