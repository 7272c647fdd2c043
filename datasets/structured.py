"""Matrices whose ranks are known, built from their definitions."""

from itertools import combinations
from math import comb
from typing import Literal, overload

import numpy as np

from ..impls import BitMatrix
from ..impls.matrix.bitmatrix import words_of
from ..impls.matrix.limits import whole_number
from .coordinates import Csr, assemble, check_size

_Monomials = tuple[tuple[int, int], ...]  # exponents of x and y


def _two_block(
    height: int, width: int, a: _Monomials, b: _Monomials, as_csr: bool
) -> BitMatrix | Csr:
    """[A | B], where x and y shift a torus of height × width cells by one step."""
    size = height * width
    check_size((size, 2 * size), size * len(a + b), as_csr)
    cells = np.arange(size)
    cols = [
        block * size + (cells // width + dx) % height * width + (cells + dy) % width
        for block, monomials in enumerate((a, b))
        for dx, dy in monomials
    ]
    return assemble(np.tile(cells, len(cols)), np.concatenate(cols), (size, 2 * size), as_csr)


@overload
def toric(side: int, *, as_csr: Literal[False] = False) -> BitMatrix: ...
@overload
def toric(side: int, *, as_csr: bool) -> Csr: ...
def toric(side: int, *, as_csr: bool = False) -> BitMatrix | Csr:
    """The X checks of Kitaev's [[2L², 2, L]] toric code: L² × 2L², of rank L² − 1.

    >>> toric(3).shape
    (9, 18)
    >>> toric(300, as_csr=True).nnz
    360000
    """
    side = whole_number("the side of a toric code", side, least=2)
    return _two_block(side, side, ((0, 0), (1, 0)), ((0, 0), (0, 1)), as_csr)


@overload
def bivariate_bicycle(*, as_csr: Literal[False] = False) -> BitMatrix: ...
@overload
def bivariate_bicycle(*, as_csr: bool) -> Csr: ...
def bivariate_bicycle(*, as_csr: bool = False) -> BitMatrix | Csr:
    """The X checks of the [[144, 12, 12]] code of Bravyi et al.: 72 × 144, of rank 66.

    On a 12 × 6 torus, A = x³ + y + y² and B = y³ + x + x².

    >>> bivariate_bicycle().shape
    (72, 144)
    """
    return _two_block(12, 6, ((3, 0), (0, 1), (0, 2)), ((0, 3), (1, 0), (2, 0)), as_csr)


def reed_muller_shape(order: int, variables: int) -> tuple[int, int]:
    if not whole_number("the order", order) <= whole_number("variables", variables) <= 27:
        raise ValueError(f"RM(r, m) needs r ≤ m ≤ 27, not r = {order} and m = {variables}")
    return sum(comb(variables, degree) for degree in range(order + 1)), 1 << variables


def reed_muller(order: int, variables: int) -> BitMatrix:
    """The generator of RM(r, m): each monomial of degree at most r, at all 2^m points.

    >>> reed_muller(1, 2).to_array().tolist()
    [[1, 1, 1, 1], [0, 1, 0, 1], [0, 0, 1, 1]]
    """
    matrix = BitMatrix.zeros(*reed_muller_shape(order, variables))
    monomials = np.array(
        [
            sum(1 << variable for variable in chosen)
            for degree in range(order + 1)
            for chosen in combinations(range(variables), degree)
        ]
    )
    # The six lowest variables give the pattern in a word, and the others the words that hold it.
    points = range(min(64, matrix.shape[1]))
    patterns = np.array([sum(1 << p for p in points if p & low == low) for low in range(64)], "u8")
    pattern, high = patterns[monomials & 63], monomials >> 6
    for q, block in enumerate(words_of(matrix)):
        block[:] = pattern * (high & q == high)
    return matrix


@overload
def lights_out(side: int, *, as_csr: Literal[False] = False) -> BitMatrix: ...
@overload
def lights_out(side: int, *, as_csr: bool) -> Csr: ...
def lights_out(side: int, *, as_csr: bool = False) -> BitMatrix | Csr:
    """Lights Out on a square board: pressing a cell toggles it and its neighbours.

    >>> lights_out(2).to_array().tolist()
    [[1, 1, 1, 0], [1, 1, 0, 1], [1, 0, 1, 1], [0, 1, 1, 1]]
    """
    size = whole_number("the side of the board", side, least=1) ** 2
    check_size((size, size), 5 * size, as_csr)
    cell = np.arange(size).reshape(side, side)
    pairs = [(cell[1:], cell[:-1]), (cell[:, 1:], cell[:, :-1])]
    pairs += [(second, first) for first, second in pairs] + [(cell, cell)]
    rows, cols = (np.concatenate([pair[k].ravel() for pair in pairs]) for k in (0, 1))
    return assemble(rows, cols, (size, size), as_csr)
