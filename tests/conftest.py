import csv
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gf2bench.impls.solvers.registry import make_solver

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


def pytest_collection_modifyitems(config, items):
    """Under --benchmark-only, a list of every skipped test would push the tables off the screen."""
    if config.getoption("benchmark_only"):
        others = [item for item in items if "benchmark" not in item.fixturenames]
        config.hook.pytest_deselected(items=others)
        items[:] = [item for item in items if "benchmark" in item.fixturenames]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def matrices():
    """The folder of public matrix files, which is kept outside the repository."""
    folder = ROOT.parent / "shared" / "matrices"
    if not (folder / "manifest.csv").exists():
        pytest.skip("the public matrices are not in ../shared/matrices")
    return folder


@pytest.fixture(scope="session")
def manifest(matrices):
    with (matrices / "manifest.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="session")
def missing():
    """Skip for want of an optional tool. CI installs them all, so there it is a failure."""
    return pytest.fail if os.environ.get("CI") else pytest.skip


@pytest.fixture(scope="session")
def require(missing):
    def check(solver):
        if reason := make_solver(solver).unavailable():
            missing(reason)

    return check
