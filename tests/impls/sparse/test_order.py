import numpy as np
import pytest
from scipy.sparse import block_array, csr_array

from gf2bench.datasets.catalogue import Dataset
from gf2bench.impls.sparse.ones import ones_of
from gf2bench.impls.sparse.order import order_of


def short_side(matrix):
    order = order_of(ones_of(matrix))
    return min(order.core_rows, order.core_cols)


def awkward(matrix, rng):
    """Three dense, empty and repeated lines of each kind, shuffled, and transposed."""
    for _ in range(2):
        rows, cols = matrix.shape
        extra = np.vstack([rng.random((3, cols)) < 0.5, np.zeros((3, cols))]).astype(np.uint8)
        matrix = block_array([[matrix], [csr_array(extra)], [matrix[:3]]], format="csr")
        matrix = matrix[rng.permutation(rows + 9)].T.tocsr()
    return matrix.T


@pytest.mark.parametrize(
    ("name", "shape", "most"),
    [
        ("toric:100", None, 1),
        ("lights-out:100", None, 100),
        ("hypergraph-product:200", None, 650),
        ("ldpc:3", (32768, 65536), 750),
        ("sparse:2", (32768, 32768), 4),
        ("sparse:3", (32768, 32768), 1250),
        ("sparse:5", (32768, 32768), 6500),
        ("sparse:10", (16384, 16384), 7100),
    ],
)
def test_the_core_is_small_in_any_order_and_shape(name, shape, most):
    dataset = Dataset.parse(name)
    matrix = dataset.build_sparse(dataset.shapes([shape])[0], 0)
    assert short_side(matrix) <= most
    assert short_side(awkward(matrix, np.random.default_rng(0))) <= 1.5 * most + 18
