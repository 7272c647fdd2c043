"""Operations on small matrices, with as little Python around the compiled call as can be.

`operand` admits a matrix, and the other functions take what it gave. They answer with a BitMatrix
where `form` is PACKED, and otherwise with an array.
"""

import os
from collections import defaultdict
from typing import Any, TypeAlias

import numpy as np

from ..blocks.factors import InPlace
from ..kernels import KERNEL_VARIABLE
from ..matrix.bitmatrix import BitMatrix, adopt
from ..matrix.storage import aligned, allocate
from .echelon import no_inverse, no_solution
from .engines import engine_for
from .small_layout import BYTES, MAX_ENTRIES, MAX_SIDE, NOWHERE, PACKED, PIVOTS, SCRATCH

Small: TypeAlias = tuple[np.ndarray, int, int, int]  # the memory, its form, rows and columns

_BYTE, _INDEX = np.dtype(np.uint8), np.dtype(np.int64)
# A miss in os.environ costs more than a whole small call, so this reads the dictionary behind it.
_variables: Any = getattr(os.environ, "_data", os.environ)
_KEY = KERNEL_VARIABLE if _variables is os.environ else os.environ.encodekey(KERNEL_VARIABLE)


class _Workspace:
    """A call takes one and gives it back, so no two threads ever share one."""

    __slots__ = ("give_back", "library", "memory")

    def __init__(self, kernel: str, idle: list["_Workspace"]) -> None:
        engine = engine_for(1, kernel)
        self.library, self.give_back = engine.library, idle.append
        self.memory = aligned(8 * SCRATCH + engine.scratch_bytes, zeroed=False)


_idle: defaultdict[Any, list[_Workspace]] = defaultdict(list)  # by kernel


def _take(kernel: str) -> _Workspace:
    idle = _idle[kernel or _variables.get(_KEY)]
    try:
        return idle.pop()
    except IndexError:
        return _Workspace(kernel, idle)


def fits(rows: int, cols: int) -> bool:
    return 0 < rows * cols <= MAX_ENTRIES and rows <= MAX_SIDE >= cols


def operand(A: Any) -> Small | None:
    """None unless A is small, and is a BitMatrix or a contiguous array of uint8."""
    if type(A) is BitMatrix:
        (rows, cols), memory, form = A._shape, A._storage, PACKED
    elif type(A) is np.ndarray and A.dtype is _BYTE and A.ndim == 2 and A.flags.c_contiguous:
        (rows, cols), memory, form = A.shape, A, BYTES
    else:
        return None
    small = 0 < rows * cols <= MAX_ENTRIES and rows <= MAX_SIDE >= cols  # `fits`, without a call
    return (memory, form, rows, cols) if small else None


def _blank(form: int, rows: int, cols: int) -> tuple[Any, np.ndarray]:
    """An answer, and its memory."""
    if form == PACKED:
        memory = allocate(rows, (cols + 63) >> 6)
        return adopt(memory, rows, cols), memory
    memory = np.empty((rows, cols), _BYTE)
    return memory, memory


def factor(a: Small, kernel: str = "") -> tuple[np.ndarray, InPlace]:
    """In the place of a packed matrix."""
    (memory, _, rows, cols), work = a, _take(kernel)
    perm, starts = np.empty(rows, _INDEX), np.empty(len(memory) + 1, _INDEX)
    work.library.small_factor(work.memory, memory, rows, cols, perm, starts)
    work.give_back(work)
    return perm, InPlace(memory, (rows, cols), starts)


def rank(a: Small, kernel: str = "") -> int:
    (memory, form, rows, cols), work = a, _take(kernel)
    found = work.library.small_rank(work.memory, memory, form, rows, cols)
    work.give_back(work)
    return found


def rref(a: Small, kernel: str = "") -> Any:
    (memory, form, rows, cols), work = a, _take(kernel)
    answer, out = _blank(form, rows, cols)
    work.library.small_rref(work.memory, memory, form, rows, cols, out, form, 1)
    work.give_back(work)
    return answer


def reduce_in_place(a: Small, kernel: str = "") -> np.ndarray:
    """Overwrite a packed matrix with its reduced form, and return the pivot columns."""
    memory, work = a[0], _take(kernel)
    found = work.library.small_rref(work.memory, *a, memory, PACKED, 1)
    pivots = work.memory[8 * PIVOTS : 8 * (PIVOTS + found)].view(_INDEX).copy()
    work.give_back(work)
    return pivots


def nullspace(a: Small, kernel: str = "") -> Any:
    """In two calls, since the rank decides the size of the answer."""
    (memory, form, rows, cols), work = a, _take(kernel)
    found = work.library.small_rref(work.memory, memory, form, rows, cols, 0, NOWHERE, 1)
    answer, out = _blank(form, cols - found, cols)
    work.library.small_nullspace(work.memory, rows, cols, found, out, form)
    work.give_back(work)
    return answer


def solve(a: Small, b: Small, form: int, kernel: str = "") -> Any:
    """The rows must match."""
    (right, right_form, _, sides), work = b, _take(kernel)
    answer, out = _blank(form, a[3], sides)
    column = work.library.small_solve(work.memory, *a, right, right_form, sides, out, form)
    work.give_back(work)
    if column >= 0:
        raise no_solution(column, sides)
    return answer


def inverse(a: Small, kernel: str = "") -> Any:
    (_, form, rows, cols), column = a, 0
    if rows == cols:
        (answer, out), work = _blank(form, rows, rows), _take(kernel)
        column = work.library.small_solve(work.memory, *a, 0, NOWHERE, rows, out, form)
        work.give_back(work)
    if column >= 0:
        raise no_inverse(rows, cols, rank(a, kernel))
    return answer


def matmul(a: Small, b: Small, form: int, kernel: str = "") -> Any:
    """The shapes must match."""
    (right, right_form, _, cols), work = b, _take(kernel)
    answer, out = _blank(form, a[2], cols)
    work.library.small_matmul(work.memory, *a, right, right_form, cols, out, form, 1, 0, 0)
    work.give_back(work)
    return answer


def rref_stack(stack: np.ndarray) -> np.ndarray:
    """For contiguous bytes of shape (count, rows, cols)."""
    (count, rows, cols), out, work = stack.shape, np.empty_like(stack), _take("")
    work.library.small_rref(work.memory, stack, BYTES, rows, cols, out, BYTES, count)
    work.give_back(work)
    return out


def matmul_stack(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """For stacks as in `rref_stack`, of the same length or with one of a single matrix."""
    count, (rows, depth), cols = max(len(a), len(b)), a.shape[1:], b.shape[2]
    steps = (stack[0].size if len(stack) > 1 else 0 for stack in (a, b))
    out, work = np.empty((count, rows, cols), _BYTE), _take("")
    operands = a, BYTES, rows, depth, b, BYTES, cols
    work.library.small_matmul(work.memory, *operands, out, BYTES, count, *steps)
    work.give_back(work)
    return out
