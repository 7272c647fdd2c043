"""Matrices to work on. These names are the public interface; the modules are internal."""

from .files import load, save
from .random import dense, low_rank, sparse

__all__ = ["dense", "load", "low_rank", "save", "sparse"]
