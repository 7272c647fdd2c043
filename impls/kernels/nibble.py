"""The Four Russians with 16-entry tables held in registers, looked up by a byte shuffle.

A table holds one byte of each of the 16 sums of four rows of B. A vector of nibbles of A, one per
row, selects from it. So A is packed, and C is summed, with a row per byte of a vector.
"""

from abc import abstractmethod

from ..compiler.emit import I8, I64, Emitter, Value, vector
from .base import KernelCode

_LANE = 16  # shuffles work within lanes of this many bytes


class NibbleKernel(KernelCode):
    vector_bytes: int
    bytes_at_once: int  # bytes of a word of C summed together, each in two vectors
    wide = 1
    b_bytes = 16 * 8 * _LANE

    @abstractmethod
    def look_up(self, e: Emitter, table: Value, nibbles: Value) -> Value:
        """Byte i of the result is entry nibbles[i] of the table in its lane."""

    def _interleave(self, e: Emitter, vectors: list[Value], rounds: int) -> list[Value]:
        """In each lane, rotate the 7-bit address (vector, byte) left by `rounds` bits.

        Four rounds turn 16 words into 8 vectors of like bytes, and three more turn them back.
        """
        size = self.vector_bytes
        low = [i // _LANE * _LANE + i % _LANE // 2 + i % 2 * size for i in range(size)]
        high = [index + _LANE // 2 for index in low]
        for _ in range(rounds):
            vectors = [
                e.shuffle(vectors[i], half, vectors[i + 4])
                for i in range(4)
                for half in (low, high)
            ]
        return vectors

    def pack_a(self, e: Emitter, packed: Value, source: Value) -> None:
        size = self.vector_bytes
        kind = vector(I8, size)
        for half in range(2):
            words = [e.load(kind, source, (8 * half + i) * size) for i in range(8)]
            for i, like in enumerate(self._interleave(e, words, 4)):
                nibbles = e.ir.and_(like, kind([15] * size)), e.ir.lshr(like, kind([4] * size))
                for k, nibble in enumerate(nibbles):
                    e.store(nibble, packed, ((2 * i + k) * 2 + half) * size)

    def pack_b(self, e: Emitter, packed: Value, columns: list[Value]) -> None:
        size = self.vector_bytes
        lanes = size // _LANE
        with e.count(16 // lanes) as group:  # each lane builds the tables of four rows
            rows = e.load(vector(I64, 4 * lanes), e.offset(columns[0], group, 32 * lanes))
            odd_entries = [k for lane in range(lanes) for k in (4 * lanes, 4 * lane)]
            sums = [e.shuffle(rows, odd_entries, rows.type(None))]
            for k in (1, 2, 3):
                row = e.shuffle(rows, [4 * (i // 2) + k for i in range(2 * lanes)])
                sums += [e.ir.xor(earlier, row) for earlier in sums]
            tables = self._interleave(e, [e.ir.bitcast(s, vector(I8, size)) for s in sums], 4)
            for j, table in enumerate(tables):
                e.store(table, e.offset(packed, group, 8 * size), j * size)

    def multiply(self, e: Emitter, columns: list[Value], a: Value, b: Value, mask: Value) -> None:
        size = self.vector_bytes
        kind, lanes = vector(I8, size), size // _LANE
        sums = [[e.variable(kind(None)) for _ in range(8)] for _ in range(2)]
        for first in range(0, 8, self.bytes_at_once):
            with e.set_bits(mask) as word, e.count(16 // lanes) as group:
                a_here = e.offset(e.offset(a, word, self.a_bytes), group, 2 * size * lanes)
                b_here = e.offset(e.offset(b, word, self.b_bytes), group, 8 * size)
                for lane in range(lanes):
                    nibbles = [e.load(kind, a_here, (2 * lane + half) * size) for half in (0, 1)]
                    for j in range(first, first + self.bytes_at_once):
                        table = e.load(vector(I8, _LANE), b_here, j * size + lane * _LANE)
                        table = e.shuffle(table, list(range(_LANE)) * lanes)
                        for half in (0, 1):
                            e.accumulate(sums[half][j], self.look_up(e, table, nibbles[half]))
        for half, like in enumerate(sums):
            for i, words in enumerate(self._interleave(e, [e.ir.load(s) for s in like], 3)):
                e.xor_into(words, columns[0], (8 * half + i) * size)
