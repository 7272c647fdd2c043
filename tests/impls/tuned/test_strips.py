import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gf2bench import BitMatrix, decompose, low_rank
from gf2bench.impls.blocks.engine import Product
from gf2bench.impls.matrix.bitmatrix import window_of
from gf2bench.impls.tuned.engines import engine_for


@settings(max_examples=40)
@given(
    st.sampled_from([70, 600, 4200]),
    st.sampled_from([64, 130, 1100]),
    st.integers(900, 1400),
    st.sampled_from([0.0005, 0.01, 0.04, 0.5]),
    st.data(),
)
def test_a_product_of_any_window_changes_that_window_alone(rows, depth, cols, density, data):
    r0, r1 = data.draw(st.integers(0, 69)), rows - data.draw(st.integers(0, 69))
    k0, k1 = data.draw(st.integers(0, 63)), depth - data.draw(st.integers(0, 63))
    a = (np.random.default_rng(r0).random((rows, depth)) < density).astype(np.uint8)
    b, c = oracle.bits(depth, cols, 1), oracle.bits(rows, cols, 2)
    b[64:128] = 0
    packed = [BitMatrix.from_array(x) for x in (c, a, b)]
    engine_for(1).product(Product(*map(window_of, packed), r0, r1, k0, k1, -(-cols // 64)))
    c[r0:r1] ^= oracle.matmul(a[r0:r1, k0:k1], b[k0:k1])
    assert packed[0] == c


@pytest.mark.parametrize(("rows", "cols", "rank"), [(4500, 4700, 4450), (9000, 2200, 1100)])
def test_one_pass_gives_the_factors_of_the_portable_kernel(rows, cols, rank):
    """The first has a triangle that spans two runs of rows, once it solves."""
    a = low_rank(rows, cols, rank)
    f, other = decompose(a), decompose(a, "tuned@portable")
    assert (f.rank, f.L, f.U) == (rank, other.L, other.U)
    assert a @ f.solve(a[:, :1100]) == a[:, :1100]
