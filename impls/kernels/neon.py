"""NEON: Apple silicon, Graviton and every other 64-bit Arm."""

from ..compiler.emit import Emitter, Value
from .nibble import NibbleKernel


class Neon(NibbleKernel):
    vector_bytes = 16
    bytes_at_once = 8  # 16 sums in 32 registers
    tile_rows = 2 * vector_bytes
    depth_words = 8  # 16 KiB of tables
    block_rows = 2048  # 256 KiB of A
    a_bytes = 16 * tile_rows

    def look_up(self, e: Emitter, table: Value, nibbles: Value) -> Value:
        return e.call("llvm.aarch64.neon.tbl1.v16i8", table.type, table, nibbles)


KERNEL = Neon()
