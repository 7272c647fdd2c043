"""Stored results in, tables and figures out. Nothing here measures or needs a solver."""

from .loading import load_run
from .writing import write_report

__all__ = ["load_run", "write_report"]
