"""Solvers by name: the built-in ones, and those that installed packages offer."""

import json
import os
from collections.abc import Callable, Mapping
from functools import partial

from ..kernels import KERNELS
from ..paper.driver import WORD_SIZES
from .baselines import Block, Naive
from .rivals import binar, bitgauss, flint, galois, ldpc, m4ri
from .solver import Solver
from .structured import Structured
from .tuned import Tuned

ENTRY_POINTS = "gf2bench.solvers"
M4RI_BUILDS = "GF2BENCH_M4RI_BUILDS"  # a JSON object, from the name of a build to its path

_STANDARD: list[Callable[[], Solver]] = [
    Tuned,
    Structured,
    *(partial(Block, b, recursive) for b in WORD_SIZES for recursive in (False, True)),
    Naive,
    galois.Galois,
    *m4ri.SOLVERS,
    binar.Binar,
    bitgauss.Bitgauss,
    ldpc.Ldpc,
    flint.Flint,
]
_ON_REQUEST: list[Callable[[], Solver]] = [partial(Tuned, kernel) for kernel in KERNELS]

BUILT_IN = {make().name: make for make in _STANDARD + _ON_REQUEST}
STANDARD = tuple(make().name for make in _STANDARD)
VARIANTS = tuple(name for name in STANDARD if name.startswith("block"))
M4RI = tuple(name for name in STANDARD if name.startswith("m4ri"))


def built_in(m4ri_builds: Mapping[str, str] = {}) -> dict[str, Callable[[], Solver]]:
    """BUILT_IN, and `m4ri@NAME` and its siblings for each NAME and path of an M4RI build."""
    return BUILT_IN | {
        f"{kind.name}@{name}": partial(kind, name, path)
        for name, path in m4ri_builds.items()
        for kind in m4ri.SOLVERS
    }


def _m4ri_builds() -> dict[str, str]:
    text = os.environ.get(M4RI_BUILDS) or "{}"
    try:
        builds = json.loads(text)
    except ValueError:
        builds = None
    if not isinstance(builds, dict) or not all(
        name and path and isinstance(path, str) for name, path in builds.items()
    ):
        raise ValueError(f'{M4RI_BUILDS} must be like {{"NAME": "PATH"}}, not {text!r}')
    return builds


def installed() -> dict[str, Callable[[], Solver]]:
    """Solvers from entry points. A package is imported only when its solver is made."""
    from importlib.metadata import EntryPoint, entry_points

    def make(point: EntryPoint) -> Solver:
        solver = point.load()()
        if not isinstance(solver, Solver):
            raise TypeError(f"the entry point {point.value} is not a subclass of Solver")
        solver.name = point.name
        return solver

    points = entry_points(group=ENTRY_POINTS)
    return {point.name: partial(make, point) for point in points if point.name not in BUILT_IN}


def unknown_solver(name: object, known: list[str]) -> ValueError:
    shown = ", ".join(other for other in known if not other.startswith("tuned@"))
    return ValueError(f"unknown solver {name!r}; choose from {shown} or tuned@KERNEL")


def make_solver(name: str) -> Solver:
    if not isinstance(name, str):
        raise TypeError(f"solver must be a name, not {name!r}")
    makers = BUILT_IN if name in BUILT_IN else built_in(_m4ri_builds()) | installed()
    if name not in makers:
        raise unknown_solver(name, list(makers))
    return makers[name]()
