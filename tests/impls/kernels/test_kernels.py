import os
import platform
import shutil
import subprocess
import sys

import pytest

from gf2bench.impls import rank
from gf2bench.impls.kernels import KERNELS, choose_kernel
from gf2bench.impls.kernels.processor import usable_features

on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")
_REPORT = """
from gf2bench.impls.kernels import choose_kernel
print(choose_kernel().name)
"""
_DECOMPOSE = """
from gf2bench.datasets import low_rank
from gf2bench.impls import rank
print(rank(low_rank(300, 400, 170)))
"""


def python(code, *before, **variables):
    environment = {k: v for k, v in os.environ.items() if k != "GF2BENCH_KERNEL"} | variables
    command = [*before, sys.executable, "-c", code]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@on_x86
@pytest.mark.parametrize(
    ("cpu", "features", "kernel"),
    [
        ("generic", None, "portable"),
        ("nehalem", "", "portable"),
        ("haswell", "", "avx2"),
        ("skylake-avx512", "", "avx2"),
        ("alderlake", "", "gfni256"),
        ("znver4", "", "gfni512"),
        ("znver4", "-gfni", "avx2"),
    ],
)
def test_the_kernel_follows_the_processor_that_numba_targets(cpu, features, kernel):
    if not set(KERNELS[kernel].needs) <= usable_features():
        pytest.skip(f"this processor cannot run {kernel}")
    variables = {"NUMBA_CPU_NAME": cpu} | (
        {} if features is None else {"NUMBA_CPU_FEATURES": features}
    )
    assert python(_REPORT, **variables).stdout.strip() == kernel


@on_x86
def test_an_older_processor_meets_no_illegal_instruction(missing):
    qemu = shutil.which("qemu-x86_64") or missing("qemu-user is not installed")
    result = python(_REPORT + _DECOMPOSE, qemu, "-cpu", "Haswell")
    assert result.stdout.split() == ["avx2", "170"], result.stderr
    forced = python(_DECOMPOSE, qemu, "-cpu", "Haswell", GF2BENCH_KERNEL="gfni512")
    assert forced.returncode == 1
    assert "the processor lacks gfni" in forced.stderr


def test_a_kernel_that_is_unknown_or_cannot_run_is_a_clear_error(monkeypatch):
    monkeypatch.setenv("GF2BENCH_KERNEL", "sse9")
    with pytest.raises(ValueError, match="unknown kernel 'sse9' in GF2BENCH_KERNEL"):
        rank([[1]])
    monkeypatch.setenv("GF2BENCH_KERNEL", "neon" if platform.machine() == "x86_64" else "avx2")
    with pytest.raises(ValueError, match="cannot run here"):
        rank([[1]])
    monkeypatch.setenv("GF2BENCH_KERNEL", "portable")
    assert choose_kernel().name == "portable"
