"""Numbers as people read them."""

import math
import re
from typing import Self


class Shown(float):
    """A table cell that sorts and goes to CSV as a number, and is shown as `text`."""

    text: str
    best: bool

    def __new__(cls, value: float, text: str, best: bool = False) -> Self:
        shown = super().__new__(cls, value)
        shown.text, shown.best = text, best
        return shown


def digits(value: float) -> str:
    """Three significant digits, without an exponent unless the value is tiny."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    rounded = float(f"{value:.3g}")
    if abs(rounded) < 1e-5:
        return f"{rounded:.2e}"
    return f"{rounded:.{max(0, 2 - math.floor(math.log10(abs(rounded))))}f}"


def _scaled(value: float, units: list[tuple[float, str]]) -> str:
    size, unit = next((pair for pair in units if value >= 0.9995 * pair[0]), units[-1])
    return f"{digits(value / size)} {unit}"


def seconds(value: float) -> str:
    return _scaled(value, [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")])


def memory(value: float) -> str:
    return _scaled(value, [(2**30, "GiB"), (2**20, "MiB"), (2**10, "KiB")])


def rate(value: float) -> str:
    return _scaled(value, [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")])


def times(value: float) -> str:
    return f"{digits(value)}×"


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def without_trailing_zeros(text: str) -> str:
    return re.sub(r"(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)", lambda match: match[1] or "", text)
