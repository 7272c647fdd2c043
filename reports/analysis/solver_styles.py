"""Each solver's colour, marker and place in a list, which depend on its name alone."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Style:
    colour: str
    marker: str  # Matplotlib's code, and a key of MARKER_PATHS
    filled: bool = True
    dashed: bool = False


# The same shapes as SVG paths around the origin, for the page.
MARKER_PATHS = {
    "o": "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0Z",
    "s": "M-3.6-3.6H3.6V3.6H-3.6Z",
    "^": "M0-4.6L4.4 3.6H-4.4Z",
    "v": "M0 4.6L4.4-3.6H-4.4Z",
    "<": "M-4.6 0L3.6 4.4V-4.4Z",
    ">": "M4.6 0L-3.6 4.4V-4.4Z",
    "D": "M0-5L5 0L0 5L-5 0Z",
    "d": "M0-5.4L3.2 0L0 5.4L-3.2 0Z",
    "p": "M0-4.8L4.6-1.5L2.8 3.9H-2.8L-4.6-1.5Z",
    "h": "M0-4.6L4-2.3V2.3L0 4.6L-4 2.3V-2.3Z",
    "*": "M0-5.5L1.3-1.7H5.2L2 .7L3.2 4.5L0 2.1L-3.2 4.5L-2 .7L-5.2-1.7H-1.3Z",
    "+": "M-4.6 0H4.6M0-4.6V4.6",
    "x": "M-3.8-3.8L3.8 3.8M-3.8 3.8L3.8-3.8",
}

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
    "block32": Style("#56B4E9", "v", filled=False),
    "block32-rec": Style("#56B4E9", "v"),
    "block64": Style("#009E73", ">", filled=False),
    "block64-rec": Style("#009E73", ">"),
    "block128": Style("#0072B2", "^", filled=False),
    "block128-rec": Style("#0072B2", "^"),
    "naive": Style("#888888", "x"),
    "m4ri": Style("#000000", "+", dashed=True),
    "m4ri-pluq": Style("#AA4499", "s", filled=False, dashed=True),
    "m4ri-ple": Style("#332288", "o", filled=False, dashed=True),
    "galois": Style("#999933", "p", dashed=True),
    "bitgauss": Style("#E69F00", "*", dashed=True),
    "ldpc": Style("#882255", "<", dashed=True),
    "flint": Style("#117733", "h", filled=False, dashed=True),
}
_SPARE_COLOURS = ("#EE3377", "#0099BB", "#7A5C00", "#6644CC", "#555555", "#CC3311", "#228833")
_SPARE_MARKERS = (("o", True), ("s", True), ("p", False), ("<", False), ("*", False))


def style_of(solver: str) -> Style:
    if solver in _BUILT_IN:
        return _BUILT_IN[solver]
    code = zlib.crc32(solver.encode(errors="replace"))
    marker, filled = _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    return Style(_SPARE_COLOURS[code % len(_SPARE_COLOURS)], marker, filled)


def in_order(solvers: Iterable[str]) -> list[str]:
    """Each name once: this project's solvers, then outside libraries, then the rest by name."""
    names = set(solvers)
    return [name for name in _BUILT_IN if name in names] + sorted(names - _BUILT_IN.keys())
