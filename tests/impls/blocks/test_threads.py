import os

import pytest

from gf2bench.impls import BitMatrix
from gf2bench.impls.blocks import threads
from gf2bench.impls.matrix import cgroups, limits


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, in the control groups that these files describe."""
    monkeypatch.setattr(cgroups, "ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    for name in ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS"):
        monkeypatch.delenv(name, raising=False)

    def describe(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        threads._quota.cache_clear()

    yield describe
    threads._quota.cache_clear()


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 16),
        ({"cpu.max": "max 100000"}, 16),
        ({"cpu.max": "250000 100000"}, 2),
        ({"cpu.max": "50000 100000"}, 1),
        ({"membership": "0::/a/b", "a/cpu.max": "300 100", "a/b/cpu.max": "max 100"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
        (
            {
                "membership": "4:cpu,cpuacct:/docker/unseen",
                "cpu,cpuacct/cpu.cfs_quota_us": "400000",
                "cpu,cpuacct/cpu.cfs_period_us": "100000",
            },
            4,
        ),
    ],
)
def test_the_default_keeps_within_a_cpu_quota(machine, files, expected):
    machine(files)
    assert (threads.thread_count(None), threads.thread_count(20)) == (expected, 20)


@pytest.mark.parametrize("name", ["OMP_NUM_THREADS", "NUMBA_NUM_THREADS"])
@pytest.mark.parametrize(
    ("text", "expected"), [("3", 3), ("4,2", 4), ("99", 16), ("0", 16), ("x", 16)]
)
def test_the_default_heeds_the_usual_variables(machine, monkeypatch, name, text, expected):
    machine({})
    monkeypatch.setenv(name, text)
    assert threads.thread_count(None) == expected


@pytest.mark.parametrize(
    "files",
    [
        {"memory.max": str(2**28)},
        {"memory/memory.limit_in_bytes": str(2**28)},
        {"membership": "7:memory:/job", "memory/job/memory.limit_in_bytes": str(2**28)},
        {"membership": "0::/job/step", "job/memory.max": str(2**28), "job/step/memory.max": "max"},
    ],
)
def test_a_matrix_beyond_the_groups_memory_is_refused(machine, files):
    machine(files)
    assert limits.memory_bytes() == 2**28
    with pytest.raises(ValueError, match="GiB of memory"):
        BitMatrix.zeros(65536, 65536)
