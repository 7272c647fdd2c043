"""Boundary maps of simplicial complexes."""

from itertools import combinations
from math import comb, prod

import numpy as np

from ..impls import BitMatrix
from ..impls.matrix.limits import whole_number
from .coordinates import Csr, Shape, assemble, check_size

_MOST_VERTICES = 1000


def matching_complex_shape(vertices: int, dimension: int) -> Shape:
    whole_number("the dimension", dimension, least=1)
    if not 2 * dimension + 2 <= whole_number("vertices", vertices) <= _MOST_VERTICES:
        raise ValueError(
            f"the matching complex needs 2k + 2 ≤ n ≤ {_MOST_VERTICES}, "
            f"not n = {vertices} and k = {dimension}"
        )

    def matchings(edges: int) -> int:
        return comb(vertices, 2 * edges) * prod(range(1, 2 * edges, 2))

    return matchings(dimension + 1), matchings(dimension)


def _extended(matchings: np.ndarray, vertices: int) -> np.ndarray:
    """All matchings with one more edge. Each lists its edges rising; the order is colex."""
    edges = np.array(list(combinations(range(vertices), 2)))
    free = np.ones((vertices, len(matchings)), bool)
    for column in matchings.T:
        free[edges[column].T, np.arange(len(matchings))] = False
    before = np.searchsorted(matchings[:, -1], np.arange(len(edges)))
    kept = [
        np.flatnonzero(free[u, :n] & free[v, :n]) for (u, v), n in zip(edges, before, strict=True)
    ]
    last = np.repeat(np.arange(len(edges)), list(map(len, kept)))
    return np.column_stack([matchings[np.concatenate(kept)], last])


def matching_complex(vertices: int, dimension: int, *, as_csr: bool = False) -> BitMatrix | Csr:
    """The boundary map known as mkN.bK, up to the order of its rows and columns.

    A row is a set of K + 1 disjoint edges of the complete graph on N vertices. Its ones are in the
    columns of its subsets of K edges.
    """
    shape = matching_complex_shape(vertices, dimension)
    check_size(shape, max(shape) * (dimension + 1), as_csr)
    edges = comb(vertices, 2)
    faces = np.arange(edges)[:, None]
    for _ in range(dimension - 1):
        faces = _extended(faces, vertices)
    cells = _extended(faces, vertices)
    digits = edges ** np.arange(dimension)  # within 64 bits for every shape that is allowed
    keys = faces @ digits
    cols = [np.searchsorted(keys, np.delete(cells, k, 1) @ digits) for k in range(dimension + 1)]
    return assemble(np.tile(np.arange(len(cells)), len(cols)), np.array(cols), shape, as_csr)
