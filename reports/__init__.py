"""Stored results in, tables and figures out. Nothing here measures or needs a solver."""

from .documents.writing import write_report
from .loading.runs import load_run

__all__ = ["load_run", "write_report"]
