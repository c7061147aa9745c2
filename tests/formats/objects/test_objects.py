"""Python objects in and out."""

import copy
import pickle
from collections import deque
from decimal import Decimal
from fractions import Fraction as F

import flint
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse

import rowreduce as rr

ROWS = [[1, 2], [3, 4]]
k = sympy.Symbol("k")


@pytest.mark.parametrize(
    "make",
    [
        lambda: ((1, 2), (3, 4)),
        lambda: [range(1, 3), deque([3, 4])],
        lambda: ((x for x in row) for row in ROWS),
        lambda: [["1", F(2)], [Decimal("3.000000000000000000"), flint.fmpz(4)]],
        lambda: [[np.True_, np.uint64(2)], [np.array(3), sympy.Integer(4)]],
        lambda: ["1 2", "3 4"],
        lambda: np.array(ROWS, ">i2"),
        lambda: np.array([[4, 3], [2, 1]])[::-1, ::-1],
        lambda: np.array(ROWS, object),
        lambda: np.array(ROWS).astype(str),
        lambda: np.array(ROWS).view(np.matrix),
        lambda: np.ma.array(ROWS, mask=False),
        lambda: list(np.array(ROWS)),
        lambda: list(rr.matrix(ROWS)),
        lambda: [sympy.Matrix(row) for row in ROWS],
        lambda: sympy.ImmutableSparseMatrix(ROWS),
        lambda: sympy.Matrix(ROWS).to_DM(),
        lambda: flint.fmpz_mat(ROWS),
        lambda: flint.fmpq_mat(ROWS),
        lambda: pd.DataFrame(ROWS),
        lambda: pd.DataFrame(ROWS, dtype="Int64"),
        *[lambda f=f: sparse.coo_array(ROWS).asformat(f) for f in ("csc", "lil", "dok", "dia")],
        lambda: sparse.csr_matrix(ROWS),
    ],
)
def test_exact_kinds(make):
    A = rr.matrix(make())
    assert (A.field, A.tolist(), A.rows, A.columns) == (rr.QQ, ROWS, None, None)


