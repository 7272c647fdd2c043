"""Writes an array in each file format, with NumPy, SciPy or plain loops and never the library."""

import io
import tarfile
import textwrap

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


def meataxe(a):
    digits = table(a).replace(b" ", b"").decode().split()
    lines = [part for row in digits for part in textwrap.wrap(row, 8)]
    return "\n".join([f"matrix field=2 rows={len(a)} cols={a.shape[1]}", *lines, ""]).encode()


def octave(kind, body, name="H", **keys):
    keys = {"name": name, "type": kind} | keys
    return "".join(f"# {key}: {value}\n" for key, value in keys.items()).encode() + body + b"\n\n"


def octave_dense(a, name="H"):
    return octave("matrix", table(a), name, rows=len(a), columns=a.shape[1])


def octave_sparse(a):
    body = table((i + 1, j + 1, 1) for j, i in np.argwhere(a.T))
    return octave("sparse matrix", body, nnz=a.sum(), rows=len(a), columns=a.shape[1])


def harwell_boeing(a, kind="pua", width=4):
    csc = scipy.sparse.csc_array(a)
    sections = [
        ["".join(f"{n:{width}}" for n in part[k : k + 10]) for k in range(0, len(part), 10)]
        for part in (csc.indptr + 1, csc.indices + 1, [] if kind[0] == "p" else csc.data)
    ]
    lengths = [len(section) for section in sections]
    header = [
        f"{'A test':72}{'1':8}",
        "".join(f"{n:14}" for n in (sum(lengths), *lengths)),
        f"{kind:14}" + "".join(f"{n:14}" for n in (*a.shape, csc.nnz, 0)),
        f"{f'(10I{width})':16}" * (2 if kind[0] == "p" else 3),
    ]
    return "".join(f"{line}\n" for part in (header, *sections) for line in part).encode()


def error_model(a):
    errors = [["error(0.1)", *(f"D{i}" for i in np.flatnonzero(column))] for column in a.T]
    return table([*errors, ["detector", f"D{len(a) - 1}"]])


def tar(files):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def mat(compressed=False, **variables):
    data = saved(scipy.io.savemat, variables, do_compression=compressed)
    return b"MATLAB 5.0 MAT-file".ljust(116) + data[116:]  # without the time of day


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
    "meataxe": meataxe,
    "octave": octave_dense,
    "octave sparse": octave_sparse,
    "octave uint8": lambda a: octave(
        "uint8 matrix", table([a.shape, *a.T.reshape(-1, 1)]), ndims=2
    ),
    "rb pattern": harwell_boeing,
    "rb integer": lambda a: harwell_boeing(3 * a, "iua"),
    "dem": error_model,
    "mat": lambda a: mat(H=a.astype(float)),
    "mat sparse": lambda a: mat(True, H=scipy.sparse.csc_array(a.astype(bool))),
    "tar": lambda a: tar({"h/h.sms": sms(a)}),
    "text": table,
    "savetxt": lambda a: saved(np.savetxt, a, delimiter=","),
    "bits": lambda a: table(a).replace(b" ", b""),
    "json": lambda a: str(a.tolist()).encode(),
}
