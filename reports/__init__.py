"""Stored results in, tables and figures out. Nothing here measures or needs a solver."""

from .documents.writing import write_report
from .loading.frames import load_results
from .loading.runs import load_run

__all__ = ["load_results", "load_run", "write_report"]
