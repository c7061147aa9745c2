"""Every public call × every field and ring × dense, sparse, labelled and empty.

Each cell passes its check in `grid_checks.py`, or is refused as `REFUSALS` says.
"""

import doctest
import inspect
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy

import rowreduce as rr
from rowreduce.core.fields.naming import as_field
from rowreduce.core.storage.sparse import SparseStorage

from .grid_checks import CHECKS, same

pytestmark = pytest.mark.filterwarnings(
    "ignore::rowreduce.AssumptionWarning", "ignore:.*alist:rowreduce.ReadingWarning"
)


def field_of_the_manual():
    """The class in "Adding a field", from the manual's own text."""
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
    for example in doctest.DocTestParser().get_examples(page.split("## Adding a field")[1]):
        if example.source.startswith(("from", "class")):
            exec(example.source, globals())
    return globals()["GaussianRationals"]()


GAUSSIAN = field_of_the_manual()
# Each with a unit, by which the samples are multiplied.
RINGS = {
    "QQ": "2/3",
    "RR": 0.3,
    "CC": 1 + 2j,
    "GF(2)": 1,
    "GF(7)": 5,
    "GF(2^64-59)": -2,
    "GF(2^127-1)": -2,
    "GF(2^8)": 0x53,
    "GF(3^5)": 200,
    "symbolic": "k",
    "ZZ": -1,
    "Z/26": 7,
}
# Their ranks are the same over every ring.
SHAPES = {
    "0×0": (np.zeros((0, 0), int), 0),
    "0×n": (np.zeros((0, 3), int), 0),
    "n×0": (np.zeros((3, 0), int), 0),
    "singular": (np.array([[0, 0], [0, 1]]), 1),
    "invertible": (np.array([[0, 1], [1, 1]]), 2),
    "deficient": (np.array([[0, 0, 1, 0], [0, 1, 0, 1], [0, 1, 1, 1]]), 2),
}


def over(*names):
    rings = [as_field(name) for name in names]
    return lambda A: A.field in rings


def is_ring(A):
    return not A.field.is_field


def is_not_square(A):
    return A.shape[0] != A.shape[1]


def is_singular(A):
    return A.shape[0] == A.shape[1] and len(rr.nullspace(A)) > 0


def has_fractions(A):
    return A.field == rr.QQ and 0 not in A.shape


OF_SQUARES = "det, inv, steps det, steps inv, batch.det, batch.inv, eigenspace, **"
BATCH = "batch.rank, batch.det, batch.rref, batch.inv, batch.solve"
# The calls, the matrices that they refuse, and the message. The first that applies holds.
REFUSALS = [
    (OF_SQUARES, is_not_square, "only a square matrix|takes square matrices"),
    ("inv, steps inv", is_singular, "no inverse"),
    ("lstsq", lambda A: A.field.characteristic, "least squares needs lengths"),
    ("rref, ref, ref by rule, augmented, lu, LU, lstsq", is_ring, "only a ring: use hermite"),
    ("rref_cases, solve_cases, Case", is_ring, "only a ring: use hermite"),
    ("column_order, eigenspace, Span, check_work, WorkReport", is_ring, "needs a field"),
    ("rank", over("Z/26"), "rank has several meanings"),
    ("hermite, smith, Smith", over("RR", "CC", "symbolic"), "use rref"),
    ("primitive", lambda A: A.field != rr.QQ, "scales vectors over QQ"),
    ("to_bits, to_ints, write alist", lambda A: A.field != rr.GF(2), r"GF\(2\)"),
    ("to_scipy", has_fractions, "SciPy has no type"),
    ("to_scipy", over("GF(2^127-1)", "symbolic"), "SciPy has no type"),
    ("write mtx, write npy", has_fractions, "cannot hold .*fraction"),
    ("write mtx, write npy, write sms", over("symbolic"), "cannot hold .*symbolic"),
    ("write npy", lambda A: over("GF(2^127-1)")(A) and 0 not in A.shape, "more than 64 bits"),
    ("write sms", over("RR", "CC"), "SMS cannot hold"),
    (BATCH, over("GF(2^127-1)", "Z/26", "symbolic"), "a batch is over"),
    ("batch.rref, batch.inv, batch.solve", over("QQ", "ZZ"), "would give fractions"),
]


@cache
def samples(ring):
    """The dense form comes first. An empty shape has one form, and the rings take turns."""
    found, turn = [], [*RINGS, GAUSSIAN].index(ring)
    for shape, (entries, rank) in SHAPES.items():
        dense = RINGS.get(ring, 1 + sympy.I) * rr.matrix(entries, field=ring)
        labels = {"rows": "pqr"[: len(dense)], "columns": "wxyz"[: dense.shape[1]]}
        forms = {
            "dense": dense,
            "sparse": rr.Matrix(SparseStorage.of(dense._storage)),
            "labelled": rr.matrix(dense, **labels),
        }
        if not entries.size:
            forms = dict([list(forms.items())[(turn + len(found)) % 3]])
        found += [(shape, form, A, rank) for form, A in forms.items()]
    return found


def run_cell(name, A, rank):
    for names, applies, message in REFUSALS:
        if name in names.split(", ") and applies(A):
            with pytest.raises(rr.RowReduceError, match=message):
                CHECKS[name](A, rank)
            return None
    return CHECKS[name](A, rank)


@pytest.fixture(scope="module", autouse=True)
def _in_a_temporary_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("grid"))
        patch.setattr("os.fsync", lambda _: None)
        yield


@pytest.mark.parametrize("ring", RINGS)
@pytest.mark.parametrize("name", CHECKS)
def test_cells(name, ring):
    run_cells(name, ring)


@pytest.mark.parametrize(
    "name",
    [
        "rref",
        "ref",
        "solve",
        "lu",
        "det",
        "inv",
        "lstsq",
        "nullspace",
        "left_nullspace",
        "steps",
        "check_work",
        "Echelon",
    ],
)
def test_the_field_of_the_manual(name):
    run_cells(name, GAUSSIAN)


def run_cells(name, ring):
    first_answers = {}
    for shape, form, A, rank in samples(ring):
        if shape == "singular" and name not in OF_SQUARES.split(", "):
            continue  # the deficient one serves
        try:
            answer = run_cell(name, A, rank)
            expected = first_answers.setdefault(shape, answer)
            assert answer is expected or same(answer, expected)
        except BaseException as error:
            error.add_note(f"for the {form} {shape} matrix")
            raise


def test_every_public_call_has_a_check():
    source = inspect.getsource(inspect.getmodule(same))
    take_no_matrix = {"GF", "Zmod", "exercise"}
    for name in {*rr.__all__} - take_no_matrix:
        if inspect.isfunction(getattr(rr, name)):
            assert f"rr.{name}(" in source or name in CHECKS, name
    assert {f"batch.{name}" for name in rr.batch.__all__} <= {*CHECKS}
    for name in {*dir(rr.Matrix), *dir(rr.Vector), *dir(rr.Span)}:
        assert name.startswith("_") or f".{name}" in source or name in CHECKS, name


def test_an_added_field_reads_its_operands_and_conjugates():
    i = sympy.I
    A = rr.matrix([[1], [2 * i]], field=GAUSSIAN)
    assert rr.lstsq(A, [1, 0]).tolist() == [sympy.Rational(1, 5)]
    assert rr.lstsq(A.T, [5]).tolist() == [1, -2 * i]
    assert (A @ [i]).tolist() == [i, -2]
    assert rr.solve(A, [i, -2]).x == [i]
    assert rr.replay(A, "R2 <- R2 - (2i) R1").result == [[1], [0]]
