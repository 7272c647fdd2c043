import csv
import json

import numpy as np
import pandas as pd
import pytest
from format_samples import entries

H = [[1, 0, 1, 1], [0, 1, 1, 0], [1, 1, 0, 0]]
PLAIN = "1 0 1 1\n0 1 1 0\n1 1 0 0\n"
CSV = PLAIN.replace(" ", ",")
FRAME = pd.DataFrame(H)
NAMED = pd.DataFrame(H, columns=["x1", "x2", "x3", "x4"])

FORMS = {
    "no last newline": PLAIN.strip(),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "blank lines and padding": "\n  1  0 1 1 \n\n\t0 1\t1 0\n1 1 0 0\n\n",
    "comments": "# H\n1 0 1 1  # first\n% more\n0 1 1 0\n1 1 0 0\n",
    "tabs": PLAIN.replace(" ", "\t"),
    "semicolons": PLAIN.replace(" ", ";"),
    "comma and space": PLAIN.replace(" ", ", "),
    "no-break spaces": PLAIN.replace(" ", "\xa0"),
    "trailing commas": CSV.replace("\n", ",\n"),
    "rows ended by semicolons": PLAIN.replace("\n", ";\n"),
    "quoted": CSV.replace("1", '"1"').replace("0", '"0"'),
    "signed": PLAIN.replace("1", "+1").replace("0", "−0.0"),
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "title in a code page": ("Prüfmatrix\n" + CSV).encode("cp1252"),
    "title with numbers": "Hamming code, table 1\n=====\n" + PLAIN,
    "title of a quantum code": "[[4,2,2]] code\n" + PLAIN,
    "title one word shorter than a row": "Parity check matrix\n" + PLAIN,
    "sheet with title and empty rows": "Checks,,,\n,,,\na,b,c,d\n" + CSV + ",,,\n",
    "excel hint": "sep=;\n" + PLAIN.replace(" ", ";"),
    "pandas": FRAME.to_csv(),
    "pandas with tabs": FRAME.to_csv(sep="\t"),
    "pandas without index": FRAME.to_csv(index=False),
    "pandas without header": FRAME.to_csv(header=False),
    "pandas with named index": FRAME.to_csv(index_label="check"),
    "pandas with names": NAMED.to_csv(),
    "pandas with names only": NAMED.to_csv(index=False),
    "pandas with row names": NAMED.set_axis(["a", "b", "c"]).to_csv(),
    "pandas after filtering": NAMED.set_axis([7, 2, 40]).to_csv(),
    "pandas printed": FRAME.to_string(),
    "pandas printed with names": NAMED.to_string(),
    "pandas booleans": NAMED.astype(bool).to_csv(),
    "decimal commas": NAMED.astype(float).to_csv(sep=";", decimal=","),
    "r": '"V1" "V2" "V3" "V4"\n"1" 1 0 1 1\n"2" 0 1 1 0\n"3" 1 1 0 0\n',
    "numpy printed": str(np.array(H, float)),
    "numpy wrapped": np.array2string(np.array(H), max_line_width=8),
    "numpy repr": repr(np.array(H, np.uint8)),
    "python": f"H = np.array({H})",
    "json indented": json.dumps(H, indent=2),
    "matlab": "H = [1 0 1 1; 0 1 1 0; 1 1 0 0];",
    "matlab on lines": "H = [1 0 1 1\n0 1 1 0\n1 1 0 0]",
    "sage": "Generator matrix\n[1 0 1 1]\n[0 1 1 0]\n[1 1 0 0]\n",
    "json strings": json.dumps(np.array(H).astype(str).tolist()),
    "galois repr": f"GF({H}, order=2)",
    "markdown fence": f"```csv\n{CSV}```\n",
    "full-width digits": CSV.replace("1", "\uff11").replace(",", "\uff0c"),
    "rows and columns above": "3 4\n" + PLAIN,
    "columns and rows above": "4 3\n" + PLAIN,
    "rows, columns and field above": "3 4 2\n" + PLAIN,
    "sizes above strings of bits": "3 4\n" + PLAIN.replace(" ", ""),
    "sizes above groups of rows": "3 4\n# X\n1 0 1 1\n\n# Z\n0 1 1 0\n1 1 0 0\n",
    "declarations that hold": "# 3 x 4 matrix over GF(2), rows: 3, for a 5x5 lattice\n" + PLAIN,
    "a remark on every row": "".join(f"# a check\n{row}\n\n" for row in PLAIN.splitlines()),
    "a footer": CSV + "\nSource: the paper\n",
    "matlab with trailing commas": "H = [1,0,1,1,\n  0,1,1,0,\n  1,1,0,0];",
    "sage subdivided": "[1 0|1 1]\n[---+---]\n[0 1|1 0]\n[1 1|0 0]\n",
    "json strings of bits": json.dumps(["1011", "0110", "1100"]),
    "json strings of bits indented": json.dumps(["1011", "0110", "1100"], indent=1),
    "gap list": str(H).replace("0", "0*Z(2)").replace("1", "Z(2)^0"),
    "gap display": "gap> Display(H);\n" + PLAIN.replace("0", "."),
    "m4ri": "[1 11]\n[ 11 ]\n[11  ]\n",
    "m4ri under a title": "H after reduction:\n[1 11]\n[ 11 ]\n[11  ]\n",
    "notes": NAMED.assign(why=["first; odd", "", 'the "last", too']).to_csv(index=False),
    "names and notes": NAMED.assign(note=["", "", "x"]).set_axis(["a", "b", "c"]).to_csv(),
    "names after the index": NAMED.set_axis(["ab", "cd", "ef"]).reset_index(names="k").to_csv(),
    "notes without a header": "1,0,1,1,odd\n0,1,1,0\n1,1,0,0,even\n",
    "totals": ",a,b,c,d,Total\np,1,0,1,1,3\nq,0,1,1,0,2\nr,1,1,0,0,2\nTotal,2,2,2,1,7\n",
    "matlab in blocks of columns": (
        "H =\n\n  Columns 1 through 3\n\n  1 0 1\n  0 1 1\n  1 1 0\n\n  Column 4\n\n  1\n  0\n  0\n"
    ),
    "octave in blocks of columns": (
        "H =\n\n Columns 1 and 2:\n\n 1 0\n 0 1\n 1 1\n\n Columns 3 and 4:\n\n 1 1\n 1 0\n 0 0\n"
    ),
    "mathematica": str(H).replace("[", "{").replace("]", "}"),
}


