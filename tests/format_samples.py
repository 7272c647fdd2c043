"""Writes an array in each file format, with NumPy, SciPy or plain loops and never the library."""

import io

import numpy as np
import scipy.io
import scipy.sparse

from gf2bench.datasets.files import load


def entries(content, **options):
    """What `load` makes of a file with this content, as nested lists."""
    data = content.encode() if isinstance(content, str) else content
    return load(io.BytesIO(data), **options).to_array().tolist()


def saved(write, *arguments, **options):
    file = io.BytesIO()
    write(file, *arguments, **options)
    return file.getvalue()


def table(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows).encode()


def alist(a, padded=False):
    halves = [[list(np.flatnonzero(line) + 1) for line in half] for half in (a.T, a)]
    weights = [[len(ones) for ones in half] for half in halves]
    lists = [
        ones + [0] * (max(weight) - len(ones)) * padded
        for half, weight in zip(halves, weights, strict=True)
        for ones in half
    ]
    return table([a.shape[::-1], map(max, weights), *weights, *lists])


def sms(a):
    return table([(*a.shape, "M"), *((i + 1, j + 1, 1) for i, j in np.argwhere(a)), (0, 0, 0)])


def sparse_npz(layout):
    return lambda a: saved(scipy.sparse.save_npz, scipy.sparse.coo_array(a).asformat(layout))


WRITERS = {
    "alist": alist,
    "padded alist": lambda a: alist(a, padded=True),
    "sms": sms,
    "qc with Z = 1": lambda a: table([(*a.shape[::-1], 1), *(a.astype(int) - 1)]),
    "mtx array": lambda a: saved(scipy.io.mmwrite, a.astype(int)),
    "mtx coordinate": lambda a: saved(scipy.io.mmwrite, scipy.sparse.coo_array(a.astype(float))),
    "npy": lambda a: saved(np.save, a),
    "fortran npy": lambda a: saved(np.save, np.asfortranarray(a, ">f8")),
    "npz": lambda a: saved(np.savez_compressed, H=a.astype(bool)),
    **{f"{layout} npz": sparse_npz(layout) for layout in ("coo", "csr", "csc", "bsr", "dia")},
    "text": table,
    "savetxt": lambda a: saved(np.savetxt, a, delimiter=","),
    "bits": lambda a: table(a).replace(b" ", b""),
    "json": lambda a: str(a.tolist()).encode(),
}
