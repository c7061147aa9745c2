"""Matrix and Vector as containers."""

import copy
import pickle
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
import sympy

import rowreduce as rr

ENTRIES = np.arange(12).reshape(3, 4) % 5


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(5)", "GF(9)", "symbolic"])
def test_indexing_follows_numpy(field):
    entries = ENTRIES % 2 if field == "GF(2)" else ENTRIES
    A = rr.matrix(entries, field=field)
    everything = slice(None)
    for key in [
        1,
        -1,
        (2, 3),
        (everything, 1),
        (0, slice(1, None)),
        slice(None, None, -1),
        (slice(2, 1), everything),
        (everything, [3, 0, 0]),
        [True, False, True],
        (slice(1, 99), slice(-3, -1)),
    ]:
        part = A[key]
        assert (part.tolist() if isinstance(part, rr.Matrix | rr.Vector) else part) == entries[
            key
        ].tolist()
    assert [row.tolist() for row in A] == entries.tolist() == A.T.T.tolist()
    with pytest.raises(IndexError, match="column 4 is out of range"):
        A[0, 4]


def test_a_label_wins_over_a_position():
    A = rr.matrix(ENTRIES, rows=["a", ("b", 1), "c"], columns=[2, 3, 5, 7])
    assert A["c", 2] == A[2][0] == ENTRIES[2, 0]
    assert A["b", 1].to_dict() == {2: 4, 3: 0, 5: 1, 7: 2}
    assert A[["c", "a"], :].rows == ("c", "a")
    with pytest.raises(KeyError, match="no row is labelled 'z'"):
        A["z"]
    with pytest.raises(rr.InputError, match="appears more than once"):
        rr.matrix(ENTRIES, rows="aab")


def test_products_line_up_labels():
    A = rr.matrix([[1, 10]], columns=["x", "y"])
    assert (A @ rr.matrix([[2], [3]], rows=["y", "x"])).tolist() == [[23]]
    assert (np.array([[2]]) @ A).columns == ("x", "y")
    with pytest.raises(rr.InputError, match="1×2 by 1×2"):
        A @ A


def test_equality():
    A = rr.matrix([[1, "1/2"]])
    assert A == [[1, 0.5]] == rr.matrix([[2, 1]]) @ [["1/2", 0], [0, "1/2"]]
    assert (A != [[1, 2]], A != [1, 0.5], A != "1 1/2", A != [[1], [2, 3]]) == (True,) * 4
    assert rr.matrix([[1]], field="GF(5)") != rr.matrix([[1]], field="GF(7)")
    assert rr.matrix([[1]], rows=["a"]) != rr.matrix([[1]], rows=["b"])


def test_entries_come_out_as_python_values():
    for field, kind in [
        ("QQ", Fraction),
        ("RR", float),
        ("CC", complex),
        ("GF(2)", int),
        ("GF(9)", int),
        ("GF(2^127-1)", int),
        ("GF(2^70)", int),
        ("symbolic", sympy.Expr),
    ]:
        A = rr.inv([[1, 1], [0, 1]], field=field)
        assert all(isinstance(x, kind) for x in [*A.tolist()[0], A[0, 1], rr.det(A), *A[0]])
    assert (
        rr.matrix([[0.1]], field="QQ")[0, 0]
        == rr.matrix(np.float32([[0.1]]), field="QQ")[0, 0]
        == Fraction(1, 10)
    )


def test_arrays_cannot_change_a_matrix_or_wrap():
    A = rr.matrix([[300, 1]], field="GF(65521)")
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(A)[0, 0] = 0
    with pytest.raises(rr.InputError, match="do not fit uint8"):
        np.asarray(A, dtype=np.uint8)


def stored_samples():
    x = sympy.Symbol("x")
    return [
        rr.matrix([["1/3", 10**30]], rows=[("r", 1)], columns=["a", 2]),
        rr.matrix(np.float32([[0.5, 0.1]])),
        rr.matrix([[1j, 2]]),
        rr.matrix(np.eye(2, 70, 65, dtype=int), field="GF(2)"),
        rr.matrix([[3, 200]], field=rr.GF(256, modulus=0x11B)),
        rr.matrix([[-1]], field="GF(2^127-1)"),
        rr.matrix(scipy.sparse.csr_array(ENTRIES), field="GF(7)"),
        rr.matrix([[x, sympy.sqrt(2)]]),
        rr.matrix(np.zeros((0, 3), int)),
        rr.matrix([[1, 2]], columns="xy")[0],
        rr.rref([[2, 4], [1, 3]], transform=True),
        rr.solve([[1, 2], [2, 4]], [1, 2]),
        rr.solve([[1, 2], [2, 4]], [1, 3], field="GF(5)"),
    ]


def assert_same(loaded, original):
    assert (loaded, loaded.field, repr(loaded)) == (original, original.field, repr(original))


def test_pickling_and_copying():
    for value in stored_samples():
        assert_same(pickle.loads(pickle.dumps(value)), value)
        assert_same(copy.deepcopy(value), value)


def test_pickles_of_version_1_still_load():
    stored = pickle.loads((Path(__file__).parents[1] / "stored" / "version1.pickle").read_bytes())
    for loaded, original in zip(stored["values"], stored_samples(), strict=True):
        assert_same(loaded, original)
    assert stored["lu"].solve([1, 5]).x == [1, 1]


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(7)"])
def test_pickled_factors_still_solve(field):
    A = rr.matrix(np.tril(np.ones((30, 30), int)), field=field)
    assert pickle.loads(pickle.dumps(rr.lu(A))).solve([1] * 30).x == [1] + [0] * 29


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(7)", "GF(9)", "GF(2^127-1)"])
def test_an_exported_copy_is_the_callers_own(field):
    for source in ([[1, 0], [0, 1]], scipy.sparse.eye_array(2, dtype=int)):
        A = rr.matrix(source, field=field)
        np.array(A)[0, 0] = 0
        np.array(A[1])[1] = 0
        assert A.tolist() == [[1, 0], [0, 1]]


@pytest.mark.parametrize("field", ["RR", "QQ"])
def test_an_array_on_the_right_keeps_numpys_entrywise_arithmetic(field):
    v, x = rr.matrix([[4, 8]], field=field)[0], np.array([1.0, 2.0])
    for found, expected in [(v + x, [5, 10]), (v - x, [3, 6]), (v * x, [4, 16]), (v / x, [4, 4])]:
        assert (type(found), found.tolist()) == (np.ndarray, expected)
    assert (v - np.ones((2, 1), int)).shape == (2, 2)
    assert (v - np.float64(1)).tolist() == [3, 7]


def test_an_exact_sum_with_an_array_does_not_wrap():
    assert (rr.matrix([[2**62 - 1]]) + np.array([[2**63 - 1]])).tolist() == [[3 * 2**62 - 2]]
