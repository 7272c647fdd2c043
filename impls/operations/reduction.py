"""The one elimination that the operations on rows and columns rest on."""

from ..matrix.bitmatrix import BitMatrix, storage_of
from ..matrix.types import Indices
from ..tuned.driver import factor
from ..tuned.echelon import Echelon


def reduce_in_place(matrix: BitMatrix, threads: int | None) -> Indices:
    """Overwrite the matrix with its reduced row echelon form. Return the pivot columns."""
    form = Echelon(*factor(matrix, threads))
    storage_of(matrix)[...] = storage_of(form.rref(threads))
    return form.pivots
