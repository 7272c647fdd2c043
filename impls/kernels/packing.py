"""Between one byte for each entry, row by row, and column blocks of words."""

from __future__ import annotations

from llvmlite import ir
from numba import types

from ..compiler.emit import I1, I8, I64, Emitter, Value, vector
from ..compiler.jit import Bytes, Words, compiled, entry
from ..compiler.words import WordType, at, complement, local, primitive, zero


@primitive(types.none)
def pack_64(builder: ir.IRBuilder, kind: WordType, word: Value, source: Value) -> None:
    """Store the lowest bits of 64 bytes as one word."""
    e = Emitter(builder)
    bits = builder.trunc(e.load(vector(I8, 64), source), vector(I1, 64))
    e.store(builder.bitcast(bits, I64), word)


@primitive(types.none)
def unpack_64(builder: ir.IRBuilder, kind: WordType, word: Value, target: Value) -> None:
    bits = builder.bitcast(word, vector(I1, 64))
    Emitter(builder).store(builder.zext(bits, vector(I8, 64)), target)


@entry
def pack(to: Words, ld: int, source: Bytes, stride: int, rows: int, cols: int) -> int:
    """Pack the lowest bit of each byte. Eight rows at a time fill whole cache lines of `to`."""
    whole, extra = cols // 64, cols % 64
    tail = local(source, 64)
    for top in range(0, rows, 8):
        for q in range(whole):
            for i in range(top, min(rows, top + 8)):
                pack_64(at(to, q * ld + i), at(source, i * stride + 64 * q))
    for i in range(rows if extra > 0 else 0):
        rest, word = at(source, i * stride + 64 * whole), at(to, whole * ld + i)
        if stride <= 0 or (rows - 1 - i) * stride < 64:  # 64 bytes could leave the array
            for j in range(extra):
                tail[j] = rest[j]
            rest = tail
        pack_64(word, rest)
        word[0] &= complement(zero(to)) >> (64 - extra)
    return 0


@compiled
def unpack(to: Bytes, source: Words, ld: int, rows: int, cols: int) -> None:
    """Fill a contiguous array. What a last word writes past its row, the next rows write over."""
    tail, size = local(to, 64), rows * cols
    for i in range(rows):
        for q in range((cols + 63) >> 6):
            place = i * cols + 64 * q
            if place + 64 <= size:
                unpack_64(source[q * ld + i], at(to, place))
            else:
                unpack_64(source[q * ld + i], tail)
                for j in range(min(64, cols - 64 * q)):
                    to[place + j] = tail[j]
