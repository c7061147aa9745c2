"""Files that look like one thing and mean another: Octave, Fortran formats, workbooks, alists."""

import datetime
import io
import pickle
import zipfile
from fractions import Fraction as F

import numpy as np
import pytest
import scipy.io
from samples import needs_kernels
from scipy import sparse

import rowreduce as rr
from rowreduce.formats.files import matrix_market, plain_triplets
from rowreduce.formats.files.reading import read_bytes
from rowreduce.formats.options import Options

CREATED = "# Created by Octave 9.2.0, Mon Jan 05 10:00:00 2026 UTC <me@here>\n"


def read(text, **options):
    return read_bytes(text.encode(), **options)


def octave(name, kind, body, **keys):
    head = "".join(f"# {key}: {value}\n" for key, value in keys.items())
    return f"# name: {name}\n# type: {kind}\n{head}{body}\n\n\n"


@pytest.mark.parametrize(
    ("kind", "keys", "body", "field", "entries"),
    [
        ("matrix", {"rows": 2, "columns": 2}, " 1 2\n 3 0.5", "QQ", [[1, 2], [3, F(1, 2)]]),
        ("global matrix", {"rows": 1, "columns": 1}, " 0.10000000000000001", "RR", [[0.1]]),
        ("matrix", {"rows": 2, "columns": 0}, "", "QQ", [[], []]),
        ("float matrix", {"rows": 1, "columns": 2}, " 1 0.5", "RR", [[1, 0.5]]),
        ("complex matrix", {"rows": 1, "columns": 2}, " (1,-2) (3,0)", "CC", [[1 - 2j, 3]]),
        ("int32 matrix", {"ndims": 2}, " 2 3\n1\n2\n3\n4\n5\n6", "QQ", [[1, 3, 5], [2, 4, 6]]),
        ("bool matrix", {"ndims": 2}, " 2 2\n 1\n 1\n 0\n 1", "QQ", [[1, 0], [1, 1]]),
        ("uint64 scalar", {}, str(2**64 - 1), "QQ", [[2**64 - 1]]),
        ("diagonal matrix", {"rows": 2, "columns": 3}, "4\n5", "QQ", [[4, 0, 0], [0, 5, 0]]),
        (
            "permutation matrix",
            {"size": 3, "orient": "c"},
            "2\n3\n1",
            "QQ",
            [[0, 0, 1], [1, 0, 0], [0, 1, 0]],
        ),
        ("sparse matrix", {"nnz": 1, "rows": 2, "columns": 2}, "2 1 5", "QQ", [[0, 0], [5, 0]]),
        ("sparse matrix", {"nnz": 0, "rows": 1, "columns": 2}, "", "QQ", [[0, 0]]),
        (
            "sparse complex matrix",
            {"nnz": 1, "rows": 1, "columns": 2},
            "1 2 (0,1e-3)",
            "CC",
            [[0, 0.001j]],
        ),
        ("double_range", {}, "# base, limit, increment\n1 8 3", "QQ", [[1, 4, 7]]),
    ],
)
def test_octave_types(kind, keys, body, field, entries):
    text = octave("A", kind, body, **keys)
    for A in (
        read(text),
        read((CREATED + text).replace("\n", "\r\n"), format="mat"),
        rr.matrix(text),
    ):
        assert (A.field.name, A.tolist()) == (field, entries)


def test_octave_variables():
    square = {"rows": 2, "columns": 2}
    text = (
        octave("title", "string", "1 2", elements=1, length=3)
        + octave("model", "scalar struct", " 1 1\n# length: 2", ndims=2)
        + octave("parts", "cell", "", rows=1, columns=1)
        + octave("<cell-element>", "scalar", "7")
        + octave("S", "matrix", " 1 2\n 3 4", **square)
        + octave("b", "matrix", " 5\n 6", rows=2, columns=1)
    )
    assert read(text).tolist() == read(text, variable="model.S").tolist() == [[1, 2], [3, 4]]
    assert read(text, variable="b").tolist() == [[5], [6]]
    with pytest.raises(rr.InputError, match=r"--variable\) from model.S \(2×2\), B"):
        read(text + octave("B", "matrix", " 1 0\n 0 1", **square))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (octave("A", "matrix", " 1 2", rows=2, columns=2), "calls for 4 numbers, but has 2"),
        (octave("A", "matrix", " 1 NA", rows=1, columns=2), "'NA', which is not a finite"),
        (octave("A", "matrix", " 1 1 2\n 1\n 2", ndims=3), "has 3 dimensions"),
        (octave("A", "matrix", " 1", rows=1), "size"),
        (octave("A", "sparse matrix", "3 1 1", nnz=1, rows=2, columns=2), "out of range"),
        (octave("A", "string", "1 2", elements=1, length=3), "Octave's string 'A' is not"),
        ("Octave-1-L\0\1", "Octave's binary format"),
        ("3 2 4\n2 2\n1 2 1\n2 2\n1 3\n1 1 2 2\n2 1\n1 3 2 1\n2 2 3 1\n", r"non-binary.*GF\(4\)"),
        ("3 2 64\n1 2 1\n2 2\n1 30 2 0\n2 5 3 1\n", r"non-binary.*GF\(64\)"),
        ("3 2\n4\n2 2\n1 2 1\n2 2\n1 3\n1 1 2 2\n2 1\n1 3 2 1\n2 2 3 1\n", r"non-binary.*GF\(4\)"),
        ("3 2\n2 2\n1 2 1\n2 2\n1 3 0 0\n1 1 2 2\n2 1 0 0\n1 3 2 1\n2 2 3 1\n", "non-binary"),
    ],
    ids=lambda text: text[-20:],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(rr.InputError, match=message):
        read(text)


