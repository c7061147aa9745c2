"""CSV and spreadsheets, as people and programs save them."""

import datetime
import gzip
import random
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
import sympy

import rowreduce as rr
from rowreduce.formats.files.reading import read_bytes
from rowreduce.formats.saving import dumps
from rowreduce.formats.tables import delimited
from rowreduce.formats.tables.numeric import numeric_matrix

CLEAN = "species,uptake,growth\nwater,1.5,-2\nsugar,0,30\n"


def csv(text, **options):
    return read_bytes(text if isinstance(text, bytes) else text.encode(), name="a.csv", **options)


def whole(A):
    return A.field.name, A.rows, A.columns, A.tolist()


@pytest.fixture(params=["general", "quick"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(delimited, "_QUICK_FROM", 0 if request.param == "quick" else 10**9)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("name", ["a.csv", "a.txt", ""])
@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        CLEAN.replace("-", "–").encode("cp1252"),
        gzip.compress(CLEAN.encode("utf-16"), mtime=0),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "  "),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", ",\n") + ",,,\n",
        CLEAN.replace("\n", "\n\n \n"),
        "".join("," + line for line in CLEAN.splitlines(keepends=True)),
        CLEAN.replace("species", ""),
        CLEAN.replace("species,", ""),
        '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
        "Table 1: yields,,\n,,\n" + CLEAN,
        "Yields\n" + CLEAN,
        "Exported:,today\nVersion,2\n\n" + CLEAN,
        "# made by hand, twice\n" + CLEAN.replace("sugar", "% second, row\nsugar"),
        "```csv\n" + CLEAN + "```\n",
    ],
    ids=lambda data: repr(data)[:40],
)
def test_saved_forms_give_the_clean_result(data, name):
    A = read_bytes(data if isinstance(data, bytes) else data.encode(), name=name)
    assert whole(A) == ("QQ", ("water", "sugar"), ("uptake", "growth"), [[F(3, 2), -2], [0, 30]])


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    ("text", "message", "entries"),
    [
        ("x,y\n1,2\n", r"column labels; .* header=False \(--no-header\)", [[1, 2]]),
        ("a,1\nb,2\n", r"row labels; .* labels=False \(--no-labels\)", [[1], [2]]),
        (",0,1\n0,5,6\n", "column labels", [[5, 6]]),
        ("1,,2\n3,4,5\n", "line 1, column 2: an empty cell counted as 0", [[1, 0, 2], [3, 4, 5]]),
        ("1,234;5\n6;7\n", "decimal comma; for thousands", [[F(1234, 1000), 5], [6, 7]]),
        ("1,5;2.000\n6;7\n", "group thousands", [[F(3, 2), 2000], [6, 7]]),
        ("1,2\n3,4 kg\n", "line 2, column 2: .*: kg", [[1, 2], [3, 4 * sympy.Symbol("kg")]]),
        ("1,2\n#3,4\n", "skipped as a comment", [[1, 2]]),
        ("iron,1\niron,2\n", "appears 2 times", [[1], [2]]),
        ("iron,1\nTotal,1\n", "was kept", [[1], [1]]),
        ("café,1\n".encode("cp1252"), "Windows-1252", [[1]]),
        ("2π,1\n".encode("mac-roman"), "Windows-1252", [[2, 1]]),
        ("#,cost,gain\n1,5,6\n2,7,8\n", "row labels", [[5, 6], [7, 8]]),
    ],
)
def test_a_doubtful_reading_is_told(text, message, entries):
    with pytest.warns(rr.ReadingWarning, match=message):
        assert csv(text).tolist() == entries


@pytest.mark.usefixtures("either_way")
def test_options_settle_the_reading():
    x, y = sympy.symbols("x y")
    assert csv("x,y\n1,2\n", header=False).tolist() == [[x, y], [1, 2]]
    assert whole(csv("7,8\n1,2\n", header=True, labels=True)) == ("QQ", ("1",), ("8",), [[2]])
    assert csv('"1,234",5\n', decimal=".").tolist() == [[1234, 5]]
    assert csv('"1,234",5\n', decimal=",").tolist() == [[F(1234, 1000), 5]]
    assert csv("1,5\n2,5\n", decimal=",").tolist() == [[F(3, 2)], [F(5, 2)]]
    assert csv("1.234,5;1 000\n1;2\n").tolist() == [[F(12345, 10), 1000], [1, 2]]
    assert csv("вода,1\n".encode("cp1251"), encoding="cp1251").rows == ("вода",)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n\n3\n4,5\n", "line 3 has 1 entry but line 1 has 2"),
        ("1,2\n3,4\n5,6,7\n", "line 3 has 3 entries"),
        ("one,two,three\n1,2\n3,4\n", "the header has 3 cells"),
        ('"1,234",5\n', "could mark decimals or thousands"),
        ("1,5;2.5\n1;2\n", "one decimal mark"),
        ("1,2\n3,n/a\n", "line 2, column 2: 'n/a' marks a missing value"),
        ("1,#DIV/0!\n3,4\n", "line 1, column 2: .* missing value"),
        ("1,2\n#DIV/0!,4\n", "line 2, column 1: .* missing value"),
        ("NaN,2\n3,4\n", "line 1, column 1: the entry is NaN"),
        ("1,2\n(3),4\n", "could mean a negative number"),
        ("1,2\n3,2024-01-05\n", "is a date"),
        ("1,2\n3,2024-01\n", "is a date"),
        ("1,2\n####,4\n", "line 2, column 1"),
        ("1,2\n3,4%\n", "line 2, column 2"),
        ('1,2\n3,"4\n', "line 2, column 2: the quoted cell"),
        ("mass,rate\nkg,mol/s\n1,2\n3,4\n", "line 2 .* units"),
        ("mass,rate\n", "no entries below the header"),
        ("", "empty"),
    ],
)
def test_errors_give_the_line(text, message):
    with pytest.raises(rr.InputError, match=message):
        csv(text)


