"""Keep other libraries' operators from treating a BitMatrix as a matrix of integers.

In `other @ A`, neither SciPy nor pandas offers A its turn, and nor does a masked array in
`other += A`: each calls `numpy.asarray(A)` and computes over the integers. That call is all that A
sees, so it looks at who makes it.
"""

from types import FrameType

_OPERATORS = {"__matmul__", "__mul__", "__iadd__", "__isub__", "__imul__"}
_LIBRARIES = ("scipy.sparse.", "pandas.", "numpy.ma.")


def computing_library(caller: FrameType | None) -> str | None:
    """Which of them, if any, converts an operand in this frame on behalf of an operator."""
    while caller and (module := str(caller.f_globals.get("__name__"))).startswith(_LIBRARIES):
        if caller.f_code.co_name in _OPERATORS:
            return module.partition(".")[0]
        caller = caller.f_back
    return None
