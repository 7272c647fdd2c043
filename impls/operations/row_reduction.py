"""Compiled reduction of one row by a basis, for RowSpace.

The basis is stored row by row, `stride` words each, a multiple of 8. Only the first `words` hold
pivots; the others are carried along. A row's pivot is its lowest one. Rows with pivots in the same
word are zero at each other's pivots, so that one AND tells which of them to add. `state` holds:

    the row being reduced (stride) | the pivots, as bits (words) | each pivot's row (64 · words)
"""

from __future__ import annotations

from ..compiler.jit import Words, entry
from ..compiler.words import as_ints, at, local, lowest, lowest_one, nonzero


@entry
def reduce(state: Words, basis: Words, stride: int, words: int) -> int:
    """Clear the row at every pivot. Return its first word that is not zero, or `words`."""
    pivots, owners = at(state, stride), as_ints(at(state, stride + words))
    starts, line, first = local(owners, 64), local(state, 8), words
    for q in range(words):
        hits, count = state[q] & pivots[q], 0
        while nonzero(hits):
            starts[count] = owners[64 * q + lowest(hits)] * stride
            hits ^= lowest_one(hits)
            count += 1
        for w in range(q & -8, stride if count else 0, 8):  # a cache line, summed in registers
            for k in range(8):
                line[k] = state[w + k]
            for i in range(count):
                source = at(basis, starts[i] + w)
                for k in range(8):
                    line[k] ^= source[k]
            for k in range(8):
                state[w + k] = line[k]
        if first == words and nonzero(state[q]):
            first = q
    return first


@entry
def insert(state: Words, basis: Words, stride: int, words: int, rank: int) -> int:
    """Reduce the row, and keep what is left as row `rank`. Return 0 if nothing is."""
    q = reduce(state, basis, stride, words)
    if q == words:
        return 0
    pivots, owners = at(state, stride), as_ints(at(state, stride + words))
    bit, others = lowest_one(state[q]), pivots[q]
    starts, count = local(owners, 64), 0
    while nonzero(others):  # listed without a branch, which would be a coin toss
        starts[count] = owners[64 * q + lowest(others)] * stride
        count += nonzero(basis[starts[count] + q] & bit)
        others ^= lowest_one(others)
    for w in range(q & -8, stride, 8):
        for i in range(count):
            target = at(basis, starts[i] + w)
            for k in range(8):
                target[k] ^= state[w + k]
    for w in range(stride):
        basis[rank * stride + w] = state[w]
    pivots[q] |= bit
    owners[64 * q + lowest(bit)] = rank
    return 1
