"""Problems for every operation, and checks of a solver's answers against the oracle."""

import numpy as np
import oracle
import scipy.sparse

from gf2bench.impls import BitMatrix
from gf2bench.impls.solvers.rivals.rival import RANKS, Outline

SHAPES = ((1, 1), (9, 14), (64, 64), (37, 131), (131, 37))


def invertible(kind, size):
    array, unit = oracle.awkward(kind, size, size), np.eye(size, dtype=np.uint8)
    return oracle.matmul(np.tril(array, -1) + unit, np.triu(array, 1) + unit)[::-1].copy()


def problems(solver, shapes=SHAPES):
    """Operands as arrays, dense and sparse."""
    op = solver.op
    if op in ("inverse", *solver.needs_invertible):
        firsts = [invertible(kind, rows) for kind in ("dense", "sparse") for rows, _ in shapes[:4]]
    else:
        kinds = ("dense", "sparse", "low rank", "zero")
        firsts = [oracle.awkward(kind, *shape) for kind in kinds for shape in shapes]
    for a in firsts:
        x = oracle.bits(a.shape[1], 67 if op == "matmul" else 5, seed=1)
        yield {"matmul": (a, x), "solve": (a, oracle.matmul(a, x))}.get(op, (a,))


def assert_right(op, arrays, answer):
    a = arrays[0]
    if op in RANKS:
        assert answer == oracle.rank(a)
        return
    answer = BitMatrix.from_array(answer).to_array()
    if op == "nullspace":
        assert answer.shape == (a.shape[1] - oracle.rank(a), a.shape[1])
        assert oracle.rank(answer) == len(answer)
        assert not oracle.matmul(a, answer.T).any()
    elif op in ("solve", "inverse"):
        right = arrays[1] if op == "solve" else np.eye(len(a))
        assert np.array_equal(oracle.matmul(a, answer), right)
    else:
        assert np.array_equal(answer, oracle.rref(a) if op == "rref" else oracle.matmul(*arrays))


def assert_every_way_right(solver, op, shapes=SHAPES):
    """Returns the names of the ways."""
    solver.op, names = op, set()
    for arrays in problems(solver, shapes):
        first, *other = map(BitMatrix.from_array, arrays)
        for a in [first] + [scipy.sparse.csr_array(arrays[0])] * solver.takes_sparse:
            for way in solver.ways(Outline.of(a)):
                names.add(way.name)
                try:
                    assert_right(op, arrays, way.read(way.bind(a, *other)()))
                except AssertionError as error:
                    error.add_note(f"{solver.name} by {way.name} on {a!r}")
                    raise
            assert [BitMatrix.from_array(m) for m in (a, *other)] == list(arrays)
    return names


def answer_of(solver, *operands):
    output = solver.run(solver.prepare(*operands))
    return solver.rank(output) if solver.op in RANKS else solver.result(output)
