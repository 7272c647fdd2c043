"""What a report holds, before it is drawn: sections of charts and tables."""

from dataclasses import dataclass
from typing import Literal

from ..analysis.solver_styles import in_order
from .table import Table

Unit = Literal["seconds", "ratio", "rate", "bytes"]


@dataclass(frozen=True)
class Point:
    x: float
    value: float
    low: float
    high: float
    tip: str  # shown on hover
    label: str = ""
    ringed: bool = False


@dataclass(frozen=True)
class Series:
    solver: str
    points: tuple[Point, ...]


@dataclass(frozen=True)
class Guide:
    """A reference line at a fixed value."""

    value: float
    label: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    series: tuple[Series, ...]
    ticks: tuple[tuple[float, str], ...]
    guide: Guide | None = None


@dataclass(frozen=True)
class Chart:
    """Drawn twice from the same data: by Matplotlib for files, and by the page's script.

    Values are on a logarithmic axis. With the layout "rows", x numbers the ticks, each of which is
    a labelled row, and values run across.
    """

    name: str
    title: str
    caption: str
    value_label: str
    unit: Unit
    x_label: str = ""
    layout: Literal["log", "linear", "rows"] = "rows"
    panels: tuple[Panel, ...] = ()
    unjoined: tuple[str, ...] = ()  # the solvers whose marks have no line between them

    @property
    def solvers(self) -> list[str]:
        return in_order(series.solver for panel in self.panels for series in panel.series)


@dataclass(frozen=True)
class Listing:
    """A table with the name of its files. The page shows a folded one on request."""

    name: str
    table: Table
    folded: bool = False


@dataclass(frozen=True)
class Section:
    """The page opens with the first, and folds the others away."""

    title: str
    text: str
    blocks: tuple[Chart | Listing, ...]


@dataclass(frozen=True)
class Document:
    title: str
    about: tuple[str, ...]
    warnings: tuple[str, ...]
    sections: tuple[Section, ...]
    has_results_csv: bool = True

    @property
    def blocks(self) -> list[Chart | Listing]:
        return [block for section in self.sections for block in section.blocks]
