"""The Four Russians on strips of 256 columns, with tables that stay in L1.

A row of a strip is four words side by side. One word of A picks its row of the product from eleven
tables. Eight are indexed by the upper six bits of a byte, and three by the lower two bits of up to
three bytes. Each index is then one byte, already scaled for an address.

A row of A is listed as two words: eleven indices, a spare byte, and the place of its sum.
"""

from llvmlite import ir
from numba import types

from ..compiler.emit import I32, I64, Emitter, Value, vector
from ..compiler.words import WordType, primitive

STRIP_WORDS = 4
_ROW, _ROW_BYTES = vector(I64, STRIP_WORDS), 8 * STRIP_WORDS
_PAIRS = [[8 * byte, 8 * byte + 1] for byte in range(8)]
_FIELDS = [  # for each table, the rows of B that it sums
    *([8 * byte + bit for bit in range(2, 8)] for byte in range(8)),
    *([row for pair in _PAIRS[first::3] for row in pair] for first in range(3)),
]
_TABLE_BYTES = 64 * _ROW_BYTES
TABLE_WORDS = len(_FIELDS) * _TABLE_BYTES // 8
# The indices are loaded in pieces of these many bytes. A load for each would crowd out the loads
# from the tables, and one for all would take too many shifts.
_PIECES = (4, 4, 2, 1)


def _transposed(e: Emitter, rows: list[Value]) -> list[Value]:
    pairs = [
        e.shuffle(rows[i], [k, k + 4, k + 2, k + 6], rows[i + 1]) for i in (0, 2) for k in (0, 1)
    ]
    return [
        e.shuffle(pairs[k], [h, h + 1, h + 4, h + 5], pairs[k + 2]) for h in (0, 2) for k in (0, 1)
    ]


@primitive(types.boolean)
def gather_strip(builder: ir.IRBuilder, kind: WordType, rows: Value, b: Value, ld: Value) -> Value:
    """Copy 64 rows of four column blocks, row by row. Say whether any is not zero."""
    e = Emitter(builder)
    merged = e.variable(_ROW(None))
    with e.count(16) as i:
        columns = [e.load(_ROW, e.offset(e.offset(b, ld, 8 * j), i, 32)) for j in range(4)]
        for k, row in enumerate(_transposed(e, columns)):
            e.store(row, e.offset(rows, i, 4 * _ROW_BYTES), k * _ROW_BYTES)
            builder.store(builder.or_(builder.load(merged), row), merged)
    any_bits = e.call("llvm.vector.reduce.or.v4i64", I64, builder.load(merged))
    return builder.icmp_unsigned("!=", any_bits, I64(0))


@primitive(types.none)
def flush_strip(builder: ir.IRBuilder, kind: WordType, c: Value, ld: Value, sums: Value) -> None:
    """Add 64 rows of sums to four column blocks, and clear them."""
    e = Emitter(builder)
    with e.count(16) as i:
        here = e.offset(sums, i, 4 * _ROW_BYTES)
        rows = [e.load(_ROW, here, k * _ROW_BYTES) for k in range(4)]
        for j, column in enumerate(_transposed(e, rows)):
            e.store(_ROW(None), here, j * _ROW_BYTES)
            e.xor_into(column, e.offset(e.offset(c, ld, 8 * j), i, 32))


@primitive(types.none)
def fill_strip_tables(builder: ir.IRBuilder, kind: WordType, tables: Value, rows: Value) -> None:
    """Eight sums of three rows stay in registers, and are added to each sum of the other rows."""
    e = Emitter(builder)

    def fill(table: Value, first: Value, field: list[int]) -> None:
        terms = [e.load(_ROW, first, row * _ROW_BYTES) for row in field]
        low, high = [_ROW(None)], _ROW(None)
        for term in terms[:3]:
            low += [builder.xor(earlier, term) for earlier in low]
        for step in range(1 << len(terms[3:])):  # in the order of a Gray code
            if step:
                high = builder.xor(high, terms[2 + (step & -step).bit_length()])
            for k, entry in enumerate(low):
                e.store(builder.xor(entry, high), table, (8 * (step ^ step >> 1) + k) * _ROW_BYTES)

    for first, count in ((0, 8), (8, 2), (10, 1)):  # each is like the one before, 8 rows further
        with e.count(count) as t:
            table = e.offset(e.offset(tables, first, _TABLE_BYTES), t, _TABLE_BYTES)
            fill(table, e.offset(rows, t, 8 * _ROW_BYTES), _FIELDS[first])


@primitive(types.none)
def list_row(builder: ir.IRBuilder, kind: WordType, to: Value, word: Value, row: Value) -> None:
    e, each_byte = Emitter(builder), 0x0101010101010101
    low = builder.and_(word, I64(3 * each_byte))
    e.store(builder.xor(word, low), to)
    joined = builder.or_(builder.shl(low, I64(2)), builder.lshr(low, I64(20)))
    e.store(builder.trunc(builder.or_(joined, builder.lshr(low, I64(42))), I32), to, 8)
    e.store(builder.trunc(builder.mul(row, I64(_ROW_BYTES)), I32), to, 12)


@primitive(types.none)
def add_listed_rows(
    builder: ir.IRBuilder, kind: WordType, sums: Value, listed: Value, count: Value, tables: Value
) -> None:
    """Add the products of `count` listed rows, at least one, to their sums."""
    e = Emitter(builder)
    with e.count(count) as i:
        here, indices = e.offset(listed, i, 16), list[Value]()
        place = e.offset(sums, builder.zext(e.load(I32, here, 12), I64))
        for size in _PIECES:
            at = builder.bitcast(e.offset(here, len(indices)), ir.IntType(8 * size).as_pointer())
            piece = builder.load_atomic(at, "monotonic", size)  # so that it stays one load
            piece = builder.zext(piece, I64)
            indices += [
                builder.and_(builder.lshr(piece, I64(8 * k)), I64(255)) for k in range(size)
            ]
        total = e.load(_ROW, place)
        for t, index in enumerate(indices):
            total = builder.xor(total, e.load(_ROW, e.offset(tables, index, 8), t * _TABLE_BYTES))
        e.store(total, place)


@primitive(types.none)
def add_strip_row(builder: ir.IRBuilder, kind: WordType, to: Value, row: Value) -> None:
    e = Emitter(builder)
    e.xor_into(e.load(_ROW, row), to)
