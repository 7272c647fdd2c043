"""results.csv: one row for each case."""

from os import PathLike
from pathlib import Path

from ..loading.records import Run
from ..loading.stored import writable
from ..rendering.table import csv_text

COLUMNS = (
    *("op", "solver", "dataset", "rows", "cols", "threads", "status", "rank", "verified"),
    *("seconds_min", "seconds_median", "seconds_low", "seconds_high", "rounds", "batch", "noisy"),
    *("peak_bytes", "convert_seconds", "first_call_seconds"),
    *("seed", "host", "outside", "computes", "build", "reason", "call_bytes", "ones"),
)


def write_results_csv(run: Run, folder: str | PathLike[str]) -> Path:
    path = Path(folder) / "results.csv"
    rows = [[getattr(case, column) for column in COLUMNS] for case in run.cases]
    with writable(path.parent):
        path.write_bytes(csv_text([COLUMNS, *rows]).encode())
    return path
