"""A word of b bits as a Numba type, and pointers to words.

Words have the operators ^ & | << >>. Shifts are logical and by less than b. A 128-bit word is a
vector of two 64-bit lanes. Unlike uint64, a word never turns into a float beside a signed integer.
Functions that make a word take a pointer `like`, which only gives the type.
"""

import inspect
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from . import slots
from .emit import I1, I64, POINTER, Emitter, Value, vector


class WordType(types.Type):
    def __init__(self, bits: int, counted: bool = False) -> None:
        self.bits, self.counted = bits, counted
        self.scalar = ir.IntType(bits)
        self.register = vector(I64, 2) if bits == 128 else self.scalar
        super().__init__(f"{'counted_' if counted else ''}word{bits}")

    def tally(self, builder: ir.IRBuilder, operations: int = 1) -> None:
        """In a counted build, charge word operations to the slot in use."""
        if self.counted:
            slot = tally_slot(builder, builder.load(tally_slot(builder, I64(0))))
            builder.store(builder.add(builder.load(slot), I64(operations)), slot)

    def resize(self, builder: ir.IRBuilder, number: Value) -> Value:
        """A 64-bit integer at this word's width."""
        return (builder.zext if self.bits > 64 else builder.trunc)(number, self.scalar)


@register_model(WordType)
class _WordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: WordType) -> None:
        super().__init__(manager, kind, kind.register)


def tally_slot(builder: ir.IRBuilder, index: Value) -> Value:
    table = builder.module.globals.get("word_tallies")
    if table is None:
        table = ir.GlobalVariable(builder.module, ir.ArrayType(I64, slots.COUNT), "word_tallies")
        table.linkage, table.initializer = "linkonce_odr", table.value_type(None)
    return builder.gep(table, [I64(0), index])


def primitive(result: Callable[..., Any] | types.Type) -> Callable[[Callable[..., Any]], Any]:
    """Make `emit(builder, kind, *values)` callable from compiled code.

    `kind` is the word type of the first argument, be it a word or a pointer. `result` is the type
    returned, or a function from the first argument's type to it. Integers arrive as 64 bits.
    """

    def define(emit: Callable[..., Any]) -> Any:
        def typer(context: Any, *given: Any) -> Any:
            kinds = [types.int64 if isinstance(k, types.Integer) else k for k in given]
            first = kinds[0].dtype if isinstance(kinds[0], types.CPointer) else kinds[0]

            def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Value:
                value = emit(builder, first, *values)
                return context.get_dummy_value() if value is None else value

            return (result if isinstance(result, types.Type) else result(kinds[0]))(*kinds), lower

        # Numba reads the number of arguments from the signature.
        signature = inspect.signature(emit)
        parameters = list(signature.parameters.values())[1:]
        typer.__dict__["__signature__"] = signature.replace(parameters=parameters)
        typer.__name__ = emit.__name__
        return intrinsic(typer)

    return define


def _same(kind: Any) -> Any:
    return kind


def _pointee(kind: Any) -> Any:
    return kind.dtype


def _low_64(builder: ir.IRBuilder, value: Value) -> Value:
    return (builder.trunc if value.type.width > 64 else builder.zext)(value, I64)


@primitive(_same)
def at(builder: ir.IRBuilder, kind: Any, pointer: Value, index: Value) -> Value:
    """The pointer `index` elements further on."""
    return builder.gep(pointer, [index])


@primitive(types.boolean)
def same_place(builder: ir.IRBuilder, kind: Any, first: Value, second: Value) -> Value:
    return builder.icmp_unsigned("==", first, second)


@primitive(types.CPointer(types.int64))
def as_ints(builder: ir.IRBuilder, kind: Any, pointer: Value) -> Value:
    """The same address, as a pointer to 64-bit integers."""
    return builder.bitcast(pointer, I64.as_pointer())


@primitive(types.CPointer(WordType(64)))
def as_words(builder: ir.IRBuilder, kind: Any, pointer: Value) -> Value:
    """The same address, as a pointer to words of 64 bits."""
    return builder.bitcast(pointer, I64.as_pointer())


@primitive(types.CPointer(types.uint8))
def as_bytes(builder: ir.IRBuilder, kind: Any, pointer: Value) -> Value:
    return builder.bitcast(pointer, POINTER)


@intrinsic(prefer_literal=True)
def local(context: Any, like: Any, count: Any) -> Any:
    """Room on the stack for a constant number of elements, aligned to a cache line."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Value:
        room = ir.ArrayType(context.get_data_type(like.dtype), count.literal_value)
        with builder.goto_entry_block():
            place = builder.alloca(room)
        place.align = 64
        return builder.bitcast(place, values[0].type)

    return like(like, count), lower


@primitive(types.int64)
def width(builder: ir.IRBuilder, kind: WordType, like: Value) -> Value:
    """The paper's b."""
    return I64(kind.bits)