def harwell_boeing(format, values, count=2, indices="(2I5)"):
    rows = [f"{i + 1:5}{i + 2:5}"[: 5 * (count - i)] for i in range(0, count, 2)]
    lengths = (1, len(rows), values.count("\n") + 1)
    return "\n".join(
        [
            "A title",
            "".join(f"{n:14}" for n in (sum(lengths), *lengths, 0)),
            f"{'RRA':14}{count:14}{1:14}{count:14}{0:14}",
            f"{indices:16}{indices:16}{format:20}",
            f"{1:5}{count + 1:5}",
            *rows,
            values + "\n",
        ]
    )


@pytest.mark.parametrize(
    ("format", "values", "expected"),
    [
        ("(2(1PF10.3))", "    15.000   -25.000", "1.5 -2.5"),
        ("(1P,2(F10.3))", "     15000  -2.5E+00", "1.5 -2.5"),
        ("(-2P2F10.3)", "     0.015    -0.025", "1.5 -2.5"),
        ("(1P2E10.2)", "  1.50E+00 -2.50D-01", "1.5 -0.25"),
        ("(0P2F10.3)", "     1.500    -2.500", "1.5 -2.5"),
        ("(2F5.2)", "  150 -250", "1.5 -2.5"),
        ("(2I5.1)", "   15  -25", "15 -25"),
        ("(2(1X,F4.1))", "*12.5*-2.5", "12.5 -2.5"),
        ("(F4.1,1P,F4.2)", "  15 250\n 1.5", "1.5 0.25 0.15"),
        ("(F4.0,(F4.1))", "  15  25\n  35", "15 2.5 3.5"),
        ("(2ES12.3E3)", "  1.500E+000 -2.500E-001", "1.5 -0.25"),
        ("(3E8.1)", " 1.5E 01        -2.5-001", "15 0 -0.25"),
        ("(2 F 4 . 1)", " 1.5-2.5 CARD0001", "1.5 -2.5"),
    ],
)
@pytest.mark.parametrize("indices", ["(2I5)", "(2I5.1)", "(2(I5.3))"])
def test_harwell_boeing_gives_what_fortran_reads(format, values, expected, indices):
    text = harwell_boeing(format, values, len(expected.split()), indices)
    assert read(text, field="QQ").T.tolist() == [list(map(F, expected.split()))]
    assert read(text).T.tolist() == [list(map(float, expected.split()))]


@pytest.mark.parametrize("format", ["(BZ,2F5.1)", "(2A5)", "(2X)", "(999(999(999F5.1)))"])
def test_other_fortran_formats_are_refused(format):
    with pytest.raises(rr.InputError, match="line 4: cannot read the Fortran format"):
        read(harwell_boeing(format, "  1.5  2.5"))


def workbook(stored, calculate_on_load, calculate_on_save=None):
    """1, and two formulas whose stored results are these."""
    openpyxl = pytest.importorskip("openpyxl")
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append([1, "=A1-1", "=A1+1"])
    book.calculation.fullCalcOnLoad = calculate_on_load
    book.calculation.calcOnSave = calculate_on_save
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            content = (
                source.read(name).decode().replace("<v />", "<v></v>").replace("<v/>", "<v></v>")
            )
            for value in stored:
                content = content.replace("</f><v></v>", f"</f><v>{value}</v>", 1)
            target.writestr(name, content)
    return changed.getvalue()


def test_formulas_that_were_never_calculated():
    with pytest.raises(rr.InputError, match="row 1, column 2: the formula '=A1-1' was never calc"):
        read_bytes(workbook([0, 0], True))
    with pytest.raises(rr.InputError, match="was never calculated"):
        read_bytes(workbook([0, 0], None, calculate_on_save=False))
    with pytest.raises(rr.InputError, match=r"column 3: the formula .* has no stored value"):
        read_bytes(workbook([0], None))
    with pytest.warns(rr.ReadingWarning, match="may never have been calculated"):
        assert read_bytes(workbook([0, 2], True)).tolist() == [[1, 0, 2]]
    assert read_bytes(workbook([0, 0], None)).tolist() == [[1, 0, 0]]
    assert read_bytes(workbook([3, 2], True)).tolist() == [[1, 3, 2]]


