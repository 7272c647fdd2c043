import numpy as np
import pytest

from gf2bench.impls.matrix.storage import address, rearranger


def test_an_array_or_its_address_stands_for_a_pointer():
    source = np.array([1, 0, 3, 1], np.uint8)
    for given in (source, address(source), np.int64(address(source)), source.view(np.recarray)):
        word = np.zeros(1, np.uint64)
        rearranger().pack(word, 1, given, 4, 1, 4)
        assert word[0] == 0b1101


@pytest.mark.parametrize(
    ("arguments", "error"),
    [((0,) * 5, TypeError), ((None, *[0] * 5), TypeError), ((0, 2**70, *[0] * 4), OverflowError)],
)
def test_a_call_with_bad_arguments_raises(arguments, error):
    with pytest.raises(error):
        rearranger().pack(*arguments)