@primitive(_pointee)
def zero(builder: ir.IRBuilder, kind: WordType, like: Value) -> Value:
    return kind.register(None)


@primitive(_pointee)
def unit(builder: ir.IRBuilder, kind: WordType, like: Value, k: Value) -> Value:
    """The word 2^k."""
    kind.tally(builder)
    return builder.bitcast(builder.shl(kind.scalar(1), kind.resize(builder, k)), kind.register)


@primitive(_same)
def spread(builder: ir.IRBuilder, kind: WordType, word: Value, k: Value) -> Value:
    """All ones if bit k is set, else zero: `x & spread(w, k)` is a choice without a branch."""
    kind.tally(builder)
    shifted = builder.lshr(builder.bitcast(word, kind.scalar), kind.resize(builder, k))
    bit = builder.and_(_low_64(builder, shifted), I64(1))
    if kind.bits == 128:
        return Emitter(builder).splat(builder.neg(bit), 2)
    return kind.resize(builder, builder.neg(bit))


@primitive(types.boolean)
def nonzero(builder: ir.IRBuilder, kind: WordType, word: Value) -> Value:
    return builder.icmp_unsigned("!=", builder.bitcast(word, kind.scalar), kind.scalar(0))


@primitive(types.int64)
def popcount(builder: ir.IRBuilder, kind: WordType, word: Value) -> Value:
    if kind.counted:
        slot = tally_slot(builder, I64(slots.POPCOUNTS))
        builder.store(builder.add(builder.load(slot), I64(1)), slot)
    return _low_64(builder, builder.ctpop(builder.bitcast(word, kind.scalar)))


@primitive(types.int64)
def lowest(builder: ir.IRBuilder, kind: WordType, word: Value) -> Value:
    """The position of the lowest one in a word that is not zero."""
    return _low_64(builder, builder.cttz(builder.bitcast(word, kind.scalar), I1(1)))


@primitive(_same)
def lowest_one(builder: ir.IRBuilder, kind: WordType, word: Value) -> Value:
    """The word with all but its lowest one cleared."""
    bits = builder.bitcast(word, kind.scalar)
    return builder.bitcast(builder.and_(bits, builder.neg(bits)), kind.register)


@primitive(types.int64)
def low_bits(builder: ir.IRBuilder, kind: WordType, word: Value, count: Value) -> Value:
    """The lowest `count` bits, fewer than 64, as an integer."""
    mask = builder.sub(builder.shl(I64(1), count), I64(1))
    return builder.and_(_low_64(builder, builder.bitcast(word, kind.scalar)), mask)


@primitive(types.none)
def charge_to(builder: ir.IRBuilder, kind: WordType, like: Value, slot: Value) -> None:
    """In a counted build, charge the operations that follow to this slot. Otherwise nothing."""
    if kind.counted:
        builder.store(slot, tally_slot(builder, I64(0)))


@primitive(types.int64)
def take_tally(builder: ir.IRBuilder, kind: Any, slot: Value) -> Value:
    """Read a slot and reset it."""
    place = tally_slot(builder, slot)
    count = builder.load(place)
    builder.store(I64(0), place)
    return count


def _define_operator(name: str, instruction: str) -> None:
    @primitive(_same)
    def apply(builder: ir.IRBuilder, kind: WordType, left: Value, right: Value) -> Value:
        kind.tally(builder)
        if not name.endswith("shift"):
            return getattr(builder, instruction)(left, right)
        bits, count = builder.bitcast(left, kind.scalar), kind.resize(builder, right)
        return builder.bitcast(getattr(builder, instruction)(bits, count), kind.register)

    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba compares the annotations
        return (lambda left, right: apply(left, right)) if isinstance(left, WordType) else None

    for method in (f"__{name}__", f"__i{name}__"):
        overload(getattr(operator, method), jit_options={"_nrt": False})(choose)


for _name, _instruction in (
    ("xor", "xor"),
    ("and", "and_"),
    ("or", "or_"),
    ("lshift", "shl"),
    ("rshift", "lshr"),
):
    _define_operator(_name, _instruction)


@primitive(_same)
def complement(builder: ir.IRBuilder, kind: WordType, word: Value) -> Value:
    kind.tally(builder)
    return builder.bitcast(builder.not_(builder.bitcast(word, kind.scalar)), kind.register)
