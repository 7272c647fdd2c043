"""The loops in which threads take pieces of a step from the board."""

from __future__ import annotations

from .board import (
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
from .kernels.atomics import increase, invoke, peek, take
from .kernels.words import at, local
from .native.jit import Ints, compiled, entry

# About a millisecond, which bridges the serial steps of a decomposition.
_IDLE_TURNS = 4000
# The upper half of UNCLAIMED counts steps, so that a claim sized for one never lands on the next.
_NEXT_STEP = 1 << 32


@compiled
def _do_one_piece(board: Ints, thread: int) -> bool:
    """Pieces shrink with what is left, so that threads of unequal speed finish together."""
    seen = peek(at(board, UNCLAIMED))
    left = seen & (_NEXT_STEP - 1)
    if left <= 0 or thread >= board[THREADS]:
        return False
    size = (left + board[THREADS] - 1) // board[THREADS]
    if left == board[GRAINS]:  # smaller, since it may go on to factor a panel
        size = min(left, max(left // (board[THREADS] + 1), board[FIRST]))
    if take(at(board, UNCLAIMED), seen, size):
        first = board[START] // board[GRAIN] + board[GRAINS] - left
        call = local(board, 16)
        for k in range(1 + ARGUMENTS):
            value = board[CALL + k]
            if value == LOW:
                value = max(board[START], first * board[GRAIN])
            elif value == HIGH:
                value = min(board[STOP], (first + size) * board[GRAIN])
            elif value == SCRATCH:
                value = board[SCRATCHES + thread]
            call[k] = value
        invoke(call)
        increase(at(board, FINISHED), size)
    return True


@entry
def lead(board: Ints) -> int:
    """Offer the step, do all that no helper takes, and wait for the rest."""
    increase(at(board, UNCLAIMED), _NEXT_STEP + board[GRAINS])
    while peek(at(board, FINISHED)) < board[GRAINS]:
        if not _do_one_piece(board, 0):
            invoke(at(board, YIELD))
    increase(at(board, FINISHED), -board[GRAINS])
    return 0


@entry
def assist(board: Ints, thread: int) -> int:
    """Take pieces until none has come for a while."""
    idle = 0
    while idle < _IDLE_TURNS:
        if _do_one_piece(board, thread):
            idle = 0
        else:
            invoke(at(board, YIELD))
            idle += 1
    return 0
