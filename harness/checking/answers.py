"""Check an answer with NumPy alone, so that no solver's kernel vouches for itself.

Products are tested on 64 random vectors, one per bit of a word. A false identity passes with
probability at most 2⁻⁶⁴.
"""

import hashlib
import numbers
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...impls import BitMatrix, decompose
from ...impls.matrix.bitmatrix import words_of

Vectors = NDArray[np.uint64]  # entry j holds coordinate j of all 64 vectors

_STEP = 128  # columns in a step of U's staircase; smaller blocks nest in it
_KEPT_BYTES = 16 << 20  # comparing is quicker than hashing, but a larger copy costs memory
_ONE = np.uint64(1)


class WrongAnswer(Exception):
    pass


def _require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise WrongAnswer(otherwise)


def _random(size: int) -> Vectors:
    return np.random.PCG64().random_raw(size)


def _times(matrix: BitMatrix, x: Vectors) -> Vectors:
    """matrix · x, by a table of the 256 sums for each byte of a row."""
    words = words_of(matrix)
    groups = np.pad(x, (0, 64 * len(words) - len(x))).reshape(-1, 8)
    tables = np.zeros((len(groups), 256), np.uint64)
    for bit in range(8):
        tables[:, 1 << bit : 2 << bit] = tables[:, : 1 << bit] ^ groups[:, bit, None]
    result = np.zeros(matrix.shape[0], np.uint64)
    for q, block in enumerate(words):
        if len(used := np.flatnonzero(block)):
            span = slice(used[0], used[-1] + 1)
            for k, keys in enumerate(block[span].view(np.uint8).reshape(-1, 8).T):
                result[span] ^= tables[8 * q + k].take(keys)
    return result


def _transpose_times(matrix: BitMatrix, y: Vectors) -> Vectors:
    words, result = words_of(matrix), np.zeros(matrix.shape[1], np.uint64)
    for bit in np.arange(64, dtype=np.uint64):
        total = np.bitwise_xor.reduce(words[:, (y >> bit) & _ONE == 1], axis=1)
        entries = np.unpackbits(total.view(np.uint8), count=len(result), bitorder="little")
        result |= entries.astype(np.uint64) << bit
    return result


def _leading_columns(matrix: BitMatrix) -> NDArray[np.int64]:
    """The column of each row's first one, or -1."""
    leads = np.full(matrix.shape[0], -1)
    for q, block in enumerate(words_of(matrix)):
        rows = np.flatnonzero((leads < 0) & (block != 0))
        leads[rows] = 64 * q + np.bitwise_count(~block[rows] & (block[rows] - _ONE)).astype(int)
    return leads


def _is_unit_lower(lower: BitMatrix) -> bool:
    for q, block in enumerate(words_of(lower)):
        diagonal = block[64 * q : min(64 * q + 64, lower.shape[1])]
        if block[: 64 * q].any() or (diagonal >> np.arange(len(diagonal), dtype="u8") != 1).any():
            return False
    return True


def _is_full_staircase(upper: BitMatrix) -> bool:
    """Whether the rows that start in each step are independent within it: then all rows are."""
    words, leads = words_of(upper), _leading_columns(upper)
    steps = leads // _STEP
    if len(leads) == 0:
        return True
    if leads.min() < 0 or (np.diff(steps) < 0).any():
        return False
    rows = np.arange(len(leads))
    place = rows - np.searchsorted(steps, steps)
    if place.max() >= _STEP:
        return False
    low, high = np.zeros((2, place.max() + 1, steps[-1] + 1), np.uint64)
    low[place, steps] = words[2 * steps, rows]
    inside = 2 * steps + 1 < len(words)
    high[place[inside], steps[inside]] = words[2 * steps[inside] + 1, rows[inside]]
    for i in range(len(low)):  # eliminate in all steps at once
        pivot_low, pivot_high = low[i] & -low[i], (high[i] & -high[i]) * (low[i] == 0)
        hit = (low[i + 1 :] & pivot_low) | (high[i + 1 :] & pivot_high) != 0
        low[i + 1 :] ^= low[i] * hit
        high[i + 1 :] ^= high[i] * hit
    return bool((low | high)[place, steps].all())


def check_factors(a: BitMatrix, rank: int, perm: Any, lower: BitMatrix, upper: BitMatrix) -> None:
    """Raise WrongAnswer unless these factors prove that `a` has this rank."""
    rows, cols = a.shape
    _require(np.array_equal(np.sort(perm), np.arange(rows)), "perm is not a permutation")
    _require(
        (lower.shape, upper.shape) == ((rows, rank), (rank, cols)),
        f"L is {lower.shape} and U is {upper.shape}, which does not fit rank {rank}",
    )
    _require(_is_unit_lower(lower), "L is not unit lower trapezoidal")
    _require(_is_full_staircase(upper), "U is not a block staircase of full row rank")
    x = _random(cols)
    _require(np.array_equal(_times(a, x)[perm], _times(lower, _times(upper, x))), "PA is not LU")