def sheet_of(rows, date_format):
    openpyxl = pytest.importorskip("openpyxl")
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active.iter_rows() for cell in row if cell.is_date):
        cell.number_format = date_format
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("date_format", ["d-mmm", "mmm-yy", "yyyy-mm-dd"])
def test_fractions_that_became_dates(date_format):
    dates = [datetime.datetime(2026, 1, day) for day in (2, 3, 4)]
    first, last = [[date, 1, 2] for date in dates], [[1, 2, date] for date in dates]
    top, heading = [dates, [1, 2, 3], [4, 5, 6]], ["x", "y", "b"]
    for rows in (
        first,
        last,
        top,
        [heading, *first],
        [heading, *last],
        [["a", "b", "share"], *last],
    ):
        with pytest.raises(rr.InputError, match="is a date"):
            read_bytes(sheet_of(rows, date_format))
    labels = ("2026-01-02", "2026-01-03", "2026-01-04")
    assert read_bytes(sheet_of(first, date_format), labels=True).rows == labels
    assert read_bytes(sheet_of([["date", "cost", "gain"], *first], date_format)).rows == labels


@pytest.mark.parametrize("format", ["text", "csv", "tsv", "json", "mtx", "npy", "latex"])
@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
def test_files_keep_single_precision(tmp_path, format):
    single = rr.matrix(np.array([[0.1, 0.3], [0.7, 2.1]], np.float32))
    for A in (single, single @ [[1 / 3, 0], [0, 1 / 7]], rr.matrix(single, field="CC")):
        rr.write(A, tmp_path / "a", format=format)
        again = rr.read(tmp_path / "a")
        assert (again.field, again.tolist(), rr.rank(again)) == (A.field, A.tolist(), 1)


def test_a_ring_too_large_to_name_is_pickled_but_not_written(tmp_path):
    A = rr.matrix([[-1]], field=rr.Zmod(2**20000))
    assert pickle.loads(pickle.dumps(A))[0, 0] == 2**20000 - 1
    with pytest.raises(rr.InputError, match="pickle the matrix"):
        rr.write(A, tmp_path / "a.json")


def test_labels_are_lost_in_an_alist_with_a_warning(tmp_path):
    A = rr.matrix([[1, 0, 1]], field="GF(2)", columns="abc")
    with pytest.warns(rr.ReadingWarning, match="labels, so they are lost"):
        rr.write(A, tmp_path / "a.alist")
    assert rr.read(tmp_path / "a.alist").tolist() == A.tolist()


@pytest.mark.parametrize("shape", [(1, 60_000), (3000, 2000), (60_000, 1)])
@pytest.mark.parametrize("scale", [7, 1e-3, 1j / 3])
@needs_kernels
def test_large_matrix_market_files_in_any_order(monkeypatch, shape, scale):
    monkeypatch.setattr(plain_triplets, "_PIECE", 300_000)
    rng = np.random.default_rng(3)
    places = np.divmod(rng.choice(shape[0] * shape[1], 40_000, replace=False), shape[1])
    entries = sparse.coo_array((rng.integers(-50, 50, 40_000) * scale, places), shape)
    scipy.io.mmwrite(stream := io.BytesIO(), entries)
    A = matrix_market.read_plain(stream.getvalue(), Options())
    assert A.to_scipy().nnz == entries.count_nonzero()
    assert A.to_scipy().has_canonical_format and (A.to_scipy() != entries).nnz == 0


@pytest.mark.filterwarnings("ignore::rowreduce.ReadingWarning")
@needs_kernels
def test_the_compiled_reader_agrees_with_the_general_one(monkeypatch):
    def outcome(text, field):
        try:
            A = read(text, field=field)
        except rr.RowReduceError as error:
            return str(error)
        return A.field, A.tolist()

    rng = np.random.default_rng(4)
    words = "1 1 1 2 2 2 3 0 -1 +2 1.5 -.5e1 2. 1D3 1e 1e999 1e-999 5e-324 nan 0x1 1,5 1/2 --1 %"
    words = [*words.split(), "9" * 19, "0.1" + "7" * 30]
    for _ in range(250):
        kind = rng.choice(["real", "integer", "complex", "pattern"])
        symmetry = rng.choice(["general", "general", "symmetric", "skew-symmetric", "hermitian"])
        lines = [f"%%MatrixMarket matrix coordinate {kind} {symmetry}", "2 2 2"]
        for _ in range(rng.choice([2, 2, 2, 2, 1, 3])):
            pool = words if rng.random() < 0.3 else words[:6]
            width = {"complex": 4, "pattern": 2}.get(kind, 3) + (rng.random() < 0.05)
            line = [*rng.choice(words[:6], 1), *rng.choice(pool, width - 1)]
            lines.append(rng.choice([" ", "\t ", " "]).join(line))
        text = rng.choice(["\n", "\r\n", " \n\n"]).join(lines) + rng.choice(["", "\n", " \n \n"])
        field = rng.choice([None, None, "QQ", "GF(5)", "CC", "Z/4"])
        monkeypatch.setattr(plain_triplets, "HAS_KERNELS", False)
        expected = outcome(text, field)
        monkeypatch.undo()
        assert outcome(text, field) == expected, text
