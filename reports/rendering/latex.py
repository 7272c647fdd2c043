"""A table for a paper: booktabs, one unit to a column, aligned digits, the best in bold."""

import re
from collections.abc import Sequence
from statistics import geometric_mean

from ..analysis.units import BYTES, SECONDS, digits, unit_for
from .escaping import for_latex
from .table import Cell, Table, cell_text, is_best

_ROWS_ON_A_PAGE = 40  # a float cannot break, so more rows need longtable
_WIDTH = 110  # characters that a line holds without shrinking out of sight
_PROSE_LENGTH = 30  # a column with longer cells is set as paragraphs
_FIGURE = re.compile(r"([~†*]?)(\d+(?:\.\d+)?)(?: ([a-zA-Zµ]+)|(×))?(?: (\(.*))?")


def latex_text(table: Table) -> str:
    """For `\\input`. Its first line names the packages that it needs."""
    lines = [line for part in table.parts(_WIDTH) for line in _environment(part)]
    return "\n".join([r"% \usepackage{booktabs,graphicx,longtable}", *lines, ""])


def _environment(table: Table) -> list[str]:
    # Solvers are compared down a column. Other tables are read across, and keep to one unit.
    everything = [] if table.columns[0] == "solver" else [c for row in table.rows for c in row]
    columns = [
        column
        for i, (name, numeric) in enumerate(zip(table.columns, table.numeric, strict=True))
        for column in _columns(name, [row[i] for row in table.rows], numeric, everything)
    ]
    kinds, *rows = zip(*columns, strict=True)
    layout, title = "".join(kinds), for_latex(re.sub(r"^Table \d\. ", "", table.title))
    heading, *body = (" & ".join(row) + r" \\" for row in rows)
    head, caption = [r"\toprule", heading, r"\midrule"], rf"\caption{{{title}}}"
    note = [rf"\par\smallskip{{\footnotesize {for_latex(table.note)}\par}}"] if table.note else []
    bold = r"\renewcommand{\bfdefault}{b}"  # its digits are as wide as the plain ones
    if len(body) > _ROWS_ON_A_PAGE:
        start = rf"{{\tiny\setlength{{\tabcolsep}}{{2pt}}{bold}\begin{{longtable}}{{{layout}}}"
        top = [start, caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        return [*top, *body, r"\bottomrule", r"\end{longtable}}", *note]
    fit = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
    top = [
        r"\begin{table}[htbp]\centering",
        caption + r"\smallskip",
        fit,
        rf"{bold}\begin{{tabular}}{{{layout}}}",
    ]
    return [*top, *head, *body, r"\bottomrule", r"\end{tabular}}", *note, r"\end{table}"]


def _figure(cell: Cell) -> re.Match[str] | None:
    return _FIGURE.fullmatch(cell_text(cell)) if isinstance(cell, int | float) else None


def _columns(
    name: str, cells: Sequence[Cell], numeric: bool, everything: Sequence[Cell]
) -> list[list[str]]:
    """Each as its kind, heading and cells. What follows the figures in brackets gets its own."""
    figures = [_figure(cell) for cell in cells]
    if not any(figures):
        texts = [for_latex(cell_text(cell)) for cell in [name, *cells]]
        if (longest := max(len(cell_text(cell)) for cell in cells)) > _PROSE_LENGTH:
            box = rf"\parbox[t]{{{min(8 + longest // 8, 26)}em}}"
            texts = [rf"{box}{{\raggedright {text}\strut}}" for text in texts]
        return [["r" if numeric else "l", *texts]]
    numbers = [figure[2] if figure else "" for figure in figures]
    for units in (SECONDS, BYTES):
        if any(figure and figure[3] in units for figure in figures):
            alike = [c for c in everything or cells if c and (f := _figure(c)) and f[3] in units]
            unit = unit_for(geometric_mean(map(float, alike or [1])), units)
            numbers = [
                n and digits(float(c or 0) / units[unit])
                for n, c in zip(numbers, cells, strict=True)
            ]
            name = f"{name} ({unit})"
    if any(figure and figure[4] for figure in figures):
        name = f"{name} (×)"
    fractions = ["".join(number.partition(".")[1:]) for number in numbers]
    longest = max(map(len, fractions))

    def aligned(cell: Cell, figure: re.Match[str] | None, number: str, fraction: str) -> str:
        if not figure:
            return for_latex(cell_text(cell))
        padding = ("." + "0" * longest)[len(fraction) : longest]
        text = for_latex(figure[1]) + (rf"\textbf{{{number}}}" if is_best(cell) else number)
        return text + (rf"\phantom{{{padding}}}" if padding else "")

    column = ["r", for_latex(name), *map(aligned, cells, figures, numbers, fractions)]
    brackets = [for_latex(figure[5] or "") if figure else "" for figure in figures]
    return [column, [r"@{\,}l", "", *brackets]] if any(brackets) else [column]