@pytest.mark.parametrize(
    ("data", "field", "entries"),
    [
        ([[1, 0.5]], "RR", [1.0, 0.5]),
        ([[F(1, 2), 0.1, "1/4"]], "RR", [0.5, 0.1, 0.25]),
        ([[1, 2j]], "CC", [1, 2j]),
        ([[0.1, k]], "symbolic", [sympy.Rational(1, 10), k]),
        (sympy.Matrix([[0.5, 1]]), "RR", [0.5, 1.0]),
        (sympy.Matrix([[0.5 + sympy.I]]), "CC", [0.5 + 1j]),
        (sympy.Matrix([[sympy.I]]), "symbolic", [sympy.I]),
        (flint.nmod_mat([[8, 2]], 7), "GF(7)", [1, 2]),
        (
            flint.fmpz_mod_mat([[-1]], flint.fmpz_mod_ctx(2**89 - 1)),
            f"GF({2**89 - 1})",
            [2**89 - 2],
        ),
        ([[flint.nmod(3, 5), 7]], "GF(5)", [3, 2]),
        (sympy.Matrix([[6, 2]]).to_DM(sympy.GF(7)), "GF(7)", [6, 2]),
        (list(rr.matrix([[3, 9]], field="GF(7)")), "GF(7)", [3, 2]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_the_field_that_the_data_calls_for(data, field, entries):
    A = rr.matrix(data)
    assert (A.field.name, A.tolist()) == (field, [entries])


def test_galois_arrays_keep_their_field_and_modulus():
    galois = pytest.importorskip("galois")
    kind = galois.GF(
        8,
        irreducible_poly="x^3 + x^2 + 1",
        primitive_element=2,
        verify=False,
        compile="python-calculate",
    )
    array = kind([[3, 5], [6, 7]])
    for data in (array, list(array), [list(row) for row in array]):
        A = rr.matrix(data)
        assert (A.field, A.tolist()) == (rr.GF(8, modulus="x^3+x^2+1"), [[3, 5], [6, 7]])


def test_floats_in_an_exact_field_are_their_shortest_decimals():
    for data in ([[0.1]], [[np.float32(0.1)]], [[np.float32(0.1), 1]], sparse.csr_array([[0.1]])):
        assert rr.matrix(data, field="QQ")[0, 0] == F(1, 10)


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.int32, np.int64, np.uint64])
def test_numpy_integers_never_overflow(kind):
    low, high = int(np.iinfo(kind).min), int(np.iinfo(kind).max)
    array = np.array([[high, low], [1, high]], kind)
    for data in (array, [list(row) for row in array], sparse.csr_array(array), pd.DataFrame(array)):
        assert rr.det(data) == high * high - low
    repeated = sparse.coo_array((np.array([high, high], kind), ([0, 0], [0, 0])))
    assert rr.matrix(repeated).tolist() == [[2 * high]]
    assert repeated.nnz == 2


def test_mixed_integer_types_do_not_pass_through_floats():
    big, negative = np.array([2**64 - 1], np.uint64), np.array([-(2**62) - 1])
    assert rr.matrix([big, negative]).tolist() == [[2**64 - 1], [-(2**62) - 1]]
    frame = pd.DataFrame({"big": big, "negative": negative})
    assert rr.matrix(frame).tolist() == [[2**64 - 1, -(2**62) - 1]]


def test_dict_of_dicts():
    data = {"r": {"b": 1, ("a", 1): 2}, 5: {7: 3}}
    A = rr.matrix(data)
    assert (A.rows, A.columns) == (("r", 5), ("b", ("a", 1), 7))
    assert A.tolist() == [[1, 2, 0], [0, 0, 3]]
    B = rr.matrix(data, rows=[5, "new", "r"], columns=iter([7, "b", ("a", 1), None]))
    assert B.tolist() == [[3, 0, 0, 0], [0, 0, 0, 0], [0, 1, 2, 0]]
    assert rr.matrix({"r": [1, 2]}, columns="xy").columns == ("x", "y")


def test_large_sparse_inputs_stay_sparse():
    side = 200_000  # 320 GB if it were dense
    assert rr.matrix(sparse.eye_array(side, dtype=int)).to_scipy().nnz == side
    assert rr.matrix({i: {i: 1} for i in range(side // 10)}).to_scipy().nnz == side // 10


def test_labelled_rows_are_matched_by_label():
    for rows in (
        [{"x": 1, "y": 2}, {"y": 4, "x": 3}],
        [pd.Series({"x": 1, "y": 2}), {"y": 4, "x": 3}],
    ):
        A = rr.matrix(rows)
        assert (A.columns, A.tolist()) == (("x", "y"), ROWS)


@pytest.mark.parametrize(
    "b",
    [
        [5, 11],
        "5 11",
        "5; 11",
        "[5, 11]",
        np.array([5, 11]),
        {"q": 11, "p": 5},
        pd.Series({"q": 11, "p": 5}),
        sparse.coo_array(np.array([5, 11])),
    ],
    ids=lambda value: type(value).__name__,
)
def test_right_hand_sides_that_are_vectors(b):
    x = rr.solve(rr.matrix(ROWS, rows="pq"), b).x
    assert (x.shape, x.tolist()) == ((2,), [1, 2])


@pytest.mark.parametrize(
    ("data", "shape"),
    [
        ([], (0, 0)),
        ([[], []], (2, 0)),
        ({}, (0, 0)),
        (np.zeros((0, 3)), (0, 3)),
        (sympy.zeros(0, 3), (0, 3)),
        (pd.DataFrame(index=["a"]), (1, 0)),
        (sparse.csr_array((0, 3)), (0, 3)),
        (flint.fmpz_mat(2, 0), (2, 0)),
    ],
    ids=lambda value: type(value).__name__,
)
def test_empty_inputs(data, shape):
    assert rr.matrix(data).shape == shape


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([[1, 2], [3, 4], [5]], "row 3 has 1 entry but row 1 has 2"),
        ([np.ones(2), np.ones(3)], "row 2 has 3 entries"),
        ({"a": [1], "b": [1, 2]}, "row 'b' has 2 entries"),
        ([[1, 2], 3], "row 2 is a single value"),
        ([[1, None]], "row 1, column 2: the entry is missing"),
        ([[1, [2]]], "two dimensions"),
        ([[1, object()]], "not a number"),
        ([[1.0, 2.0], [float("nan"), 1.0]], "row 2, column 1: the entry is NaN"),
        ([[1, sympy.oo]], "infinite"),
        ([[1, Decimal("NaN")]], "NaN"),
        (sparse.csr_array([[0, 0], [0, np.inf]]), "row 2, column 2: the entry is infinite"),
        (np.ma.array(ROWS, mask=[[0, 0], [1, 0]]), "row 2, column 1: the entry is masked"),
        (pd.DataFrame({"a": [1, None]}, dtype="Int64"), "row 2, column 1: the entry is missing"),
        (pd.DataFrame(ROWS, columns=["a", "a"]), "appears more than once"),
        (pd.DataFrame({"name": ["iron", "zinc"], "a": [1, 2]}), "set_index"),
        (np.zeros((2, 2, 2)), "two dimensions"),
        (np.array([["2020-01-01"]], "datetime64[D]"), "does not hold numbers"),
        ([[flint.nmod(1, 5), flint.nmod(1, 7)]], "mix GF.5. and GF.7."),
        ([{1, 2}], "no order"),
        (5, "cannot make a matrix"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_errors_say_where_and_what(data, message):
    with pytest.raises(rr.InputError, match=message):
        rr.matrix(data)


def test_columns_must_cover_the_data():
    with pytest.raises(rr.InputError, match="'b' that columns= does not list"):
        rr.matrix({"r": {"a": 1, "b": 2}}, columns=["a"])


def test_a_matrix_does_not_share_its_input():
    for array in (np.array(ROWS), np.array(ROWS, float)):
        A, B = rr.matrix(array), rr.matrix(compressed := sparse.csr_array(array))
        array[0, 0] = compressed.data[0] = 9
        assert A.tolist() == B.tolist() == ROWS


def test_conversions_back():
    A = rr.matrix([["1/2", 2]], rows=[("r", 1)], columns=["a", "b"])
    assert A.to_sympy() == sympy.Matrix([[sympy.Rational(1, 2), 2]])
    assert np.asarray(A, float).tolist() == [[0.5, 2.0]]
    again = rr.matrix(A.to_pandas())
    assert (again.rows, again.columns, again.tolist()) == (A.rows, A.columns, A.tolist())
    assert rr.matrix(ROWS, field="GF(3)").to_scipy().toarray().tolist() == [[1, 2], [0, 1]]
    for refused in (
        A.to_scipy,
        lambda: np.asarray(A, int),
        lambda: np.asarray(rr.matrix("k"), float),
    ):
        with pytest.raises(rr.InputError):
            refused()


@pytest.mark.parametrize(
    "field",
    [
        "QQ",
        "RR",
        "CC",
        "GF(2)",
        "GF(7)",
        f"GF({2**89 - 1})",
        "GF(8, x^3+x^2+1)",
        "symbolic",
        "ZZ",
        "Z/4",
        "Z/10^30",
    ],
)
@pytest.mark.parametrize("data", [ROWS, sparse.csr_array(ROWS)], ids=["dense", "sparse"])
def test_pickling(field, data):
    A = rr.matrix(data, field=field, rows=["r", (1, 2)], columns=[5, None])
    for again in (pickle.loads(pickle.dumps(A)), copy.deepcopy(A)):
        assert (again.field, again.rows, again.columns) == (A.field, A.rows, A.columns)
        assert again.tolist() == A.tolist()
    vector = pickle.loads(pickle.dumps(A["r"]))
    assert vector.to_dict() == A["r"].to_dict()


@pytest.mark.parametrize("name", ["2024.xlsx", "data/1.csv", r"C:\Users\My Name\a.csv"])
def test_no_kind_of_file_name_is_read_as_an_expression(name):
    with pytest.raises(rr.InputError, match="looks like the name of a file"):
        rr.matrix(name)
