"""No reading in silence: doubts are named, advice is right, and damage is noticed."""

import io
import re
import shlex

import numpy as np
import pytest
from format_samples import WRITERS, entries, table
from hypothesis import given, settings
from hypothesis import strategies as st

from gf2bench.datasets.files import read
from gf2bench.datasets.formats import recognition

X, Z = [[1, 1, 0], [0, 1, 1]], [[1, 1, 1], [0, 0, 1]]
BLOCKS = {"--array X": X, "--array Z": Z, "--array all": X + Z}

# Each file, and the matrix of every option that its message may advise.
DOUBTS = {
    "# X\n1 1 0\n0 1 1\n\n# Z\n1 1 1\n0 0 1\n": BLOCKS,
    "# X\n110\n011\n# Z\n111\n001\n": BLOCKS,
    "X:\n1 1 0\n0 1 1\nZ:\n1 1 1\n0 0 1\n": BLOCKS,
    "X,,\na,b,c\n1,1,0\n0,1,1\n,,\nZ,,\na,b,c\n1,1,1\n0,0,1\n": {
        "--array X": X,
        "--array Z": Z,
        "--array all": X + Z,
    },
    "X = [1 1 0; 0 1 1];\nZ = [1 1 1; 0 0 1];\n": BLOCKS,
    "# X\n[1 1 0]\n[0 1 1]\n# Z\n[1 1 1]\n[0 0 1]\n": BLOCKS,
    "1 1 0\n0 1 1\n\n# the other\n1 0\n": {"--array 1": X, "--array 2": [[1, 0]]},
    "check,a,b\n0,1,1\n1,0,1\n": {
        "--format text-header-index": [[1, 1], [0, 1]],
        "--format text-header": [[0, 1, 1], [1, 0, 1]],
    },
    "2 1 2\n0 1\n": {
        "--format text-header": [[0, 1]],
        "--format qc": [[1, 0, 0, 1], [0, 1, 1, 0]],
    },
    "1 2 4\n1 3 4\n": {
        "--format positions": [[1, 1, 0, 1], [1, 0, 1, 1]],
        "--format text": [[1, 0, 0], [1, 1, 0]],
    },
    "0 1\n1 2\n": {
        "--format positions": X,
        "--format pairs": [[0, 1, 0], [0, 0, 1]],
        "--format text": [[0, 1], [1, 0]],
    },
    "v = [1,1,0,\n0,1,1]": {"--format matlab": X, "--format text": [X[0] + X[1]]},
    "[ 1 ]\n[ 1 ]\n": {"--format m4ri": [[0, 1, 0]] * 2, "--format text": [[1], [1]]},
}


@pytest.mark.parametrize("content", DOUBTS)
def test_a_doubt_names_each_reading_with_its_shape_and_its_option(content):
    with pytest.raises(ValueError, match="; give --") as refusal:
        entries(content)
    advice = re.findall(r"(--\w+ \S+) \((\d+) × (\d+)\)", str(refusal.value))
    shapes = {flag: (int(rows), int(cols)) for flag, rows, cols in advice}
    assert shapes == {flag: np.shape(matrix) for flag, matrix in DOUBTS[content].items()}
    for flag, matrix in DOUBTS[content].items():
        name, value = shlex.split(flag)
        assert entries(content, **{name[2:]: value}) == matrix


def test_a_file_too_large_to_try_again_is_advised_without_shapes(monkeypatch):
    monkeypatch.setattr(recognition, "_TRIED_BYTES", 10)
    with pytest.raises(ValueError, match="give --array X for block 1, or --array Z for block 2"):
        entries(next(iter(DOUBTS)))


def test_blocks_that_only_a_blank_line_parts_are_one_matrix_with_a_warning():
    content = table(X) + b"\n" + table(Z)
    with pytest.warns(UserWarning, match="line 3: the rows are in 2 blocks"):
        assert entries(content) == X + Z
    assert entries(content, array="2") == Z


def test_the_report_accounts_for_every_line_and_column():
    content = "# saved today\nChecks\nname,a,b,why\np,1,0,odd one\nq,1,1,\n\nThe end\n"
    assert read(io.StringIO(content)).report() == [
        "open file: read as text, 2 × 2 with 3 ones; passed over column 'why', the labels in "
        "column 1, line 2 'Checks', line 3 'name,a,b,why', line 7 'The end', 1 comment"
    ]


