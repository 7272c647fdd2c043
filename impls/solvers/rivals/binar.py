"""binar. `echelonize` works in place; the other calls leave their input alone."""

from functools import cache, partial
from typing import Any

import numpy as np

from ...matrix.bitmatrix import BitMatrix, from_row_major, row_major
from ..solver import OPERATIONS
from .augmented import by_elimination
from .rival import RANKS, Outline, Rival, binder, in_place
from .ways import Call, Way

_BLOCK_BITS = 512  # its rows are padded to whole blocks


class Binar(Rival):
    name = module = distribution = "binar"
    ops = OPERATIONS
    computes = "the rank, from the reduced echelon form on packed rows"

    def ways(self, matrix: Outline) -> list[Way]:
        import binar

        kind = binar.BitMatrix
        if self.op in RANKS:
            ways = [
                Way("echelonize", binder(_write, kind.echelonize), len),
                Way("rank", binder(_write, binar.rank)),
            ]
            transposed = Way("echelonize of Aᵀ", binder(_write, lambda a: a.T.echelonize()), len)
            return ways + [transposed] * matrix.transpose_differs
        rref = Way("echelonize", in_place(_write, kind.echelonize), _read)
        eliminated = by_elimination(rref, matrix.cols)
        return {
            "matmul": [Way("dot", binder(_write, kind.dot), _read)],
            "rref": [rref, Way("echelonized", binder(_write, kind.echelonized), _read)],
            "nullspace": [
                Way("kernel", binder(_write, kind.kernel), _read),
                Way("null_space", binder(_write, binar.null_space), _read),
            ],
            "solve": [
                eliminated,
                Way("EchelonForm.solve", _solve_each, lambda x: _read(kind(x)).T),
            ],
            "inverse": [
                eliminated,
                Way("inv", binder(_write, binar.inv), _read),
                Way(
                    "EchelonForm.transform",
                    binder(_write, binar.EchelonForm),
                    lambda form: _read(form.transform),
                ),
            ],
        }[self.op]


def _solve_each(a: BitMatrix, b: BitMatrix) -> Call:
    from binar import EchelonForm

    return partial(
        lambda a, columns: list(map(EchelonForm(a).solve, columns)),
        _write(a),
        list(_write(b.T).rows),
    )


@cache
def _bytes_are_padded_rows() -> bool:
    """Its quick conversion is not public, so it is proved before it is used."""
    import binar

    sample = binar.BitMatrix.from_sparse_rows([[0], [1, _BLOCK_BITS]], 2, _BLOCK_BITS + 1)
    expected = b"".join(n.to_bytes(_BLOCK_BITS // 4, "little") for n in (1, 2 | 1 << _BLOCK_BITS))
    try:
        return _bytes(sample) == expected and sample._from_bytes(*sample.shape, expected) == sample
    except (AttributeError, TypeError, ValueError):
        return False


def _bytes(matrix: Any) -> bytes:
    """Row by row: the bytes of a whole matrix do not show the swaps of its rows."""
    return b"".join(row._to_bytes() for row in matrix.rows)


def _stride(cols: int) -> int:
    return -(-cols // _BLOCK_BITS) * _BLOCK_BITS // 64


def _write(matrix: BitMatrix) -> Any:
    import binar

    rows, cols = matrix.shape
    if not _bytes_are_padded_rows():
        ones = [np.flatnonzero(row).tolist() for row in matrix.to_array()]
        return binar.BitMatrix.from_sparse_rows(ones, rows, cols)
    words = np.zeros((rows, _stride(cols)), np.uint64)
    row_major(matrix, out=words[:, : -(-cols // 64)])
    return binar.BitMatrix._from_bytes(rows, cols, words.tobytes())


def _read(matrix: Any) -> BitMatrix:
    rows, cols = matrix.shape
    if rows and _bytes_are_padded_rows():
        words = np.frombuffer(_bytes(matrix), np.uint64)
        return from_row_major(words.reshape(rows, _stride(cols)), cols)
    array = np.zeros((rows, cols), np.uint8)
    for row, ones in zip(array, matrix.sparse_rows(), strict=True):
        row[ones] = 1
    return BitMatrix.from_array(array)
