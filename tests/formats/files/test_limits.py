"""Runaway and damaged input ends in our own errors."""

import gzip
import io
import os
import random
import subprocess
import sys
import zipfile

import numpy as np
import pytest
import scipy.io
from scipy import sparse

import rowreduce as rr
from formats.files.test_files import ALIST, HB, MTX, SAMPLES, saved
from rowreduce.formats.files.reading import read_bytes
from rowreduce.support.limits import Limits, _from_environment

BILLION = "1000000000 1000000000"
ROUNDS = int(os.environ.get("ROWREDUCE_FUZZ_ROUNDS", "100"))


def npy_claiming(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


RUNAWAY = {
    "tower": "9^9^9^9",
    "repeated power": "((9^9999)^9999)^9999",
    "exponent": "1e999999999",
    "small exponent": "1e-" + "9" * 5000,
    "in an equation": "9^9^9^9 x = 1",
    "degree": "((x+1)^1000+1)^1000",
    "terms of a power": "(a+b+c+d+f+g)^999",
    "terms of a product": "".join(f"(x{i}+1)" for i in range(40)),
    "power with a name": "2^(k+10^9)",
    "exponentials": "exp(exp(exp(exp(9))))",
    "root": "sqrt(9^99999+1)",
    "round brackets": "(" * 3000 + "1" + ")" * 3000,
    "square brackets": "[" * 3000 + "1" + "]" * 3000,
    "brackets in an entry": "1+" + "(" * 3000 + "1" + ")" * 3000,
    "brackets in a cell": "1,2\n3," + "{" * 3000 + "1" + "}" * 3000,
    "powers": "1" + "^1" * 3000,
    "roots": "√" * 3000 + "2",
    "json": '{"a":' * 10**6 + "1" + "}" * 10**6,
    "json exponent": '{"matrix": [[1e999999999]]}',
    "mtx array": f"%%MatrixMarket matrix array real general\n{BILLION}\n1\n",
    "mtx coordinate": f"{MTX}{BILLION} 1\n1 1 1\n",
    "mtx exponent": f"{MTX}1 1 1\n1 1 1e999999999\n",
    "sms": f"{BILLION} M\n0 0 0\n",
    "json shape": '{"format": "rowreduce-matrix", "shape": [1000000000, 1], "entries": []}',
    "npy": npy_claiming((10**9, 10**9)),
}


@pytest.mark.parametrize("name", RUNAWAY)
def test_runaway_input_is_refused(name):
    data = RUNAWAY[name]
    with pytest.raises(rr.LimitError):
        read_bytes(data if isinstance(data, bytes) else data.encode())


def test_unpacked_size_is_limited(monkeypatch):
    array = np.zeros((300, 300))
    monkeypatch.setattr(rr.limits, "decompressed_bytes", 100_000)
    workbook = io.BytesIO()
    with zipfile.ZipFile(workbook, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 200_000)
    for data in (
        gzip.compress(b"0 " * 100_000),
        saved(np.savez_compressed, array),
        saved(scipy.io.savemat, {"A": array}, do_compression=True),
        workbook.getvalue(),
    ):
        with pytest.raises(rr.LimitError, match="ROWREDUCE_MAX_DECOMPRESSED_BYTES"):
            read_bytes(data)


def test_limits_can_be_raised(monkeypatch):
    monkeypatch.setattr(rr.limits, "exponent", 10**6)
    assert rr.matrix("1e200000")[0, 0] == 10**200_000
    code = "import rowreduce; print(rowreduce.limits.nesting)"
    environment = os.environ | {"ROWREDUCE_MAX_NESTING": "1e3"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"1000"


TEXTS = [
    "A = [1 -2/3 4e2; 5+2i k^2 sqrt(2) | 7]",
    "np.array([[1., 2.], [3, Fraction(1, 2)]], dtype=float)",
    r"\left[\begin{array}{c|c} \frac{1}{2} & \sqrt[3]{x_{1}} \\ \sin\theta & 1 \end{array}\right]",
    "| | a | b |\n|-|-|-|\n| r | ½ | −2 |",
    "2x + ky = 1; (x_1 - y)/2 = 3.5z",
    'Title\n\nname,"a,b",c\nfoo,1.5,2\nbar,3,"1,234.5"\n',
    '# Field: GF(7)\n# Row labels: ["a", {"tuple": [1]}]\n1;2,5\n3;4\n',
    "# Shape: 0 x 3\n",
    "Inverse over GF(7)\n    x   y\nr [ 1 | 2 ]\ns [ 3 | 4 ]\n",
    "1 -2 30; 4 5 -6",
    MTX + "2 2 2\n1 1 5\n2 1 -3\n",
    "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2.5 1\n3 0\n",
    "2 2 M\n1 1 1/2\n2 2 -3\n0 0 0\n",
    ALIST,
    HB,
    *(path.read_text("utf-8") for path in sorted(SAMPLES.glob("*.json"))),
]
PIECES = [
    *"0123456789 \n\t,;|.-+*/^=()[]{}\"'\\#%&_eixI²½√٣\0",
    "99999",
    "1e9",
    "null",
    "[]",
    "exp",
]


def mutated(rng, data, pieces):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 2, 8, len(data)])
        data = (
            data[:start]
            + rng.choice([data[:0], data[start:end] * 2, *rng.sample(pieces, 3)])
            + data[end:]
        )
    return data


