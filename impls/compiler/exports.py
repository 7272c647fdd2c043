"""C entry points for functions that Numba compiled."""

from llvmlite import ir

from .emit import I32, I64, POINTER


def export(name: str, numba_name: str, pointers: list[bool]) -> str:
    """IR for `int64 name(int64, ...)`. `pointers` says which arguments are addresses.

    A Numba function takes a place for its result and one for an exception before its own
    arguments. Numba's own C wrapper would tie the object file to the Python runtime.
    """
    module = ir.Module()
    kinds = [POINTER if is_pointer else I64 for is_pointer in pointers]
    inner = ir.Function(module, ir.FunctionType(I32, [POINTER, POINTER, *kinds]), numba_name)
    outer = ir.Function(module, ir.FunctionType(I64, [I64] * len(kinds)), name)
    builder = ir.IRBuilder(outer.append_basic_block())
    result, exception = builder.alloca(I64), builder.alloca(POINTER)
    arguments = [
        builder.inttoptr(value, POINTER) if is_pointer else value
        for value, is_pointer in zip(outer.args, pointers, strict=True)
    ]
    places = [builder.bitcast(place, POINTER) for place in (result, exception)]
    builder.call(inner, [*places, *arguments])
    builder.ret(builder.load(result))
    return str(module)
