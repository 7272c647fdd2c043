"""results.csv: one row for each case."""

from os import PathLike
from pathlib import Path

from ..loading.frames import frame_of
from ..loading.records import Run
from ..loading.stored import writable
from ..rendering.table import csv_text


def write_results_csv(run: Run, folder: str | PathLike[str]) -> Path:
    path = Path(folder) / "results.csv"
    with writable(path.parent):
        path.write_bytes(csv_text(frame_of(run.cases)).encode())
    return path
