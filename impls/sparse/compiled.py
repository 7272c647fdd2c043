"""The unit's entry points: lists of ones, and sums of rows of a strip.

A strip holds 1 or 8 consecutive words for each column: 64 or 512 vectors side by side.
"""

from __future__ import annotations

from ..compiler.jit import Bytes, Ints, Ints32, Words, compiled, entry
from ..compiler.words import at, local, lowest, lowest_one, nonzero, popcount, unit, zero
from ..kernels.word_runs import prefetch
from .pivoting import label_components, triangulate, work_size

__all__ = ["label_components", "triangulate", "work_size"]

_BAND = 1024  # rows of a strip that stay in the cache while each of its words is read
_AHEAD = 8  # rows between asking for a row's list and reading it


@entry
def are_lists(starts: Ints32, indices: Ints32, count: int, length: int, room: int) -> int:
    """Whether `count` lists lie in order within `room` indices, and each is below `length`."""
    bad = starts[0] != 0 or starts[count] > room
    for i in range(count):
        bad |= starts[i] > starts[i + 1]
    for e in range(0 if bad else starts[count]):
        bad |= (indices[e] < 0) | (indices[e] >= length)
    return not bad


@entry
def are_odd(entries: Bytes, count: int) -> int:
    odd = 1
    for e in range(count):
        odd &= entries[e]
    return odd


@entry
def transpose(
    to_starts: Ints32, to_indices: Ints32, length: int, starts: Ints32, indices: Ints32, count: int
) -> int:
    """`to_starts` is length + 2 zeros. Return whether any list holds an index twice."""
    for e in range(starts[count]):
        to_starts[indices[e] + 2] += 1
    for j in range(length):
        to_starts[j + 2] += to_starts[j + 1]
    unsorted = False
    for i in range(count):
        previous = -1
        for e in range(starts[i], starts[i + 1]):
            j = indices[e]
            to_indices[to_starts[j + 1]] = i
            to_starts[j + 1] += 1
            unsorted |= j <= previous
            previous = j
    for j in range(length if unsorted else 0):
        for e in range(to_starts[j] + 1, to_starts[j + 1]):
            if to_indices[e] == to_indices[e - 1]:
                return 1
    return 0


@entry
def pack(a: Words, ld: int, starts: Ints32, indices: Ints32, count: int) -> int:
    for i in range(count):
        for e in range(starts[i], starts[i + 1]):
            a[(indices[e] >> 6) * ld + i] ^= unit(a, indices[e] & 63)
    return 0


@entry
def count_ones(a: Words, words: int, most: int) -> int:
    """The ones in a run of words, or some number above `most` if there are more."""
    total = 0
    for first in range(0, words, _BAND):
        for k in range(first, min(words, first + _BAND)):
            total += popcount(a[k])
        if total > most:
            break
    return total


@entry
def list_columns(
    indices: Ints32, ends: Ints, a: Words, rows: int, step: int, words: int, ld: int, write: int
) -> int:
    """Advance ends[j] for each one in column j, and if `write` leave its row in `indices`.

    Word q of row i is a[i · step + q · ld], which suits both a strip and a BitMatrix.
    """
    for top in range(0, rows, _BAND):
        for q in range(words):
            for i in range(top, min(rows, top + _BAND)):
                ones = a[i * step + q * ld]
                while nonzero(ones):
                    j = 64 * q + lowest(ones)
                    if write:
                        indices[ends[j]] = i
                    ends[j] += 1
                    ones ^= lowest_one(ones)
    return 0


@entry
def flip_diagonal(x: Words, words: int, places: Ints32, count: int) -> int:
    """Flip coordinate places[k] of vector k."""
    for k in range(count):
        x[places[k] * words + (k >> 6)] ^= unit(x, k & 63)
    return 0


@compiled
def _look_ahead(starts: Ints32, indices: Ints32, rows: Ints32, k: int, count: int) -> None:
    if k + 2 * _AHEAD < count:
        prefetch(at(starts, rows[k + 2 * _AHEAD]))
        prefetch(at(indices, starts[rows[k + _AHEAD]]))


@entry
def add_products(
    to: Words,
    targets: Ints32,
    x: Words,
    words: int,
    starts: Ints32,
    indices: Ints32,
    rows: Ints32,
    count: int,
    right: Words,
    has_right: int,
) -> int:
    """to[targets[k]] += (Ax + right)[rows[k]], for each k in turn. Return whether any is not zero.

    With x for `to` and the pivots' columns for `targets` this is substitution: whatever a pivot's
    column held is in the sum too, and cancels.
    """
    seen = zero(x)
    if words == 1:
        for k in range(count):
            _look_ahead(starts, indices, rows, k, count)
            total = right[rows[k]] if has_right else zero(x)
            for e in range(starts[rows[k]], starts[rows[k] + 1]):
                total ^= x[indices[e]]
            to[targets[k]] ^= total
            seen |= total
        return nonzero(seen)
    totals = local(x, 8)
    for k in range(count):
        _look_ahead(starts, indices, rows, k, count)
        for q in range(8):
            totals[q] = right[8 * rows[k] + q] if has_right else zero(x)
        for e in range(starts[rows[k]], starts[rows[k] + 1]):
            term = at(x, 8 * indices[e])
            for q in range(8):
                totals[q] ^= term[q]
        target = at(to, 8 * targets[k])
        for q in range(8):
            target[q] ^= totals[q]
            seen |= totals[q]
    return nonzero(seen)