@pytest.mark.filterwarnings("ignore:.*in 2 blocks")
@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_gives_the_same_matrix(form):
    assert entries(FORMS[form]) == H


@pytest.mark.parametrize("label", ["a;b", "a\tb", "a,b", "<b>a</b>&nbsp;", "a; b, c"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("row", range(3))
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_label_that_holds_a_separator_does_not_lose_its_row(label, separator, row, quoting):
    frame = NAMED.set_axis([label if k == row else f"r{k}" for k in range(3)])
    assert entries(frame.to_csv(sep=separator, index_label="name", quoting=quoting)) == H


@pytest.mark.parametrize("shape", [(1, 1), (1, 2), (2, 1), (2, 2), (3, 1), (1, 3), (3, 2), (2, 3)])
@pytest.mark.parametrize("separator", [",", "\t"])
def test_small_pandas_tables_lose_labels_that_look_like_entries(shape, separator):
    a = np.ones(shape, int)
    assert entries(pd.DataFrame(a).to_csv(sep=separator)) == a.tolist()


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("1", [[1]]),
        ("1 0 1", [[1, 0, 1]]),
        ("101", [[1, 0, 1]]),
        ("[1, 0,\n 1]", [[1, 0, 1]]),
        ("0\n1\n1\n", [[0], [1], [1]]),
        ("b\n0\n1\n", [[0], [1]]),
        ("0 1\n1 0\n", [[0, 1], [1, 0]]),
        ("1 1\n" * 7, [[1, 1]] * 7),
        ("1 1 1\n0 1 0\n", [[1, 1, 1], [0, 1, 0]]),
        ("a,b\n0,1\n1,1\n", [[0, 1], [1, 1]]),
        ("id,b\n0,1\n1,1\n", [[1], [1]]),
    ],
)
def test_vectors_and_tiny_tables_keep_every_entry(content, expected):
    assert entries(content) == expected


