"""The compiled unit of sparse elimination."""

from functools import cache

from ..compiler.library import Library, load
from ..compiler.unit import Unit
from ..kernels.processor import host


@cache
def routines() -> Library:
    return load(Unit("the solver `structured`", "sparse.compiled", host()))
