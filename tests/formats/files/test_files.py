"""The formats of other programs, read and written."""

import csv
import datetime
import gzip
import io
import itertools
import json
import os
import pickle
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import sympy
from scipy import sparse

import rowreduce as rr
from rowreduce.formats.files.paths import WRITE_FORMATS
from rowreduce.formats.files.reading import read_bytes
from rowreduce.formats.saving import dumps

SAMPLES = Path(__file__).parents[2] / "stored"
MTX = "%%MatrixMarket matrix coordinate integer general\n"
ALIST = "3 2\n2 2\n1 2 1\n2 2\n1 0\n1 2\n2 0\n1 2\n2 3\n"
HB = f"""{"A title":72}KEY
             3             1             1             1             0
RSA                        2             2             3             0
(3I2)           (3I1)           (1P,3D10.3)
 1 3 4
122
 1.500D+00-2.000D-01 3.000-100
"""


def read(text, **options):
    return read_bytes(text.encode(), **options)


@pytest.mark.parametrize("layout", [np.asarray, sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize("scale", [1, 0.1, 0.1 + 0.3j])
def test_matrix_market_from_scipy(tmp_path, layout, symmetry, scale):
    M = np.random.default_rng(5).integers(-3, 4, (5, 5)) * scale
    array = (
        M
        + {"general": 0, "symmetric": M.T, "skew-symmetric": -M.T, "hermitian": M.conj().T}[
            symmetry
        ]
    )
    scipy.io.mmwrite(tmp_path / "a.mtx", layout(array), symmetry=symmetry)
    A = rr.read(tmp_path / "a.mtx")
    assert (A.field, A.tolist()) == (rr.matrix(array).field, array.tolist())


def test_matrix_market_exact_entries():
    assert read(MTX + f"1 2 1\n1 2 {2**70 + 1}\n").tolist() == [[0, 2**70 + 1]]
    assert read(MTX.replace("integer", "pattern") + "1 2 1\n1 2\n").tolist() == [[0, 1]]
    modular = read(MTX + "% Field: GF(7)\n1 1 1\n1 1 -1\n")
    assert (modular.field, modular.tolist()) == (rr.GF(7), [[6]])
    real = MTX.replace("integer", "real") + "1 1 1\n1 1 1.00000000000000000001D0\n"
    assert read(real, field="QQ")[0, 0] == 1 + F(1, 10**20)
    with pytest.warns(rr.ReadingWarning, match="line 4: .* added up"):
        assert read(MTX + "1 1 2\n1 1 2\n1 1 3\n").tolist() == [[5]]


@pytest.mark.parametrize(
    ("text", "entries"),
    [
        (MTX + "2 2 1\n2 1 5\n", [[0, 0], [5, 0]]),
        ("2 2 M\n1 1 1/2\n2 2 -3\n0 0 0", [[F(1, 2), 0], [0, -3]]),
        (ALIST, [[1, 1, 0], [0, 1, 1]]),
        (ALIST.replace(" 0", ""), [[1, 1, 0], [0, 1, 1]]),
        (HB, [[1.5, -0.2], [-0.2, 3e-100]]),
        ('{"matrix": [[1, "1/2"]], "field": "GF(3)", "rank": 1}', [[1, 2]]),
        ('{"r": {"a": 0.1}, "s": {"b": 1e2}}', [[F(1, 10), 0], [0, 100]]),
        ('{"columns": ["a"], "index": [0], "data": [[4]]}', [[4]]),
    ],
    ids=["mtx", "sms", "alist", "unpadded", "hb", "result", "nested", "pandas"],
)
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: gzip.compress((text + "\n\n").encode("utf-8-sig")),
        lambda text: f"```\n{text}\n```\n".encode(),
    ],
    ids=["plain", "windows", "gzip", "fenced"],
)
def test_content_tells_the_format(text, entries, saved):
    assert read_bytes(saved(text), name="misleading.csv").tolist() == entries


def test_alist_with_rows_first():
    assert read(ALIST, rows_first=True).tolist() == [[1, 0], [1, 1], [0, 1]]
    tall = dumps(read(ALIST).T, "alist")
    with pytest.warns(rr.ReadingWarning, match=r"rows_first=True \(--rows-first\)"):
        assert read(tall).shape == (3, 2)
    assert read(tall, rows_first=False).shape == (3, 2)