@pytest.mark.parametrize(
    ("format", "content", "expected"),
    [
        ("text", f"2 -1\n{'9' * 5000} 1.5e1\n", [[0, 1], [1, 1]]),
        ("text", "0,1,2\n1,1,1\n", [[0, 1, 0], [1, 1, 1]]),
        ("text", ",0,1\n0,3,4\n", [[1, 0]]),
        ("text-header", "0,1\n1,1\n", [[1, 1]]),
        ("text-header", "Title\na,b\n1,1\n0,1\n", [[1, 1], [0, 1]]),
        ("text-header", "Title\n0,1\n1,1\n", [[1, 1]]),
        ("text-index", "0,1\n1,0\n", [[1], [0]]),
        ("text-header-index", "n,2020,2021\n17,1,0\n5,1,1\n", [[1, 0], [1, 1]]),
    ],
)
def test_a_named_format_settles_what_is_an_entry(format, content, expected):
    assert entries(content, format=format) == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("# nothing\n", "only comments"),
        ("some words\n", "line 1: no matrix"),
        ("1 0\n\n0 0.5\n", "line 3: entry 2: '0.5' is not a whole number"),
        ("1 1.00000000000000000001\n", "line 1: .* not a whole number"),
        ("nan nan\n1 0\n", "line 1: .*'nan' is not a number"),
        ("#N/A,1\n1,0\n", "line 1: .*'#N/A' is not a number"),
        ("l 0 1\n1 0 1\n", "line 1: .*'l' is not a number"),
        ("x101\n1101\n", "line 1: .*'x101' is not a number"),
        ("1,0,1\n1,,1\n", "line 2: entry 2: a cell is empty"),
        (",1,1\n1,0,1\n0,0,1\n", "line 1: entry 1: a cell is empty"),
        (",0,1\n1,0,1\n0,0,1\n", "line 1: entry 1: a cell is empty"),
        ("a,b,c\n1,0,\n0,1,\n", "line 2: the cell in column 3 is empty"),
        ("1,0\n,\n0,1\n", "line 2: every cell"),
        ("1 0 1\n1 0 1\n0 1\n", "line 3: a row of length 2, but the one on line 1 has length 3"),
        ("0 1 2\n1 0 1\n", "line 1: .*--format text"),
        ("0 -1 3 1\n2 0 -1 1\n", "line 1: .*--circulant Z"),
        ("0,1\n" + "".join(f"{k},1\n" for k in [*range(1, 9), 0]), "line 10: .*stops counting"),
        ("0101 1100\n", "line 1: .*one entry or several"),
        ("1,0;1,0", "line 1: the semicolons"),
        ("1.23457E+18 1\n", "line 1: .*lost its last digits"),
        ("[[1 0]\n [0 1]", "line 2: the file is truncated"),
        ("[[1, , 0]]", "line 1: a cell is empty"),
        ("[[1 0]]\n[[0 1]]", "line 2: a second matrix"),
        ('[["1", "", "0"]]', "line 1: a cell is empty"),
        (f"GF({H}, order=3)", "line 1: .*order=3"),
        ("[1 0; 0 1]\n[1 1; 0 1]", "line 2: a second matrix"),
        ("4 4\n" + PLAIN, "line 1: .*the file is truncated$"),
        ("2 4\n" + PLAIN, "line 1: .*too many rows$"),
        ("3 4 3\n" + PLAIN, "line 1: .*a field of order 3"),
        ("# over GF(3)\n" + PLAIN, r"line 1: 'GF\(3\)' looks like a declaration"),
        ("Generators mod 5\n" + PLAIN, "line 1: 'mod 5' looks like"),
        ("# rows: 2\n" + PLAIN, "line 1: 'rows: 2' looks like"),
        ("# 2x2\n1\n0\n0\n1\n", "line 1: .*2x2' looks like"),
        (PLAIN + "\n[5 rows x 4 columns]\n", "line 5: '5 rows' looks like"),
        ("# column-major\n" + PLAIN, "line 1: 'column-major' looks like"),
        ("a,b,c\n1,0,yes\n0,1,no\n", "line 2: .*'yes' is not a number"),
        ("a,b,c\n" + "1,0,some\n" * 40 + "0,1,1\n", "line 42: column 'c' has words above"),
        ('a,b,c\n1,0,"two\nlines"\n0,1,one line\n', "line 2: a quote is not closed"),
        ("1,0\nyes,no\n", "line 2: .*'yes' is not a number"),
        ("the very first check 1 0 1\nb 0 1 1\n", "line 1: .*a title, or a row with a label"),
        ("Columns 1 through 3\n1 0 1\n\nColumn 5\n1\n", "line 4: .*the columns from 4 on"),
        ("Columns 1 through 3\n1 0 1\n1 1 1\n\nColumn 4\n1\n", "line 5: expected 2 rows"),
        ("[[[1]]]", "line 1: the brackets"),
        (str(np.zeros((50, 50), int)), "line 1: .*left out when printing"),
        (str(np.zeros(74, int)), "line 1: .*wrapped vector"),
        (b"1 0\n0 1\n\0\0\0", "line 3: binary data"),
    ],
)
def test_a_faulty_or_doubtful_table_is_refused_with_cause_and_line(content, cause):
    with pytest.raises(ValueError, match=cause):
        entries(content)