def proved_rank(a: BitMatrix, solver: str = "tuned") -> int:
    """The rank, from factors that have passed the check."""
    f = decompose(a, solver, threads=1)
    check_factors(a, f.rank, f.perm, f.L, f.U)
    return f.rank


class Checker:
    """Checks every answer to one problem. One identical to the last that passed needs no more."""

    def __init__(self, op: str, operands: tuple[BitMatrix, ...], rank: int) -> None:
        self._op, self._operands, self._rank = op, operands, rank
        self._passed: list[Any] | None = None

    def once(self, check: Callable[..., None], *answer: Any) -> None:
        """Call `check` on the parts of an answer, unless those have just passed."""
        contents = [_contents(part) for part in answer]
        if contents != self._passed:
            check(*answer)
            self._passed = contents

    def rank(self, claimed: Any) -> None:
        if type(claimed) is int and claimed == self._rank:
            return
        whole = isinstance(claimed, numbers.Integral) and not isinstance(claimed, bool)
        _require(whole, f"the rank {claimed!r:.40} is not an integer")
        _require(claimed == self._rank, f"it gave rank {claimed}, but the rank is {self._rank}")

    def factors(self, perm: np.ndarray, lower: BitMatrix, upper: BitMatrix) -> None:
        self.once(partial(check_factors, self._operands[0], self._rank), perm, lower, upper)

    def result(self, answer: BitMatrix) -> None:
        self.once(self._result, answer)

    def _result(self, answer: BitMatrix) -> None:
        (rows, cols), sides = self._operands[0].shape, self._operands[-1].shape[1]
        shape, check = {
            "matmul": ((rows, sides), self._product),
            "rref": ((rows, cols), self._rref),
            "nullspace": ((cols - self._rank, cols), self._nullspace),
            "solve": ((cols, sides), self._solution),
            "inverse": ((cols, rows), self._solution),
        }[self._op]
        _require(answer.shape == shape, f"the answer has shape {answer.shape}, not {shape}")
        check(self._operands[0], answer, _random(shape[1]))

    def _product(self, a: BitMatrix, c: BitMatrix, x: Vectors) -> None:
        expected = _times(a, _times(self._operands[1], x))
        _require(np.array_equal(_times(c, x), expected), "the answer is not A·B")

    def _solution(self, a: BitMatrix, solution: BitMatrix, x: Vectors) -> None:
        right = _times(self._operands[1], x) if self._op == "solve" else x
        _require(np.array_equal(_times(a, _times(solution, x)), right), "A·X is not the right side")

    def _nullspace(self, a: BitMatrix, basis: BitMatrix, x: Vectors) -> None:
        mixed = _transpose_times(basis, _random(basis.shape[0]))
        _require(not _times(a, mixed).any(), "a row of the answer is not in the null space")
        _require(proved_rank(basis) == basis.shape[0], "the rows of the answer are dependent")

    def _rref(self, a: BitMatrix, reduced: BitMatrix, x: Vectors) -> None:
        leads = _leading_columns(reduced)
        pivots, rest = leads[: self._rank], leads[self._rank :]
        in_order = (np.diff(pivots, prepend=-1) > 0).all() and (rest < 0).all()
        _require(in_order, f"the answer is not an echelon form with {self._rank} pivots")
        y, at_pivots = _times(reduced, x), np.zeros_like(x)
        at_pivots[pivots] = x[pivots]
        identity = np.array_equal(_times(reduced, at_pivots)[: self._rank], x[pivots])
        _require(identity, "a pivot column of the answer holds a second one")
        at_pivots[pivots] = y[: self._rank]  # A = A[:, pivots] · R
        _require(np.array_equal(_times(a, at_pivots), _times(a, x)), "the row space has changed")


def _arrays(part: Any) -> list[np.ndarray]:
    """What a BitMatrix, a NumPy array or a SciPy sparse array holds."""
    if isinstance(part, BitMatrix):
        return [words_of(part)]
    if isinstance(part, np.ndarray):
        return [part]
    csr = part.tocsr()
    return [csr.indptr, csr.indices, csr.data]


def digest_of(part: Any) -> bytes:
    digest = hashlib.sha256(repr(part.shape).encode())
    for array in _arrays(part):
        digest.update(repr((array.shape, array.dtype)).encode())
        for block in np.atleast_2d(array):
            digest.update(np.ascontiguousarray(block).data)
    return digest.digest()


def _contents(part: Any) -> Any:
    """A value that is equal only for equal parts, and stays so if the solver reuses its memory."""
    arrays = _arrays(part)
    if sum(array.nbytes for array in arrays) > _KEPT_BYTES:
        return digest_of(part)
    return part.shape, [(array.dtype, array.tobytes()) for array in arrays]