def test_harwell_boeing_from_scipy(tmp_path):
    array = sparse.random_array((9, 9), density=0.4, random_state=6, format="csc")
    scipy.io.hb_write(tmp_path / "a.rua", array)
    assert rr.read(tmp_path / "a.rua").tolist() == array.toarray().tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "2 2 2\n1 1 1\n", "line 3: .* calls for 2 entries, but the file ends after 1"),
        (MTX + "2 2 1\n1 1 1\n\n2 2 1\n", "line 5: .* has 2"),
        (MTX + "2 2 2\n1 1 1\n2 2", "line 4: expected 3 numbers but found 2"),
        (MTX + "2 2 2\n1 1 1\n% note\n3 1 1\n", "line 5: .* out of range"),
        (MTX + "2 2 1\n0 1 1\n", "line 3: .* counted from 1"),
        (MTX + "2 2 1\n1 1 1.5\n", "line 3: '1.5' is not an integer"),
        (MTX + "2 2\n", "line 2: expected the numbers of rows, columns, entries"),
        (MTX.replace("integer", "real") + "1 1 1\n1.5 1 1\n", "line 3: '1.5' is not the number"),
        (MTX.replace("integer", "real") + "1 1 1\n1 1 nan\n", "line 3: 'nan' is not a finite"),
        (MTX.replace("general", "symmetric") + "2 2 2\n1 2 1\n2 1 1\n", "line 4: .* twice"),
        (MTX.replace("general", "skew-symmetric") + "2 2 1\n1 1 1\n", "line 3: .* cannot be"),
        (MTX.replace("general", "round"), "line 1: expected a banner"),
        (MTX + "% Field: GF(8) Format: PowerInt\n1 1 0\n", "PowerInt"),
        ("2 2 M\n1 1 1\n2 2 1\n", "line 3: the file ends before"),
        ("2 2 M\n1 3 1\n0 0 0\n", "line 2: .* out of range"),
        (ALIST[:-4], "line 8: the file ends before"),
        (ALIST + "1\n", "line 10: there are more entries"),
        (ALIST.replace("2 3\n", "2 4\n"), "line 9: 4 is out of range"),
        (ALIST.replace("2 3\n", "1 3\n"), "line 6: .* does not agree"),
        (HB[: HB.index(" 1.500")], "line 6: the file ends before"),
        (HB[:-3], "line 7: "),
        (HB.replace("122", "132"), "line 6: .* out of range"),
        ('{"matrix": [[1,\n2', "line 2, character 2"),
        ('{"r": {"a": 1, "a": 2}}', "appears twice"),
        ('{"A": [[1]], "B": [[2]]}', "--variable"),
        ('{"format": "rowreduce-matrix", "version": 2}', "upgrade"),
    ],
    ids=lambda text: text[-25:],
)
def test_errors_give_the_line(text, message):
    with pytest.raises(rr.InputError, match=message):
        read(text)


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def test_numpy_files():
    array = np.arange(6).reshape(2, 3)
    for data in (
        saved(np.save, np.asfortranarray(array.astype(">u2"))),
        saved(np.savez_compressed, H=array, size=6, title="text"),
        *(
            saved(sparse.save_npz, sparse.coo_array(array).asformat(f))
            for f in ("coo", "csr", "csc", "bsr", "dia")
        ),
    ):
        assert read_bytes(data).tolist() == array.tolist()
    several = saved(np.savez, A=array, B=array.T)
    assert read_bytes(several, variable="B").shape == (3, 2)
    with pytest.raises(rr.InputError, match=r"--variable\) from A \(2×3\), B \(3×2\)"):
        read_bytes(several)
    with pytest.raises(rr.InputError, match="cut short"):
        read_bytes(saved(np.save, array)[:-1])


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
def test_matlab_files(options):
    array = np.array([[1.5, 0], [2j, 3]])
    for value in (array, sparse.csc_array(array)):
        data = saved(scipy.io.savemat, {"A": value, "n": 2.0, "name": "text"}, **options)
        assert read_bytes(data, name="a.mat").tolist() == array.tolist()


def test_matlab_structs():
    model = {"S": np.eye(2), "G": np.ones((3, 3)), "mets": np.array(["h2o", "co2"], object)}
    data = saved(scipy.io.savemat, {"model": model})
    assert read_bytes(data).rows == ("h2o", "co2")
    assert (
        read_bytes(data, variable="G").shape == read_bytes(data, variable="model.G").shape == (3, 3)
    )
    with pytest.raises(rr.InputError, match=r"--variable\) from A .*, outer.inner.B"):
        read_bytes(saved(scipy.io.savemat, {"A": np.eye(2), "outer": {"inner": {"B": np.eye(2)}}}))


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    array = np.array([[Trap()]])
    for data in (saved(np.save, array), saved(np.savez, A=array), pickle.dumps(array)):
        with pytest.raises(rr.InputError, match="pickle"):
            read_bytes(data)
    assert not (tmp_path / "sprung").exists()


