import csv
import io
import subprocess

import pytest
from markdown_it import MarkdownIt
from rich.console import Console
from synthetic_runs import HOSTILE

from gf2bench.reports.analysis import units
from gf2bench.reports.rendering.table import Table

NAMES = [*HOSTILE, "*a*", "`b`", "\\input{x}", "&amp;", "#^~", "a--b", ":smile:"]


def naming(name):
    return Table(name, [name, "n"], [[name, 1], [name, None]], note=name)


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_the_terminal(name):
    console = Console(file=io.StringIO(), width=100)
    console.print(naming(name).to_rich())
    assert "".join(console.file.getvalue().split()).count("".join(name.split())) == 5


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_in_markdown(name):
    tokens = MarkdownIt("commonmark").enable("table").parse(naming(name).to_markdown())
    pieces = [piece for token in tokens for piece in token.children or []]
    assert {piece.type for piece in pieces} == {"text"}
    assert [piece.content for piece in pieces].count(name) == 5


def test_control_characters_never_reach_the_terminal():
    console = Console(file=io.StringIO(), width=100)
    console.print(naming("\x1b[2J").to_rich())
    assert "\x1b" not in console.file.getvalue()


def test_csv_disarms_formulas_and_keeps_numbers_whole():
    row = ["=1+1", "@SUM(A1)", " -2+3", 'a,"b"', -0.123456789, units.Shown(0.002, "2 ms"), None]
    _, read = csv.reader(io.StringIO(Table("t", list("abcdefg"), [row]).to_csv()))
    assert read == ["'=1+1", "'@SUM(A1)", "' -2+3", 'a,"b"', "-0.123456789", "0.002", ""]


def test_a_row_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="2 columns but a row of 1"):
        Table("t", ["a", "b"], [[1]])


@pytest.mark.parametrize(
    ("value", "text"),
    [(1.234e-5, "12.3 µs"), (0.0009996, "1.00 ms"), (0.25, "250 ms"), (1234.5, "1230 s")],
)
def test_times_have_three_digits_and_a_fitting_unit(value, text):
    assert units.seconds(value) == text


def compile_latex(pdflatex, folder, tables):
    body = "\n\\clearpage\n".join(tables)
    (folder / "all.tex").write_text(
        "\\documentclass{article}\\usepackage{booktabs,graphicx,longtable}\n"
        f"\\begin{{document}}\n{body}\\end{{document}}\n",
        encoding="ascii",
    )
    command = [pdflatex, "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_every_latex_table_compiles(tool, tmp_path, broad_report, hostile_report, paper_report):
    reports = (broad_report, hostile_report, paper_report)
    tables = [path.read_text() for report in reports for path in report.glob("tables/*.tex")]
    result = compile_latex(tool("pdflatex"), tmp_path, tables)
    assert len(tables) > 30
    assert result.returncode == 0, result.stdout[-2000:]


def test_a_name_stays_text_in_latex(tool, tmp_path):
    names = ["<script>", "=1+1", "$x$", "[red]", "*a", "a|b", "50%", "\\input{x}", "a--b", "#&"]
    table = Table("names", ["name"], [[name] for name in names])
    assert compile_latex(tool("pdflatex"), tmp_path, [table.to_latex()]).returncode == 0
    text = subprocess.check_output([tool("pdftotext"), tmp_path / "all.pdf", "-"], text=True)
    assert [name for name in names if name not in text] == []
