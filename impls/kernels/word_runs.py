"""Operations on runs of words that LLVM would not vectorise well from a loop."""

from collections.abc import Iterator
from functools import reduce

from llvmlite import ir
from numba import types

from ..compiler.emit import I64, Emitter, Value, vector
from ..compiler.words import WordType, primitive

TABLE_SIZES = range(2, 11)  # the paper's c


@primitive(types.boolean)
def any_of_eight(builder: ir.IRBuilder, kind: WordType, words: Value) -> Value:
    """Whether any of eight consecutive 64-bit words is not zero."""
    e = Emitter(builder)
    merged = e.call("llvm.vector.reduce.or.v8i64", I64, e.load(vector(I64, 8), words))
    return builder.icmp_unsigned("!=", merged, I64(0))


def _has_bits(e: Emitter, words: Value, bits: Value) -> Value:
    return e.ir.icmp_unsigned("!=", e.ir.and_(words, bits), words.type(None))


@primitive(lambda pointer: pointer.dtype)
def sum_chosen(builder: ir.IRBuilder, kind: WordType, rows: Value, choice: Value) -> Value:
    """The sum of rows[p] over the ones p of a 64-bit word."""
    e, words = Emitter(builder), vector(I64, 64)
    chosen = _has_bits(e, e.splat(choice, 64), words([1 << p for p in range(64)]))
    terms = builder.select(chosen, e.load(words, rows), words(None))
    return e.call("llvm.vector.reduce.xor.v64i64", I64, terms)


@primitive(types.none)
def eliminate_64(
    builder: ir.IRBuilder, kind: WordType, m: Value, z: Value, bit: Value, dm: Value, dz: Value
) -> None:
    """Wherever m[p], of 64 words, has this bit: add dm to m[p] and dz to z[p]."""
    e, words = Emitter(builder), vector(I64, 8)
    for offset in range(0, 512, 64):
        hit = _has_bits(e, e.load(words, m, offset), e.splat(bit, 8))
        for rows, change in ((m, dm), (z, dz)):
            e.xor_into(builder.select(hit, e.splat(change, 8), words(None)), rows, offset)


@primitive(types.none)
def prefetch(builder: ir.IRBuilder, kind: WordType, words: Value) -> None:
    Emitter(builder).prefetch(words)


@primitive(types.none)
def eliminate_rows(
    builder: ir.IRBuilder,
    kind: WordType,
    rows: Value,
    keys: Value,
    count: Value,
    bit: Value,
    change: Value,
    pivot: Value,
) -> None:
    """Add `change` to each row whose key has this bit, save the pivot row, whose key must have it.

    It goes on to a multiple of 8 rows. The pivot row is put back by a vector too, since a vector
    load stalls on a narrower store. `rows` may be `keys`.
    """
    e, words = Emitter(builder), vector(I64, 8)
    bits, changes = e.splat(bit, 8), e.splat(change, 8)
    with e.count(builder.lshr(builder.add(count, I64(7)), I64(3))) as i:
        hit = builder.icmp_unsigned(
            "==", builder.and_(e.load(words, e.offset(keys, i, 64)), bits), bits
        )
        e.xor_into(builder.select(hit, changes, words(None)), e.offset(rows, i, 64))
    lane = builder.icmp_unsigned("==", e.splat(builder.and_(pivot, I64(7)), 8), words([*range(8)]))
    place = e.offset(rows, builder.and_(pivot, I64(-8)), 8)
    e.xor_into(builder.select(lane, changes, words(None)), place)


@primitive(types.none)
def transpose_64(builder: ir.IRBuilder, kind: WordType, target: Value, source: Value) -> None:
    """Transpose 64 words, by exchanging the off-diagonal quarters of ever smaller squares."""
    e, words = Emitter(builder), vector(I64, 64)
    square = e.load(words, source)
    for step in (32, 16, 8, 4, 2, 1):
        upper = [i for i in range(64) if not i & step]
        top, bottom = e.shuffle(square, upper), e.shuffle(square, [i + step for i in upper])
        shift, left = top.type([step] * 32), top.type([sum(1 << i for i in upper)] * 32)
        change = builder.and_(builder.xor(builder.lshr(top, shift), bottom), left)
        top, bottom = builder.xor(top, builder.shl(change, shift)), builder.xor(bottom, change)
        order = [upper.index(i & ~step) + (32 if i & step else 0) for i in range(64)]
        square = e.shuffle(top, order, bottom)
    e.store(square, target)


@primitive(types.none)
def fill_table(builder: ir.IRBuilder, kind: WordType, table: Value, rows: Value, c: Value) -> None:
    """All 2^c sums of c rows, by doubling: each row is added to all the entries before it.

    The first 16 entries are summed in registers, and the rest are made 16 at a time.
    """
    e, lane = Emitter(builder), I64 if kind.bits == 128 else kind.scalar
    lanes, run_bytes = max(1, kind.bits // 64), 2 * kind.bits
    for size in _cases(builder, c, range(1, TABLE_SIZES.stop)):
        terms = [e.load(vector(lane, lanes), builder.gep(rows, [I64(k)])) for k in range(size)]
        sums = [vector(lane, lanes)(None)]
        for term in terms[:4]:
            sums += [builder.xor(earlier, term) for earlier in sums]
        for i, entry in enumerate(sums):
            e.store(entry, builder.gep(table, [I64(i)]))
        for k, term in enumerate(terms[4:]):
            repeated = e.shuffle(term, list(range(lanes)) * 16)
            with e.count(1 << k) as i:
                run = e.offset(table, i, run_bytes)
                e.store(builder.xor(e.load(repeated.type, run), repeated), run, run_bytes << k)
        kind.tally(builder, (1 << size) - 1)


def _cases(builder: ir.IRBuilder, choice: Value, values: range) -> Iterator[int]:
    """Yield each value, with the builder in the code that runs when `choice` has it."""
    done = builder.append_basic_block()
    switch = builder.switch(choice, done)
    for value in values:
        switch.add_case(I64(value), block := builder.append_basic_block())
        builder.position_at_end(block)
        yield value
        builder.branch(done)
    builder.position_at_end(done)


@primitive(types.none)
def add_table_entries(
    builder: ir.IRBuilder, kind: WordType, to: Value, keys: Value, n: Value, tables: Value, c: Value
) -> None:
    """For i in 0..n, with n ≥ 1: to[i] ^= the entries that the c-bit fields of keys[i] select.

    Table t starts at entry t · 2^c. Each c has its own loop, with the fields unrolled.
    """
    e = Emitter(builder)
    for size in _cases(builder, c, TABLE_SIZES):
        with e.count(n) as i:
            key = e.load(kind.scalar, builder.gep(keys, [i]))
            entries = [builder.load(place := builder.gep(to, [i]))]
            for t, start in enumerate(range(0, kind.bits, size)):
                field = builder.trunc(builder.lshr(key, kind.scalar(start)), ir.IntType(size))
                index = builder.add(builder.zext(field, I64), I64(t << size))
                entries.append(builder.load(builder.gep(tables, [index])))
            builder.store(reduce(builder.xor, entries), place)
            kind.tally(builder, len(entries) - 1)
