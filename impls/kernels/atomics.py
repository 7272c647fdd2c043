"""What threads need to share work without the interpreter: atomic counters and calls by address."""

from typing import Any

from llvmlite import ir
from numba import types

from ..compiler.emit import I64, Value
from ..compiler.words import primitive
from . import CALL_ARGUMENTS


@primitive(types.int64)
def peek(builder: ir.IRBuilder, kind: Any, counter: Value) -> Value:
    return builder.load_atomic(counter, "acquire", 8)


@primitive(types.none)
def increase(builder: ir.IRBuilder, kind: Any, counter: Value, amount: Value) -> None:
    builder.atomic_rmw("add", counter, amount, "acq_rel")


@primitive(types.boolean)
def take(builder: ir.IRBuilder, kind: Any, counter: Value, seen: Value, amount: Value) -> Value:
    """Lower the counter, if it still holds the value seen."""
    outcome = builder.cmpxchg(counter, seen, builder.sub(seen, amount), "acq_rel", "acquire")
    return builder.extract_value(outcome, 1)


@primitive(types.none)
def invoke(builder: ir.IRBuilder, kind: Any, call: Value) -> None:
    """Call the C function at call[0] on the integers after it. It ignores any extra ones."""
    function, *arguments = (
        builder.load(builder.gep(call, [I64(i)])) for i in range(1 + CALL_ARGUMENTS)
    )
    signature = ir.FunctionType(ir.VoidType(), [I64] * CALL_ARGUMENTS)
    builder.call(builder.inttoptr(function, signature.as_pointer()), arguments)
