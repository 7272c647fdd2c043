import csv
import io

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
