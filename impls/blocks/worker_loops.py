"""The loops in which threads take pieces of a step from the task queue."""

from __future__ import annotations

from ..compiler.jit import Ints, compiled, entry
from ..compiler.words import at, local
from ..kernels.atomics import increase, invoke, peek, take
from .task_queue import (
    ARGUMENTS,
    CALL,
    FINISHED,
    FIRST,
    GRAIN,
    GRAINS,
    HIGH,
    LOW,
    SCRATCH,
    SCRATCHES,
    START,
    STOP,
    THREADS,
    UNCLAIMED,
    YIELD,
)

# About a millisecond, which bridges the serial steps of a decomposition.
_IDLE_TURNS = 4000
# The upper half of UNCLAIMED counts steps, so that a claim sized for one never lands on the next.
_NEXT_STEP = 1 << 32


@compiled
def _do_one_piece(queue: Ints, thread: int) -> bool:
    """Pieces shrink with what is left, so that threads of unequal speed finish together."""
    seen = peek(at(queue, UNCLAIMED))
    left = seen & (_NEXT_STEP - 1)
    if left <= 0 or thread >= queue[THREADS]:
        return False
    size = (left + queue[THREADS] - 1) // queue[THREADS]
    if left == queue[GRAINS]:  # smaller, since it may go on to factor a panel
        size = min(left, max(left // (queue[THREADS] + 1), queue[FIRST]))
    if take(at(queue, UNCLAIMED), seen, size):
        first = queue[START] // queue[GRAIN] + queue[GRAINS] - left
        call = local(queue, 16)
        for k in range(1 + ARGUMENTS):
            value = queue[CALL + k]
            if value == LOW:
                value = max(queue[START], first * queue[GRAIN])
            elif value == HIGH:
                value = min(queue[STOP], (first + size) * queue[GRAIN])
            elif value == SCRATCH:
                value = queue[SCRATCHES + thread]
            call[k] = value
        invoke(call)
        increase(at(queue, FINISHED), size)
    return True


@entry
def lead(queue: Ints) -> int:
    """Offer the step, do all that no helper takes, and wait for the rest."""
    increase(at(queue, UNCLAIMED), _NEXT_STEP + queue[GRAINS])
    while peek(at(queue, FINISHED)) < queue[GRAINS]:
        if not _do_one_piece(queue, 0):
            invoke(at(queue, YIELD))
    increase(at(queue, FINISHED), -queue[GRAINS])
    return 0


@entry
def assist(queue: Ints, thread: int) -> int:
    """Take pieces until none has come for a while."""
    idle = 0
    while idle < _IDLE_TURNS:
        if _do_one_piece(queue, thread):
            idle = 0
        else:
            invoke(at(queue, YIELD))
            idle += 1
    return 0
