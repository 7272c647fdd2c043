"""Read stored results."""

from .runs import load_run

__all__ = ["load_run"]