ALL = set(WRITE_FORMATS)
TEXTUAL = {"text", "csv", "tsv", "json", "latex"}
AWKWARD = ["=SUM(A1)", "<b>&_%$", 'a,"b";\tc', "# 1", "12", "", " x ", "two\nlines", "'é中"]
# Each matrix with the formats that must hold it; the others must refuse.
WRITTEN = {
    "integers": (lambda: rr.matrix([[1, -2, 0], [0, 5, 6]]), ALL - {"alist"}),
    "single": (lambda: rr.matrix([[-7]]), ALL - {"alist"}),
    "column": (lambda: rr.matrix([[1], [0], [3]]), ALL - {"alist"}),
    "like an alist": (lambda: rr.matrix([[2, 2], [1, 1], [1, 1], [1, 1]]), ALL - {"alist"}),
    "huge": (lambda: rr.matrix([[7**9000, -1]]), ALL - {"alist", "npy"}),
    "fractions": (lambda: rr.matrix("1/3 -2 | 5"), TEXTUAL | {"sms"}),
    "decimals": (lambda: rr.matrix("0.1 1/1073741824; -2.5 3"), TEXTUAL | {"sms", "mtx"}),
    "floats": (lambda: rr.matrix([[0.5, -1e-300], [1 / 3, 2e22]]), ALL - {"alist", "sms"}),
    "round floats": (lambda: rr.matrix([[0.0, 1.0]]), ALL - {"alist", "sms"}),
    "complex": (lambda: rr.matrix([[1e-7 - 2j, -1j, 3]]), ALL - {"alist", "sms"}),
    "random complex": (
        lambda: rr.matrix(np.random.default_rng(8).normal(size=(6, 12)).view(complex)),
        ALL - {"alist", "sms"},
    ),
    "a formula for a label": (lambda: rr.matrix([[1, 2]], rows=["=A1"]), ALL - {"alist"}),
    "bits": (lambda: rr.matrix([[1, 0, 1, 0], [0, 0, 0, 0]], field="GF(2)"), ALL),
    "residues": (lambda: rr.matrix([[1, 6]], field="GF(7)"), ALL - {"alist"}),
    "large prime": (lambda: rr.matrix([[-1]], field=rr.GF(2**89 - 1)), ALL - {"alist", "npy"}),
    "extension": (lambda: rr.matrix([[1, 200]], field=rr.GF(256, modulus=0x11B)), ALL - {"alist"}),
    "ZZ": (lambda: rr.matrix([[1, -2], [0, 5]], field="ZZ"), ALL - {"alist"}),
    "long ZZ": (lambda: rr.matrix([[-(2**70), 0, 0]], field="ZZ"), ALL - {"alist", "npy"}),
    "Z/4": (lambda: rr.matrix([[1, 2, 3]], field="Z/4", rows=["row"]), ALL - {"alist"}),
    "sparse Z/26": (lambda: rr.matrix(sparse.eye_array(110), field="Z/26"), ALL - {"alist"}),
    "Z/2^64": (lambda: rr.matrix([[-1, 2]], field="Z/2^64"), ALL - {"alist"}),
    "Z/10^30": (lambda: rr.matrix([[-1]], field="Z/10^30"), ALL - {"alist", "npy"}),
    "empty ZZ": (lambda: rr.matrix([[], []], field="ZZ"), ALL - {"alist"}),
    "real complex": (lambda: rr.matrix([[1, 0.5]], field="CC"), ALL - {"alist", "sms"}),
    "like pandas' header": (lambda: rr.matrix([[0, 1, 2], [5, 6, 1]]), ALL - {"alist"}),
    "symbolic": (lambda: rr.matrix("a x1 mass_x; (λ-1)/(x_2+1) sqrt(2)*I+pi exp(-t)"), TEXTUAL),
    "like a header": (lambda: rr.matrix("foo bar; 1 2"), TEXTUAL),
    "like sms": (lambda: rr.matrix("1 2 M; 1 1 1; 0 0 0"), TEXTUAL),
    "symbolic numbers": (lambda: rr.matrix([[1, 2]], field="symbolic"), TEXTUAL),
    "a symbol called I": (lambda: rr.matrix([[sympy.Symbol("I")]]), set()),
    "sparse": (lambda: rr.matrix(sparse.eye_array(110, 120, dtype=int), field="GF(2)"), ALL),
    "no rows": (lambda: rr.matrix(np.zeros((0, 3)), columns="abc"), ALL - {"alist", "sms"}),
    "no columns": (lambda: rr.matrix([[], []]), ALL - {"alist"}),
    "labels": (lambda: rr.matrix([[1] * 9] * 9, rows=AWKWARD, columns=AWKWARD), ALL - {"alist"}),
    "row labels": (lambda: rr.matrix([[1], [2]], rows=[(1, "a"), 2]), ALL - {"alist"}),
    "equations": (lambda: rr.matrix("x + y = 1; x - y = 2"), ALL - {"alist"}),
}


