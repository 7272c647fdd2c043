import os
import shutil
import sys
from pathlib import Path

import pytest

from gf2bench.reports import load_run, write_report

# As `reports.synthetic_runs` it would be shadowed by the source folder of that name.
sys.path.insert(0, str(Path(__file__).parent))
import synthetic_runs


@pytest.fixture(scope="session")
def tool():
    """Finds a program on PATH. Its absence skips a test, except in CI, where it fails."""

    def find(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            give_up = pytest.fail if os.environ.get("CI") else pytest.skip
            give_up(f"{names[0]} is not on PATH")
        return path

    return find


@pytest.fixture
def stored(tmp_path):
    """Stores records as a run, and loads them back."""
    return lambda records, **header: load_run(
        synthetic_runs.write_run(tmp_path / "run", records, **header)
    )


def _report(factory, records, **header):
    return write_report(synthetic_runs.write_run(factory.mktemp("run"), records, **header)).parent


@pytest.fixture(scope="session")
def broad_report(tmp_path_factory):
    return _report(tmp_path_factory, synthetic_runs.broad_cases())


@pytest.fixture(scope="session")
def hostile_report(tmp_path_factory):
    return _report(tmp_path_factory, synthetic_runs.hostile_cases())


@pytest.fixture(scope="session")
def paper_report(tmp_path_factory):
    return _report(tmp_path_factory, synthetic_runs.paper_records(), title="paper")
