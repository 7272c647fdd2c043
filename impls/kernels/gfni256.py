"""GFNI with AVX2 alone: Intel desktops since Alder Lake."""

from .affine import AffineKernel


class Gfni256(AffineKernel):
    vector_bytes = 32
    depth_step = 1
    tile_rows, wide = 16, 2  # 8 sums, 4 half rows of B and a square of A, in 16 registers
    depth_words = 16  # 16 KiB of B
    block_rows = 2048  # 256 KiB of A
    a_bytes = 8 * tile_rows


KERNEL = Gfni256()