@pytest.mark.filterwarnings("ignore:.*read as column labels")
@pytest.mark.parametrize("format", WRITE_FORMATS)
@pytest.mark.parametrize("case", WRITTEN)
def test_reading_back_gives_the_same_matrix_or_the_write_is_refused(tmp_path, case, format):
    make, formats = WRITTEN[case]
    A, path = make(), tmp_path / f"a.{format}"
    if format not in formats:
        with pytest.raises(rr.InputError, match=r"cannot hold|would not read back"):
            rr.write(A, path)
        assert not list(tmp_path.iterdir())
        return
    rr.write(A, path)
    B = rr.read(path)
    assert (B.field, B.shape, B.rows, B.columns) == (A.field, A.shape, A.rows, A.columns)
    assert B.tolist() == A.tolist()


def test_other_programs_read_what_is_written(tmp_path):
    for rows in ([[1, 0, 0], [0, 0, 2]], [[1, 2, 3], [4, 5, 6]]):
        A = rr.matrix(rows, field="GF(7)", rows="pq")
        for name in ("a.mtx.gz", "a.npy", "a.txt"):
            rr.write(A, tmp_path / name)
        assert sparse.coo_array(scipy.io.mmread(tmp_path / "a.mtx.gz")).toarray().tolist() == rows
        assert (
            np.load(tmp_path / "a.npy").tolist() == np.loadtxt(tmp_path / "a.txt").tolist() == rows
        )


def test_a_label_is_never_a_formula():
    A = rr.matrix([[1, 2]], rows=["=1+1"], columns=["@SUM(A1)", "-total-"])
    cells = list(csv.reader(io.StringIO(dumps(A, "csv"))))
    assert cells == [["", "'@SUM(A1)", "'-total-"], ["'=1+1", "1", "2"]]


@pytest.mark.parametrize("format", ["mtx", "sms", "alist", "json"])
def test_sparse_matrices_are_never_dense_on_the_way(monkeypatch, format):
    A = rr.matrix(sparse.eye_array(3000, dtype=int), field="GF(2)")
    monkeypatch.setattr(rr.limits, "dense_bytes", 100_000)
    assert (read(dumps(A, format)).to_scipy() != A.to_scipy()).nnz == 0


def test_json_keeps_labels_of_every_common_kind():
    labels = ["a", None, True, 2, 10**30, 0.5, 1j, F(1, 3), b"\0", (1, ("b",)), frozenset({1, "c"})]
    labels += [datetime.date(2020, 1, 2), datetime.datetime(2020, 1, 2, 3), sympy.Symbol("x")]
    again = read(dumps(rr.matrix([[0] * len(labels)], columns=labels), "json"))
    assert [(type(label), label) for label in again.columns] == [(type(x), x) for x in labels]
    with pytest.raises(rr.InputError, match="label of type object"):
        dumps(rr.matrix([[1]], rows=[object()]), "json")


def test_json_version_1_still_opens():
    A = rr.read(SAMPLES / "version1.json")
    assert (A.field, A.tolist()) == (rr.GF(8, modulus=0b1101), [[1, 0, 5], [7, 2, 0]])
    assert (A.rows, A.columns) == ((("check", 1), F(1, 2)), ("x", 7, datetime.date(2020, 2, 29)))
    assert json.loads(dumps(A, "json")) == json.loads((SAMPLES / "version1.json").read_bytes())
    B = rr.read(SAMPLES / "version1-sparse.json")
    assert (B.shape, B[0, 299], B[199, 0]) == ((200, 300), F(-1, 3), 2**64 + 1)


def test_json_keeps_single_precision():
    A = rr.matrix(np.array([[0.1, 0.3], [0.3, 0.9]], np.float32))
    assert rr.rank(read(dumps(A, "json"))) == rr.rank(A) == 1


@pytest.mark.parametrize("shape", [(1, 2), (1, 3), (2, 2), (3, 2), (2, 3)])
def test_plain_rows_are_never_taken_for_an_alist(shape):
    for entries in itertools.product((0, *range(2, shape[1] + 1)), repeat=shape[0] * shape[1]):
        rows = np.reshape(entries, shape).tolist()
        assert read("".join(" ".join(map(str, row)) + "\n" for row in rows)).tolist() == rows
