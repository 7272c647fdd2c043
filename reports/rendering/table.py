"""One table, written as Markdown, CSV or LaTeX, or drawn in a terminal."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..analysis.units import Shown, digits
from .escaping import for_csv, for_latex, for_markdown, printable

if TYPE_CHECKING:
    import rich.table

Cell = str | int | float | None

_ROWS_ON_A_PAGE = 40  # a LaTeX float cannot break, so more rows need longtable
_UNBROKEN_LENGTH = 14  # fits a solver's name, or a ratio with its margin
_PROSE_LENGTH = 45  # a LaTeX column with longer cells is set as paragraphs


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "–"
    if isinstance(cell, Shown):
        return cell.text
    return digits(cell) if isinstance(cell, float) else printable(str(cell))


def is_best(cell: Cell) -> bool:
    return isinstance(cell, Shown) and cell.best


def csv_text(rows: Sequence[Sequence[Cell]]) -> str:
    """Numbers in full, None as an empty field, and text that no spreadsheet will run."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(
        [for_csv(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return out.getvalue()


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or None. Text is never read as markup, in any format."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""

    def __post_init__(self) -> None:
        for row in self.rows:
            if len(row) != len(self.columns):
                raise ValueError(
                    f"table {self.title!r} has {len(self.columns)} columns but a row of {len(row)}"
                )

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds a number, or text that starts like one throughout."""
        return [
            any(isinstance(row[i], int | float) for row in self.rows)
            or (i > 0 and all(cell_text(row[i])[:1] in "0123456789+−–" for row in self.rows))
            for i in range(len(self.columns))
        ]

    def to_csv(self) -> str:
        return csv_text([self.columns, *self.rows])

    def to_markdown(self) -> str:
        def text(cell: Cell) -> str:
            escaped = for_markdown(cell_text(cell))
            return f"**{escaped}**" if is_best(cell) else escaped

        head, *body = ([text(cell) for cell in row] for row in [self.columns, *self.rows])
        rule = ["--:" if numeric else ":--" for numeric in self.numeric]
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [head, rule, *body])
        parts = [self.title and f"### {for_markdown(self.title)}", grid, for_markdown(self.note)]
        return "\n\n".join(filter(None, parts)) + "\n"

    def to_latex(self) -> str:
        """A booktabs table for `\\input`. Its first line names the packages that it needs."""

        def line(row: Sequence[Cell]) -> str:
            texts = ((for_latex(cell_text(cell)), is_best(cell)) for cell in row)
            return " & ".join(rf"\textbf{{{t}}}" if best else t for t, best in texts) + r" \\"

        caption = rf"\caption{{{for_latex(self.title)}}}"
        head = [r"\toprule", line(self.columns), r"\midrule"]
        body = [*map(line, self.rows), r"\bottomrule"]
        note = [rf"\par\smallskip{{\footnotesize {for_latex(self.note)}\par}}"] if self.note else []
        if len(self.rows) > _ROWS_ON_A_PAGE:
            lines = [
                r"% \usepackage{booktabs,longtable}",
                r"{\scriptsize\setlength{\tabcolsep}{3pt}",
                rf"\begin{{longtable}}{{{self._latex_columns()}}}",
                caption + r" \\",
                *(*head, r"\endfirsthead", *head, r"\endhead", *body),
                r"\end{longtable}}",
                *note,
            ]
        else:
            lines = [
                r"% \usepackage{booktabs,graphicx}",
                r"\begin{table}[htbp]",
                r"\centering",
                caption,
                r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
                rf"\begin{{tabular}}{{{self._latex_columns()}}}",
                *(*head, *body),
                r"\end{tabular}}",
                *note,
                r"\end{table}",
            ]
        return "\n".join(lines) + "\n"

    def _latex_columns(self) -> str:
        def column(i: int, numeric: bool) -> str:
            if any(len(cell_text(row[i])) > _PROSE_LENGTH for row in self.rows):
                return r"p{0.4\linewidth}"
            return "r" if numeric else "l"

        return "".join(column(i, numeric) for i, numeric in enumerate(self.numeric))

    def to_rich(self) -> "rich.table.Table":
        import rich.box
        import rich.table
        from rich.text import Text

        table = rich.table.Table(
            title=Text(printable(self.title), style="bold"),
            caption=Text(printable(self.note), style="dim") if self.note else None,
            title_justify="left",
            caption_justify="left",
            box=rich.box.SIMPLE_HEAD,
            pad_edge=False,
            collapse_padding=True,
            # The title and the note wrap at the table's width.
            min_width=min(60, max(len(self.title), len(self.note))),
        )
        for i, (name, numeric) in enumerate(zip(self.columns, self.numeric, strict=True)):
            longest = max((len(cell_text(row[i])) for row in self.rows), default=0)
            table.add_column(
                Text(printable(name)),
                justify="right" if numeric else "left",
                overflow="fold",
                # When room is short, long text and headings give way before short cells do.
                no_wrap=len(name) <= longest <= _UNBROKEN_LENGTH,
            )
        for row in self.rows:
            table.add_row(*(Text(cell_text(c), style="bold" if is_best(c) else "") for c in row))
        return table