def outcome(read, data):
    try:
        A = read(data)
    except rr.RowReduceError:
        return "refused"
    except Exception as error:
        pytest.fail(f"{error!r} from {data!r}")
    return type(A).__name__


@pytest.mark.filterwarnings("ignore::rowreduce.ReadingWarning")
@pytest.mark.parametrize("number", range(len(TEXTS)))
def test_damaged_text_raises_only_our_errors(number):
    rng = random.Random(number)
    readers = [rr.matrix, *(lambda t, n=n: read_bytes(t.encode(), name=n) for n in ("", "a.csv"))]
    outcomes = {
        outcome(rng.choice(readers), mutated(rng, TEXTS[number], PIECES)) for _ in range(ROUNDS)
    }
    assert outcomes <= {"refused", "Matrix"}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["npy", "npz", "mat", "mat4", "gzip"])
def test_damaged_binary_files_raise_only_our_errors(kind):
    array = sparse.csc_array([[1.0, 0], [2, 3]])
    original = {
        "npy": lambda: saved(np.save, array.toarray()),
        "npz": lambda: saved(sparse.save_npz, array, compressed=False),
        "mat": lambda: saved(
            scipy.io.savemat, {"m": {"S": array, "mets": np.array(["a", "b"], object), "v": [1j]}}
        ),
        "mat4": lambda: saved(scipy.io.savemat, {"S": array, "v": [1.0]}, format="4"),
        "gzip": lambda: gzip.compress(b"1 2\n3 4\n", mtime=0),
    }[kind]()
    rng = random.Random(7)
    for _ in range(ROUNDS):
        data = bytearray(
            original[: rng.choice([None, None, None, rng.randrange(1, len(original))])]
        )
        for _ in range(rng.randint(1, 3)):
            data[rng.randrange(len(data))] = rng.choice([0, 1, 5, 14, 255, rng.randrange(256)])
        assert outcome(lambda d: read_bytes(d, name="a.mat"), bytes(data)) in ("refused", "Matrix")


@pytest.mark.parametrize("text", ["8GB", "nan", "-1", "1,000"])
def test_a_limit_that_is_no_number_gets_a_message(monkeypatch, text):
    monkeypatch.setenv("ROWREDUCE_MAX_DENSE_BYTES", text)
    monkeypatch.setenv("ROWREDUCE_MAX_TERMS", "inf")
    monkeypatch.setenv("ROWREDUCE_MAX_DEGREE", "")
    monkeypatch.setenv("ROWREDUCE_MAX_EXPONENT", " 1e6 ")
    with pytest.warns(UserWarning, match=f"ROWREDUCE_MAX_DENSE_BYTES must be a number.*{text}"):
        assert _from_environment() == Limits(terms=float("inf"), exponent=10**6)
    with pytest.raises(rr.InputError, match=r"limits\.dense_bytes must be a number"):
        rr.limits.dense_bytes = text
