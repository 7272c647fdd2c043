"""Strassen's product, in Winograd's form (§4, §5.2).

    A = [A11 A12]   B = [B11 B12]   C = [C11 C12]
        [A21 A22]       [B21 B22]       [C21 C22]

Seven products of half the size replace eight. A product that belongs in several quarters of C is
added to one of them, between two additions that carry the change to the others. That takes 16
additions, and room for one quarter of A and one of B.
"""

import ctypes

import numpy as np

from ..matrix.storage import Window, allocate
from .engine import Engine, Product

_SAMPLES = 16  # words of A and B looked at in each direction


def multiply(engine: Engine, p: Product) -> None:
    """C += A·B, by Strassen where it is large and dense enough to gain."""
    smallest = min(p.r1 - p.r0, p.k1 - p.k0, p.words * engine.word_bits)
    if smallest >= engine.strassen_from and _mostly_dense(p, engine.word_bits):
        one_level(engine, p)
    else:
        engine.product(p)


def _mostly_dense(p: Product, b: int) -> bool:
    """Strassen's sums fill in the zero blocks that the plain product would skip."""

    def filled(window: Window, r0: int, r1: int, q0: int, q1: int) -> bool:
        size = q1 * window.ld * window.word_bytes
        memory = (ctypes.c_uint8 * size).from_address(window.address)
        words = np.ctypeslib.as_array(memory).reshape(q1, window.ld, -1)[q0:, r0:r1]
        sample = words[:: max(1, (q1 - q0) // _SAMPLES), :: max(1, (r1 - r0) // _SAMPLES)]
        return bool(sample.any(axis=2).mean() > 7 / 8)

    return filled(p.a, p.r0, p.r1, p.k0 // b, p.k1 // b) and filled(p.b, p.k0, p.k1, 0, p.words)


def one_level(engine: Engine, p: Product) -> None:
    """Split the largest part that halves into whole tiles; the edges get the plain product."""
    b = engine.word_bits
    tile = max(b, 64)
    top, front = -(-p.r0 // 64) * 64, -(-p.k0 // tile) * tile
    m, k = (p.r1 - top) // 128 * 64, (p.k1 - front) // (2 * tile) * tile
    n = p.words // (2 * engine.grain) * engine.grain
    if min(m, k, n) <= 0:
        engine.product(p)
        return
    bottom, back = top + 2 * m, front + 2 * k
    _winograd(engine, p.c.at(top, 0), p.a.at(top, front // b), p.b.at(front, 0), m, k, n)
    core = p._replace(words=2 * n)
    for edge in (
        p._replace(c=p.c.at(0, 2 * n), b=p.b.at(0, 2 * n), words=p.words - 2 * n),
        core._replace(r1=top),
        core._replace(r0=bottom),
        core._replace(r0=top, r1=bottom, k1=front),
        core._replace(r0=top, r1=bottom, k0=back),
    ):
        if edge.words and edge.r0 < edge.r1 and edge.k0 < edge.k1:
            engine.product(edge)


def _winograd(engine: Engine, c: Window, a: Window, b: Window, m: int, k: int, n: int) -> None:
    """The quarters are m × k bits in A, and k bits × n words in B."""
    depth = k // engine.word_bits
    a11, a12, a21, a22 = a, a.at(0, depth), a.at(m, 0), a.at(m, depth)
    b11, b12, b21, b22 = b, b.at(0, n), b.at(k, 0), b.at(k, n)
    c11, c12, c21, c22 = c, c.at(0, n), c.at(m, 0), c.at(m, n)
    room = [allocate(*shape, engine.word_bits, zeroed=False) for shape in ((m, depth), (k, n))]
    s, t = map(Window.of, room)

    def set_s(x: Window, y: Window) -> None:
        engine.add(s, x, y, m, depth)

    def set_t(x: Window, y: Window) -> None:
        engine.add(t, x, y, k, n)

    def carry(to: Window, other: Window) -> None:
        engine.add(to, to, other, m, n)

    def add_product(to: Window, x: Window, y: Window) -> None:
        multiply(engine, Product(to, x, y, 0, m, 0, k, n))

    set_s(a21, a22)
    set_t(b11, b12)
    carry(c22, c12)
    add_product(c12, s, t)  # reaches C12 and C22
    set_s(s, a11)
    set_t(t, b22)
    carry(c21, c12)
    add_product(c12, s, t)  # reaches C12, C21 and C22
    carry(c12, c11)
    add_product(c11, a11, b11)  # reaches all four
    carry(c12, c11)
    carry(c21, c12)
    carry(c22, c12)
    add_product(c11, a12, b21)
    set_s(s, a12)
    add_product(c12, s, b22)
    set_t(t, b21)
    add_product(c21, a22, t)
    set_s(a11, a21)
    set_t(b12, b22)
    carry(c22, c21)
    add_product(c21, s, t)  # reaches C21 and C22
    carry(c22, c21)
