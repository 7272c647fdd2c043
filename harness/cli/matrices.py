"""Commands that work on the user's own matrix."""

from typing import Annotated

from typer import Argument, Exit, Option

from .options import Array, Circulant, Format, Transpose
from .output import say

File = Annotated[str, Argument(help="A matrix file, or - for standard input.")]
Threads = Annotated[int | None, Option(help="Threads to use.  [default: as many as help]")]
Out = Annotated[str, Option("--out", "-o", help="A .mtx, .npy or .txt file, or - to print.")]
OutFormat = Annotated[str | None, Option(help="mtx, npy or text, whatever the extension.")]


def rank(
    file: File,
    format: Format = None,
    transpose: Transpose = False,
    array: Array = None,
    circulant: Circulant = None,
    solver: Annotated[str, Option(help="See `gf2bench list`.")] = "tuned",
    threads: Threads = None,
) -> None:
    """Print the rank of a matrix."""
    from ...datasets import load
    from ...impls import operations

    a = load(file, format=format, transpose=transpose, array=array, circulant=circulant)
    print(operations.rank(a, solver, threads))


def nullspace(
    file: File,
    out: Out = "-",
    out_format: OutFormat = None,
    format: Format = None,
    transpose: Transpose = False,
    array: Array = None,
    circulant: Circulant = None,
    threads: Threads = None,
) -> None:
    """Write a basis, as rows, of the x with A x = 0."""
    from ...datasets import load, save
    from ...impls import operations

    a = load(file, format=format, transpose=transpose, array=array, circulant=circulant)
    save(operations.nullspace(a, threads=threads), out, format=out_format)


def solve(
    file: File,
    rhs: Annotated[str, Argument(help="The right-hand sides as columns, or one as a row.")],
    out: Out = "-",
    out_format: OutFormat = None,
    format: Format = None,
    rhs_format: Annotated[str | None, Option(help="As --format, for RHS.")] = None,
    transpose: Transpose = False,
    array: Array = None,
    circulant: Circulant = None,
    threads: Threads = None,
) -> None:
    """Write an X with A X = RHS. The exit status is 1 if there is none."""
    from numpy.linalg import LinAlgError

    from ...datasets import load, save
    from ...impls import operations

    if file == rhs == "-":
        raise ValueError("only one of FILE and RHS can come from standard input")
    a = load(file, format=format, transpose=transpose, array=array, circulant=circulant)
    b = load(rhs, format=rhs_format)
    as_row = b.shape == (1, a.shape[0]) and a.shape[0] != 1
    try:
        x = operations.solve(a, b.T if as_row else b, threads=threads)
    except LinAlgError as error:
        say(str(error))
        raise Exit(1) from None
    save(x.T if as_row else x, out, format=out_format)
