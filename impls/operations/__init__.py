"""The public functions: check the arguments, choose a method, wrap the answer."""

from .core import decompose, inverse, matmul, nullspace, rank, rref, solve

__all__ = ["decompose", "inverse", "matmul", "nullspace", "rank", "rref", "solve"]