SIZED = {
    **{
        kind: write
        for kind, write in WRITERS.items()
        if kind not in ("text", "savetxt", "bits", "dem", "qc with Z = 1")
    },
    "size line": lambda a: table([a.shape, *a]),
    "size line with field": lambda a: table([(*a.shape, 2), *a]),
    "meataxe numeric": lambda a: table([(1, 2, *a.shape)]) + table(a).replace(b" ", b""),
    "mtx pattern": lambda a: (
        b"%%MatrixMarket matrix coordinate pattern general\n"
        + table([(*a.shape, a.sum()), *(np.argwhere(a) + 1)])
    ),
    "alist of columns": lambda a: table(
        [a.shape[::-1], (a.sum(0).max(), a.sum(1).max()), *(np.flatnonzero(c) + 1 for c in a.T)]
    ),
}
# The lines of the header, in the formats where it is text.
HEADERS = {
    "size line": 1,
    "size line with field": 1,
    "meataxe": 1,
    "meataxe numeric": 1,
    "mtx array": 3,
    "octave": 4,
    "octave uint8": 4,
    "npy": 1,
    "fortran npy": 1,
    "alist": 4,
    "padded alist": 4,
}
# A list of ones fits any larger shape as well, so these can only be held to the same ones.
LISTING_HEADERS = {
    "mtx coordinate": 3,
    "mtx pattern": 2,
    "sms": 1,
    "octave sparse": 5,
    "rb pattern": 3,
    "rb integer": 3,
    "alist of columns": 2,
}


@st.composite
def matrices(draw):
    """Wide enough for indices of two digits, and without an empty column or last row."""
    shape = draw(st.integers(2, 5)), draw(st.integers(10, 13))
    a = np.random.default_rng(draw(st.integers(0, 999))).integers(0, 2, shape)
    a[-1] |= ~a[:-1].any(axis=0)
    a[-1, -1] = 1
    return a


def silently(data):
    """The matrix, unless the file is refused or comes with a warning."""
    try:
        reading = read(io.BytesIO(data), as_csr=False)
    except ValueError:
        return None
    return None if reading.warnings else reading.matrix.to_array()


@pytest.mark.parametrize("kind", SIZED)
@settings(max_examples=3)
@given(a=matrices())
def test_a_file_cut_short_never_gives_another_matrix_in_silence(kind, a):
    data = SIZED[kind](a)
    assert np.array_equal(silently(data), a)
    step = max(1, len(data) // 150)
    # Before its second word a file has declared nothing: "10 " is a row of two bits.
    start = max(3, re.match(rb"[01]* ?", data).end() + 1)
    for end in {*range(start, len(data), step), *range(max(start, len(data) - 30), len(data))}:
        found = silently(data[:end])
        assert found is None or np.array_equal(found, a), data[:end]


@pytest.mark.parametrize("kind", HEADERS | LISTING_HEADERS)
@settings(max_examples=4)
@given(a=matrices())
def test_a_changed_header_field_never_gives_another_matrix_in_silence(kind, a):
    data = SIZED[kind](a)
    header = b"".join(data.splitlines(True)[: (HEADERS | LISTING_HEADERS)[kind]])
    fields = list(re.finditer(rb"(?<![\w])\d+", header))
    assert fields
    for field in fields:
        old = int(field[0])
        for new in {0, 1, 2, 3, old - 1, old + 1, 2 * old, old // 2, *a.shape} - {old, -1}:
            changed = (
                data[: field.start()] + (b"%d" % new).rjust(len(field[0])) + data[field.end() :]
            )
            if (found := silently(changed)) is None:
                continue
            assert np.array_equal(np.argwhere(found), np.argwhere(a)), changed
            assert found.shape == a.shape or (kind in LISTING_HEADERS and new in found.shape)


@pytest.mark.parametrize("kind", ["mat", "mat sparse"])
def test_no_changed_byte_of_a_matlab_header_gives_another_matrix(kind):
    a = np.array([[1, 0, 1], [0, 1, 1]])
    data = WRITERS[kind](a)
    for at in range(128, 184):
        for byte in {0, 1, 2, 5, 15, 255} - {data[at]}:
            found = silently(data[:at] + bytes([byte]) + data[at + 1 :])
            assert found is None or np.array_equal(found, a), (at, byte)
