"""The Four Russians with tables in memory, on the 128-bit vectors of any 64-bit processor.

An entry of a table is a whole cache line, eight words of a sum of four rows of B, so that one
index serves four vector loads.
"""

from ..compiler.emit import I64, Emitter, Value, vector
from .base import KernelCode

_TABLE_BITS = 4
_TABLES, _ENTRIES = 64 // _TABLE_BITS, 1 << _TABLE_BITS


class Portable(KernelCode):
    tile_rows, wide = 32, 8
    depth_words = 2  # 32 KiB of tables
    block_rows = 8192  # 128 KiB of A
    a_bytes = 8 * tile_rows
    b_bytes = 8 * _TABLES * _ENTRIES

    def pack_a(self, e: Emitter, packed: Value, source: Value) -> None:
        e.store(e.load(vector(I64, self.tile_rows), source), packed)

    def pack_b(self, e: Emitter, packed: Value, columns: list[Value]) -> None:
        entry_bytes, lanes = 8 * len(columns), min(2, len(columns))
        with e.count(_TABLES) as t:
            table = e.offset(packed, t, _ENTRIES * entry_bytes)
            for j in range(0, len(columns), lanes):
                rows = [
                    e.load(vector(I64, _TABLE_BITS), e.offset(column, t, 8 * _TABLE_BITS))
                    for column in columns[j : j + lanes]
                ]
                sums = [vector(I64, lanes)(None)]
                for k in range(_TABLE_BITS):
                    row = e.shuffle(rows[0], [k, k + _TABLE_BITS][:lanes], rows[-1])
                    sums += [e.ir.xor(earlier, row) for earlier in sums]
                for index, entry in enumerate(sums):
                    e.store(entry, table, index * entry_bytes + 8 * j)

    def multiply(self, e: Emitter, columns: list[Value], a: Value, b: Value, mask: Value) -> None:
        entry_bytes, lanes = 8 * len(columns), min(2, len(columns))
        kind = vector(I64, lanes)
        with e.count(self.tile_rows // 2) as pair:  # two rows fill one vector of a column of C
            sums = [[e.variable(kind(None)) for _ in columns[::lanes]] for _ in range(2)]
            with e.set_bits(mask) as word:
                a_here = e.offset(e.offset(a, word, self.a_bytes), pair, 16)
                tables = e.offset(b, word, self.b_bytes * len(columns))
                for i, row in enumerate(sums):
                    bits = e.load(I64, a_here, 8 * i)
                    for t in range(_TABLES):
                        index = e.ir.and_(e.ir.lshr(bits, I64(t * _TABLE_BITS)), I64(_ENTRIES - 1))
                        entry = e.offset(tables, index, entry_bytes)
                        for j, total in enumerate(row):
                            place = e.offset(entry, t * _ENTRIES * entry_bytes + 8 * lanes * j)
                            # The alignment lets SSE2 fold the load into the XOR.
                            typed = e.ir.bitcast(place, kind.as_pointer())
                            e.accumulate(total, e.ir.load(typed, align=8 * lanes))
            for j, column in enumerate(columns):
                upper, lower = (e.ir.load(row[j // lanes]) for row in sums)
                both = e.shuffle(upper, [j % lanes, j % lanes + lanes], lower)
                e.xor_into(both, e.offset(column, pair, 16))


KERNEL = Portable()
