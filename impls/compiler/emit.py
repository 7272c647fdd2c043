"""Small helpers for writing vector code as LLVM IR."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from llvmlite import ir

I1, I8, I32, I64 = (ir.IntType(bits) for bits in (1, 8, 32, 64))
POINTER = I8.as_pointer()

Value: TypeAlias = ir.Value


def vector(element: ir.Type, count: int) -> ir.VectorType:
    return ir.VectorType(element, count)


class Emitter:
    """An IRBuilder with byte-addressed memory, shuffles and loops."""

    def __init__(self, builder: ir.IRBuilder) -> None:
        self.ir = builder

    def offset(self, pointer: Value, index: Value | int, scale: int = 1) -> Value:
        """The address `index * scale` bytes after `pointer`."""
        step = I64(index * scale) if isinstance(index, int) else self.ir.mul(index, I64(scale))
        return self.ir.gep(self.ir.bitcast(pointer, POINTER), [step])

    def load(self, kind: ir.Type, pointer: Value, offset: int = 0) -> Value:
        place = self.ir.bitcast(self.offset(pointer, offset), kind.as_pointer())
        return self.ir.load(place, align=1)

    def store(self, value: Value, pointer: Value, offset: int = 0) -> None:
        place = self.ir.bitcast(self.offset(pointer, offset), value.type.as_pointer())
        self.ir.store(value, place, align=1)

    def xor_into(self, value: Value, pointer: Value, offset: int = 0) -> None:
        self.store(self.ir.xor(self.load(value.type, pointer, offset), value), pointer, offset)

    def shuffle(self, first: Value, indices: Iterable[int], second: Value | None = None) -> Value:
        order = list(indices)
        other = first if second is None else second
        return self.ir.shuffle_vector(first, other, vector(I32, len(order))(order))

    def splat(self, scalar: Value, count: int) -> Value:
        single = self.ir.insert_element(vector(scalar.type, 1)(None), scalar, I32(0))
        return self.shuffle(single, [0] * count)

    def call(self, name: str, result: ir.Type, *arguments: Value) -> Value:
        module = self.ir.module
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return self.ir.call(module.globals.get(name) or ir.Function(module, kind, name), arguments)

    def prefetch(self, pointer: Value) -> None:
        """Start to fetch a cache line that will be written."""
        place = self.ir.bitcast(pointer, POINTER)
        self.call("llvm.prefetch.p0", ir.VoidType(), place, I32(1), I32(3), I32(1))

    def variable(self, initial: Value) -> Value:
        """A mutable value. The optimiser keeps it in a register."""
        with self.ir.goto_entry_block():
            self.ir.position_at_start(self.ir.block)
            place = self.ir.alloca(initial.type)
        self.ir.store(initial, place)
        return place

    def accumulate(self, variable: Value, value: Value) -> None:
        self.ir.store(self.ir.xor(self.ir.load(variable), value), variable)

    @contextmanager
    def count(self, stop: Value | int) -> Iterator[Value]:
        """A loop over 0..stop, with stop ≥ 1, that the optimiser leaves as it is written."""
        index = self.variable(I64(0))
        with self._repeat() as go_on:
            yield (now := self.ir.load(index))
            self.ir.store(following := self.ir.add(now, I64(1)), index)
            limit = I64(stop) if isinstance(stop, int) else stop
            go_on.append(self.ir.icmp_signed("<", following, limit))

    @contextmanager
    def set_bits(self, mask: Value) -> Iterator[Value]:
        """A loop over the positions of the ones in a mask that is not zero."""
        left = self.variable(mask)
        with self._repeat() as go_on:
            now = self.ir.load(left)
            yield self.ir.cttz(now, I1(1))
            self.ir.store(rest := self.ir.and_(now, self.ir.sub(now, I64(1))), left)
            go_on.append(self.ir.icmp_unsigned("!=", rest, I64(0)))

    @contextmanager
    def _repeat(self) -> Iterator[list[Value]]:
        body, after = self.ir.append_basic_block(), self.ir.append_basic_block()
        self.ir.branch(body)
        self.ir.position_at_end(body)
        go_on: list[Value] = []
        yield go_on
        self.ir.cbranch(go_on[0], body, after).set_metadata("llvm.loop", self._as_written())
        self.ir.position_at_end(after)

    def _as_written(self) -> ir.MDValue:
        module = self.ir.module
        hints = (
            module.add_metadata(["llvm.loop.unroll.disable"]),
            module.add_metadata(["llvm.loop.isvectorized", I32(1)]),
        )
        # A loop's metadata must name itself first, which add_metadata cannot express.
        node = ir.MDValue(module, hints, name=str(len(module.metadata)))
        node.operands = (node, *hints)
        return node
