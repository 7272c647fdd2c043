"""The two decorators of compiled code, and the types of its arguments.

Compiled code works on raw pointers. It allocates nothing and raises nothing, so its object file
needs neither Numba's runtime nor Python. The callers in Python check every shape first.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numba

Word: TypeAlias = Any  # b bits of one row: see words.py
Words: TypeAlias = Any  # pointer to words
Ints: TypeAlias = Any  # pointer to 64-bit integers
Ints32: TypeAlias = Any  # pointer to 32-bit integers
Bytes: TypeAlias = Any  # pointer to bytes


def compiled(function: Callable[..., Any]) -> Any:
    """A function that only other compiled functions call."""
    dispatcher = numba.njit(
        function, _nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True
    )
    # Numba would compile it again for each set of constant arguments.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, named: template(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return dispatcher


def entry(function: Callable[..., int]) -> Any:
    """A function that Python calls. Its annotations, as written, are its C signature."""
    dispatcher = compiled(function)
    dispatcher.is_entry = True
    return dispatcher