def test_columns_of_text_are_not_entries():
    with pytest.warns(rr.ReadingWarning) as notes:
        A = csv("mass,remark,species\n1,too low,water\n2,,sugar\n")
    assert whole(A) == ("QQ", ("water", "sugar"), ("mass",), [[1], [2]])
    assert any("'remark' holds text, so it was left out" in str(note.message) for note in notes)


def test_what_numpy_and_pandas_write(tmp_path):
    array = np.random.default_rng(3).normal(size=(40, 30))
    np.savetxt(tmp_path / "plain.txt", array, header="made by savetxt")
    frame = pd.DataFrame(array).add_prefix("item, no. ").add_prefix('"row" ', axis=0)
    frame.to_csv(tmp_path / "frame.csv")
    assert whole(rr.read(tmp_path / "plain.txt")) == whole(rr.matrix(array))
    assert whole(rr.read(tmp_path / "frame.csv")) == whole(rr.matrix(frame))


@pytest.mark.parametrize(
    ("style", "scale"), [("{:.0f}", 9), ("{:.3f}", 5), ("{:.6e}", 8), ("{:.14g}", 7), ("{:g}", 9)]
)
def test_the_quick_way_reads_decimals_exactly(style, scale):
    rng = random.Random(4)
    cells = [
        [
            style.format(rng.uniform(-1, 1) * 10 ** rng.randint(-scale // 2, scale))
            for _ in range(60)
        ]
        for _ in range(60)
    ]
    A = numeric_matrix("\n".join(map(",".join, cells)), ",", None)
    assert (A.field, A.tolist()) == (rr.QQ, [list(map(F, row)) for row in cells])


@pytest.mark.parametrize(
    "odd",
    [
        "9007199254740993",
        "9223372036854775808",
        "-9223372036854775808",
        "1e-400",
        "1e400",
        "1e22",
        "0." + "0" * 400 + "1",
        "0.000000000000000000000000123",
        "1/3",
    ],
    ids=lambda text: text[:20],
)
@pytest.mark.parametrize("usual", ["1", "0.5"])
def test_one_odd_entry_in_a_large_file_is_not_rounded(odd, usual):
    A = csv(f"{usual},{usual}\n" * 1500 + f"{usual},{odd}\n")
    assert (A.field, A[1500, 1]) == (rr.QQ, F(odd))


def test_one_long_decimal_in_a_large_file_makes_it_floats():
    assert csv("0.5,1\n" * 50_000 + "1,0.333333333333333\n").field == rr.RR


def workbook(path, *sheets):
    book = pytest.importorskip("openpyxl").Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"tab{number}")
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_xlsx(tmp_path):
    rows = [
        ["# Source: a note"],
        ["Yields"],
        [],
        [None, None, "uptake", "growth"],
        [None, "water", 0.1, "1/3"],
    ]
    A = rr.read(workbook(tmp_path / "misnamed.csv", rows))
    assert whole(A) == ("QQ", ("water",), ("uptake", "growth"), [[F(1, 10), F(1, 3)]])


def test_a_decimal_comma_leaves_the_numbers_of_a_sheet_alone(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [["1,5", 4.125], [1e-7, 2.5e-9]])
    assert rr.read(path, decimal=",") == rr.matrix("1.5 4.125; 1e-7 2.5e-9")


def test_comments_survive_a_spreadsheet(tmp_path):
    A = rr.matrix([[0, 1, 2], [3, 4, 5]], field=rr.GF(256, modulus=0x11B))
    rows = [line.split(",") for line in dumps(A, "csv").splitlines()]
    padded = "".join(",".join([*row, "", ""][:3]) + "\r\n" for row in rows)
    for again in (csv(padded), rr.read(workbook(tmp_path / "a.xlsx", rows))):
        assert whole(again) == whole(A)


def test_xlsx_sheets(tmp_path):
    with pytest.warns(rr.ReadingWarning, match="the sheet 'tab1' was read"):
        assert rr.read(workbook(tmp_path / "a.xlsx", [["Cover"]], [[5]])).tolist() == [[5]]
    path = workbook(tmp_path / "a.xlsx", [[1]], [[1 / 3]])
    with pytest.warns(rr.ReadingWarning, match="--sheet.* tab0, tab1"):
        assert rr.read(path).tolist() == [[1]]
    assert rr.read(path, sheet="tab1").field == rr.read(path, sheet=2).field == rr.RR
    with pytest.raises(rr.InputError, match="no sheet 'other'"):
        rr.read(path, sheet="other")


@pytest.mark.parametrize(
    ("cell", "message"), [("=A1+1", "no stored value"), (datetime.date(2024, 1, 2), "is a date")]
)
def test_xlsx_cells_that_are_no_numbers(tmp_path, cell, message):
    with pytest.raises(rr.InputError, match=f"row 2, column 2: .*{message}"):
        rr.read(workbook(tmp_path / "a.xlsx", [[1, 2], [3, cell]]))
