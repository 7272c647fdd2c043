"""The product on GFNI, whose affine instruction multiplies 8 × 8 bit matrices.

Eight consecutive words are 8 rows by 64 columns. A byte transpose turns them into eight 8 × 8
squares, one per 64-bit lane. A square of A is broadcast and multiplied by a row of squares of B.
"""

from ..compiler.emit import I8, I64, Emitter, Value, vector
from .base import KernelCode

_SQUARES = vector(I8, 64)
_TRANSPOSE = [i % 8 * 8 + i // 8 for i in range(64)]
# The instruction wants its matrix operand transposed, last column first. Reversing the rows and
# multiplying the anti-diagonal by the result gives that form.
_TRANSPOSE_REVERSED = [(7 - i % 8) * 8 + i // 8 for i in range(64)]
_ANTI_DIAGONAL = 0x0102040810204080


class AffineKernel(KernelCode):
    vector_bytes: int
    depth_step: int  # bytes of depth in the innermost loop
    b_bytes = 512

    def _affine(self, e: Emitter, data: Value, matrices: Value) -> Value:
        name = f"llvm.x86.vgf2p8affineqb.{8 * self.vector_bytes}"
        return e.call(name, matrices.type, data, matrices, I8(0))

    def _broadcast(self, e: Emitter, square: Value) -> Value:
        size = self.vector_bytes
        return e.ir.bitcast(e.splat(square, size // 8), vector(I8, size))

    def pack_a(self, e: Emitter, packed: Value, source: Value) -> None:
        for offset in range(0, self.a_bytes, 64):
            e.store(e.shuffle(e.load(_SQUARES, source, offset), _TRANSPOSE), packed, offset)

    def pack_b(self, e: Emitter, packed: Value, columns: list[Value]) -> None:
        size = self.vector_bytes
        anti_diagonal = self._broadcast(e, I64(_ANTI_DIAGONAL))
        for j, column in enumerate(columns):
            for depth in range(8):
                rows = e.load(_SQUARES, column, 64 * depth)
                for start in range(0, 64, size):
                    part = e.shuffle(rows, _TRANSPOSE_REVERSED[start : start + size])
                    place = 64 * (depth * len(columns) + j) + start
                    e.store(self._affine(e, anti_diagonal, part), packed, place)

    def multiply(self, e: Emitter, columns: list[Value], a: Value, b: Value, mask: Value) -> None:
        size, step = self.vector_bytes, self.depth_step
        kind, row_bytes = vector(I8, size), 64 * len(columns)
        sums = [
            [e.variable(kind(None)) for _ in range(row_bytes // size)]
            for _ in range(self.tile_rows // 8)
        ]
        for column in columns:  # C is far away, and is not needed until the end
            for offset in range(0, 8 * self.tile_rows, 64):
                e.prefetch(e.offset(column, offset))
        with e.set_bits(mask) as word, e.count(8 // step) as turn:
            a_here = e.offset(e.offset(a, word, self.a_bytes), turn, 8 * step)
            b_here = e.offset(e.offset(b, word, 8 * row_bytes), turn, row_bytes * step)
            right = [
                [e.load(kind, b_here, d * row_bytes + at) for at in range(0, row_bytes, size)]
                for d in range(step)
            ]
            for i, row in enumerate(sums):
                left = [
                    self._broadcast(e, e.load(I64, a_here, 64 * i + 8 * d)) for d in range(step)
                ]
                for j, total in enumerate(row):
                    products = [self._affine(e, left[d], right[d][j]) for d in range(step)]
                    self._add(e, total, products)
        parts = 64 // size
        for j, column in enumerate(columns):
            for i, row in enumerate(sums):
                first, last = (e.ir.load(row[j * parts + part]) for part in (0, parts - 1))
                e.xor_into(e.shuffle(first, _TRANSPOSE, last), column, 64 * i)

    def _add(self, e: Emitter, total: Value, products: list[Value]) -> None:
        for product in products:
            e.accumulate(total, product)
