"""Each solver's colour, marker and place in a list, which depend on its name alone."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass

FASTEST_RIVAL = "fastest rival"


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str  # Matplotlib's code
    filled: bool = True
    dashed: bool = False


# Colours come from the Okabe–Ito and Tol palettes, which colour-blind readers can tell apart, and
# no two solvers differ by colour alone. The paper's Figure 2 fixes the markers of block128-rec and
# of the three M4RI routines.
_BUILT_IN = {
    "tuned": Style("#D55E00", "D"),
    "tuned@gfni512": Style("#993404", "d"),
    "tuned@gfni256": Style("#993404", "d", filled=False),
    "tuned@avx2": Style("#E69F00", "D", filled=False),
    "tuned@neon": Style("#E69F00", "d"),
    "tuned@portable": Style("#CC6677", "h"),
    "structured": Style("#0072B2", "s"),
    "block": Style("#0072B2", "^"),
    "block32": Style("#56B4E9", "v", filled=False),
    "block32-rec": Style("#56B4E9", "v"),
    "block64": Style("#009E73", ">", filled=False),
    "block64-rec": Style("#009E73", ">"),
    "block128": Style("#0072B2", "^", filled=False),
    "block128-rec": Style("#0072B2", "^"),
    "naive": Style("#888888", "x"),
    FASTEST_RIVAL: Style("#888888", "", dashed=True),
    "m4ri": Style("#000000", "+", dashed=True),
    "m4ri-pluq": Style("#AA4499", "s", filled=False, dashed=True),
    "m4ri-ple": Style("#332288", "o", filled=False, dashed=True),
    "m4ri-full": Style("#44AA99", "d", filled=False, dashed=True),
    "binar": Style("#009E73", "o", dashed=True),
    "ntl": Style("#56B4E9", "s", dashed=True),
    "linbox": Style("#7A5C00", "v", dashed=True),
    "gf2toolkit": Style("#6644CC", ">", dashed=True),
    "f2reduce": Style("#EE3377", "x", dashed=True),
    "galois": Style("#999933", "p", dashed=True),
    "bitgauss": Style("#E69F00", "*", dashed=True),
    "ldpc": Style("#882255", "<", dashed=True),
    "flint": Style("#117733", "h", filled=False, dashed=True),
}
_SPARE_COLOURS = ("#EE3377", "#0099BB", "#7A5C00", "#6644CC", "#555555", "#CC3311", "#228833")
_SPARE_MARKERS = (("o", True), ("s", True), ("p", False), ("<", False), ("*", False))


def style_of(line: str) -> Style:
    solver = line.removesuffix(" (best routine)").removesuffix(" (flagged)")
    if solver in _BUILT_IN:
        return _BUILT_IN[solver]
    code = zlib.crc32(solver.encode(errors="replace"))
    shape = _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    return Style(_SPARE_COLOURS[code % len(_SPARE_COLOURS)], *shape, dashed="@" in solver)


def place_of(line: str) -> tuple[int, str]:
    """This project's solvers, then outside libraries with their builds, then the rest by name."""
    solver = line.partition(" (")[0]
    known = solver if solver in _BUILT_IN else solver.partition("@")[0]
    return [*_BUILT_IN, known].index(known), line


def in_order(solvers: Iterable[str]) -> list[str]:
    return sorted(set(solvers), key=place_of)
