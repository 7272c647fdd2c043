"""The entry points of the compiled unit of `tuned`."""

from ..blocks.staircase import add, apply_swaps, permutation
from ..blocks.worker_loops import assist, lead
from .halving import factor, substitute, update_and_factor
from .panel import apply_blocks, invert_blocks
from .product import product, scratch_bytes, spin
from .small_entries import (
    small_factor,
    small_matmul,
    small_nullspace,
    small_rank,
    small_rref,
    small_solve,
)

__all__ = [
    "add",
    "apply_blocks",
    "apply_swaps",
    "assist",
    "factor",
    "invert_blocks",
    "lead",
    "permutation",
    "product",
    "scratch_bytes",
    "small_factor",
    "small_matmul",
    "small_nullspace",
    "small_rank",
    "small_rref",
    "small_solve",
    "spin",
    "substitute",
    "update_and_factor",
]
