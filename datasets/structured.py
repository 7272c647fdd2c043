"""Matrices whose ranks are known, built from their definitions."""

from itertools import combinations
from math import comb

import numpy as np

from ..impls import BitMatrix
from ..impls.matrix.bitmatrix import words_of
from ..impls.matrix.limits import check_shape, whole_number

_Monomials = tuple[tuple[int, int], ...]  # exponents of x and y


def _two_block(height: int, width: int, a: _Monomials, b: _Monomials) -> BitMatrix:
    """[A | B], where x and y shift a torus of height × width cells by one step."""
    size = height * width
    check_shape(size, 2 * size)
    cells = np.arange(size)
    cols = [
        block * size + (cells // width + dx) % height * width + (cells + dy) % width
        for block, monomials in enumerate((a, b))
        for dx, dy in monomials
    ]
    return BitMatrix.from_coordinates(
        np.tile(cells, len(cols)), np.concatenate(cols), (size, 2 * size)
    )


def toric(side: int) -> BitMatrix:
    """The X checks of Kitaev's [[2L², 2, L]] toric code: L² × 2L², of rank L² − 1."""
    whole_number("the side of a toric code", side, least=2)
    return _two_block(side, side, ((0, 0), (1, 0)), ((0, 0), (0, 1)))


def bivariate_bicycle() -> BitMatrix:
    """The X checks of the [[144, 12, 12]] code of Bravyi et al.: 72 × 144, of rank 66.

    On a 12 × 6 torus, A = x³ + y + y² and B = y³ + x + x².
    """
    return _two_block(12, 6, ((3, 0), (0, 1), (0, 2)), ((0, 3), (1, 0), (2, 0)))


def reed_muller_shape(order: int, variables: int) -> tuple[int, int]:
    if not whole_number("the order", order) <= whole_number("variables", variables) <= 27:
        raise ValueError(f"RM(r, m) needs r ≤ m ≤ 27, not r = {order} and m = {variables}")
    return sum(comb(variables, degree) for degree in range(order + 1)), 1 << variables


def reed_muller(order: int, variables: int) -> BitMatrix:
    """The generator of RM(r, m): each monomial of degree at most r, at all 2^m points."""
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


def lights_out(side: int) -> BitMatrix:
    """Lights Out on a square board: pressing a cell toggles it and its neighbours."""
    size = whole_number("the side of the board", side, least=1) ** 2
    check_shape(size, size)
    cell = np.arange(size).reshape(side, side)
    pairs = [(cell[1:], cell[:-1]), (cell[:, 1:], cell[:, :-1])]
    pairs += [(second, first) for first, second in pairs] + [(cell, cell)]
    rows, cols = (np.concatenate([pair[k].ravel() for pair in pairs]) for k in (0, 1))
    return BitMatrix.from_coordinates(rows, cols, (size, size))
