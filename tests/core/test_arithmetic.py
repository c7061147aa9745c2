"""The operators of Matrix and Vector, against the same arithmetic on scalars."""

import operator
import random
from fractions import Fraction

import flint
import numpy as np
import pandas
import pytest
import scipy.sparse
import sympy

import rowreduce as rr

RINGS = [
    *("QQ", "RR", "CC", "symbolic", "ZZ", "Z/26", "Z/2^64", "GF(2)", "GF(251)", "GF(65521)"),
    *("GF(2^32-5)", "GF(2^63-25)", "GF(2^64-59)", "GF(2^127-1)", "GF(4)", "GF(9)", "GF(2^16)"),
    *("GF(7^3)", "GF(2^70)"),
]


def sample(name, shape, seed):
    ring, source = rr.zeros(0, 0, field=name).field, random.Random(seed)

    def entry():
        if ring.characteristic:
            return source.choice([ring.order - 1, source.randrange(ring.order)])
        integer = source.choice([source.randint(-9, 9), 2**61 + source.randrange(9)])
        if name in ("QQ", "symbolic"):
            return Fraction(integer, source.randint(1, 6))
        return integer * (1 + 2j if name == "CC" else 1)

    rows = [[entry() * (source.random() < 0.7) for _ in range(shape[1])] for _ in range(shape[0])]
    return rr.matrix(np.array(rows, object).reshape(shape), field=name)


def sparse(A):
    from rowreduce.core.storage.sparse import SparseStorage

    return rr.Matrix(SparseStorage.of(A._storage), A.rows, A.columns)


def entrywise(function, *matrices):
    """By the ring's scalars; symbolic ones are SymPy's."""
    ring = matrices[0].field
    into, back = (sympy.sympify,) * 2 if ring.has_parameters else (ring.element, ring.to_python)
    rows = zip(*(A.tolist() for A in matrices), strict=True)
    return [[back(function(into, *map(into, xs))) for xs in zip(*row, strict=True)] for row in rows]


@pytest.mark.parametrize("name", RINGS)
@pytest.mark.parametrize("shape", [(3, 5), (0, 3), (2, 0)])
def test_sums_and_multiples(name, shape):
    shape = (3, 67) if name == "GF(2)" and all(shape) else shape
    A, B = sample(name, shape, 1), sample(name, shape[::-1], 2).T
    c = 1 if name == "GF(2)" else 3
    for left, right in [(A, B), (sparse(A), B), (A, sparse(B)), (sparse(A), sparse(B))]:
        assert (left + right).tolist() == entrywise(lambda _, a, b: a + b, A, B)
        assert (left - right).tolist() == entrywise(lambda _, a, b: a - b, A, B)
        assert (left - right)._storage.is_sparse == (left is not A and right is not B)
    for M in (A, sparse(A)):
        assert (-M).tolist() == entrywise(lambda _, a: -a, A)
        assert (c * M).tolist() == (M * c).tolist() == entrywise(lambda e, a: e(c) * a, A)
        assert M - M == 0 * M == rr.zeros(*shape, field=name)
        if A.field.is_exact:
            assert c * M / c == A
        for result in (-M, c * M, c * M / c, M + M):
            assert (result.field, result._storage.is_sparse) == (A.field, M is not A)


def test_division():
    assert (rr.matrix([[1.0, 5.0]]) / 49).tolist() == [[1 / 49, 5 / 49]]
    assert rr.matrix([[1, 2]], field="Z/26") / 3 == [[9, 18]]
    assert rr.matrix([[1, 2]]) / "2/3" == [["3/2", 3]]
    with pytest.raises(rr.InputError, match="not an element of ZZ"):
        rr.matrix([[2, 3]], field="ZZ") / 2
    for field, zero in [("QQ", 0), ("RR", 0.0), ("GF(7)", 14), ("symbolic", "sqrt(4) - 2")]:
        with pytest.raises(ZeroDivisionError, match="that is 0 in") as caught:
            rr.matrix([[1]], field=field) / zero
        assert isinstance(caught.value, rr.InputError)


def test_scalars_of_every_library_widen_the_field():
    A, k = rr.matrix([[1, 2]]), sympy.Symbol("k")
    for c, field in [
        *((x, "QQ") for x in (np.int64(2), flint.fmpq(2), sympy.Integer(2), np.array(2), "2")),
        *((x, "RR") for x in (2.0, np.float64(2))),
        (2 + 0j, "CC"),
    ]:
        assert (c * A).tolist() == (A * c).tolist() == [[2, 4]]
        assert (c * A).field.name == field
    assert (rr.matrix("1 2; 3 4") - k * rr.identity(2)).tolist() == [[1 - k, 2], [3, 4 - k]]
    assert (Fraction(1, 2) * rr.matrix([[1]], field="GF(7)")[0]).tolist() == [4]
    assert sum(rr.matrix("1 2; 3 4")) == [4, 6]


def test_negative_integers_are_read_in_the_field_before_they_are_added():
    assert rr.matrix([[1]], field="GF(9)") + rr.matrix([[4]]) == [[5]]


@pytest.mark.parametrize("name", ["QQ", "GF(2)", "GF(251)", "GF(9)", "Z/26", "ZZ", "RR"])
def test_powers(name):
    A = rr.matrix([[1, 1, 0], [1, 0, 1], [0, 0, 1]], field=name)
    for M in (A, sparse(A)):
        expected = rr.identity(3, field=name)
        for k in range(8):
            assert M**k == expected
            assert np.allclose(np.asarray(M**-k @ expected, float), np.eye(3))
            expected = expected @ A


def test_large_and_faulty_powers():
    assert (rr.matrix("1 1; 1 0") ** 200)[0, 1] == sympy.fibonacci(200)
    averaging = rr.matrix("1/2 1/2; 1/2 1/2")
    assert averaging ** (10**30) == averaging
    with pytest.raises(rr.SingularMatrixError):
        averaging**-1
    with pytest.raises(rr.InputError, match="not a 1×2 matrix"):
        rr.matrix("1 2") ** 2
    for base, exponent in [(averaging, 0.5), (averaging[0], 2)]:
        with pytest.raises(TypeError):
            base**exponent


def test_labels_are_aligned_and_carried():
    A = rr.matrix([[1, 2], [3, 4]], rows="ab", columns="xy")
    turned = A[["b", "a"], ["y", "x"]]
    for result in (A + turned, 2 * A, [[1, 2], [3, 4]] + A):  # noqa: RUF005
        assert result == [[2, 4], [6, 8]]
        assert (result.rows, result.columns) == (("a", "b"), ("x", "y"))
    assert (A[0] - turned[0]).to_dict() == {"x": -2, "y": -2}
    P = rr.matrix({"a": {"b": 1, "a": 2}, "b": {"b": 3}})
    assert P**3 == P @ P @ P
    assert (P**0)["a", "a"] == (P**-1 @ P)["b", "b"] == 1
    assert (P**-1)["a", "a"] == Fraction(1, 2)


def test_a_mismatch_names_both_sides():
    A = rr.matrix([[1, 2]], columns="xy", field="GF(5)")
    for other, message in [
        ([[1], [2]], "a 1×2 matrix and a 2×1 matrix"),
        ([1, 2], "a 1×2 matrix and a vector of length 2"),
        (rr.matrix([[1, 2]], columns="xz"), "left operand has 'y'.*right operand has 'z'"),
        (rr.matrix([[1, 2]], field="GF(7)"), r"GF\(5\) and GF\(7\)"),
    ]:
        for operation in (operator.add, operator.sub):
            with pytest.raises(rr.InputError, match=message):
                operation(A, other)
    with pytest.raises(TypeError, match=r"c \* identity"):
        A - 1
    with pytest.raises(rr.InputError, match=r"^1/5 does not exist in GF\(5\)"):
        A * Fraction(1, 5)
    with pytest.raises(TypeError, match="unsupported operand"):
        A * None


def dask_array(rows):
    import dask.array

    return dask.array.from_array(np.array(rows, np.uint8))


CONTAINERS = {
    "list": list,
    "uint8": lambda rows: np.array(rows, np.uint8),
    "masked": lambda rows: np.ma.array(rows, np.uint8),
    "csr_array": lambda rows: scipy.sparse.csr_array(np.array(rows, np.uint8)),
    "coo_matrix": lambda rows: scipy.sparse.coo_matrix(rows),
    "dok_array": lambda rows: scipy.sparse.dok_array(np.array(rows)),
    "lil_array": lambda rows: scipy.sparse.lil_array(np.array(rows)),
    "pandas": pandas.DataFrame,
    "sympy": sympy.Matrix,
    "immutable": sympy.ImmutableMatrix,
    "fmpz_mat": flint.fmpz_mat,
    "nmod_mat": lambda rows: flint.nmod_mat(rows, 251),
    "dask": dask_array,
    "text": str,
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_other_libraries_operands_stay_in_the_field(kind):
    A, make = rr.matrix([[200, 200]], field="GF(251)"), CONTAINERS[kind]
    row, column = make([[200, 200]]), make([[200], [200]])
    results = [(A @ column, [[182]]), (A + row, [[149, 149]]), (row + A, [[149, 149]])]
    results.append((row - 2 * A, [[51, 51]]))
    if kind == "pandas":  # it never leaves `@` to the other operand
        with pytest.raises(TypeError, match=r"outside GF\(251\)"):
            row @ A.T
    else:
        results.append((row @ A.T, [[182]]))
    for result, expected in results:
        assert (result.field, result.tolist()) == (A.field, expected)
    if kind == "masked":  # nor does it leave `==`
        with pytest.raises(TypeError, match=r"outside GF\(251\)"):
            operator.eq(row, A)
    for step in (1,) if kind == "masked" else (1, -1):
        assert operator.eq(*(A, row)[::step]) is operator.ne(*(2 * A, row)[::step]) is True
        assert operator.ne(*(A, row)[::step]) is operator.eq(*(2 * A, row)[::step]) is False
    if kind in ("list", "pandas", "fmpz_mat", "nmod_mat", "dask"):  # the others have their own *
        for operands in [(A, row), (row, A), (A, A)]:
            with pytest.raises(TypeError, match="A @ B"):
                operator.mul(*operands)


@pytest.mark.parametrize("field", ["QQ", "RR"])
@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "pow", "floordiv", "mod"])
def test_an_array_on_the_right_keeps_its_own_operators(field, name):
    v, operation = rr.matrix([[1, 2]], field=field)[0], getattr(operator, name)
    for other in [
        *(np.float64(2.5), np.array(2.5), np.array([3, 5]), np.array([[3.0], [5.0]])),
        *(np.array([3, 5], np.uint8), np.ma.array([3, 5]), pandas.Series([3, 5])),
    ]:
        result, expected = operation(v, other), operation(np.asarray(v), other)
        assert (type(result), result.tolist()) == (type(expected), expected.tolist())


def test_a_star_keeps_the_meaning_of_the_other_library():
    A, rows = rr.matrix([[1, 2], [3, 4]]), [[0, 1], [2, 0]]
    assert sympy.Matrix(rows) * A == sympy.Matrix([[3, 4], [2, 4]])
    assert A - sympy.Matrix(rows) == sympy.Matrix([[1, 1], [1, 4]])
    assert (scipy.sparse.csr_array(rows) * A).toarray().tolist() == [[0, 2], [6, 0]]
    assert (scipy.sparse.csr_matrix(rows) * A[0]).tolist() == [2, 2]


def test_numpy_never_wraps_rounds_or_leaves_the_ring():
    v = rr.matrix([[2**61, 3]])[0]
    assert (v * np.int64(8)).tolist() == (v * np.array([8, 8])).tolist() == [2**64, 24]
    assert (v + np.array([2**63 - 1, 0])).tolist() == [2**63 - 1 + 2**61, 3]
    assert (v + np.array([1, 0], np.uint64)).tolist() == [2**61 + 1, 3]
    assert (v ** np.int64(2)).tolist() == [2**122, 9]
    assert (v / np.int64(3))[0] == Fraction(2**61, 3)
    assert rr.matrix("1 1; 0 1") ** np.int64(2) == [[1, 2], [0, 1]]
    w, bytes_ = rr.matrix([[200, 1]], field="GF(251)")[0], np.array([200, 2], np.uint8)
    assert (w * bytes_).tolist() == [40000, 2]
    assert (w * np.array([0.5, 2])).sum() == 102
    assert (w * np.int64(2)).tolist() == [149, 2]
    assert ((w + bytes_) % 251).tolist() == (w + bytes_).tolist() == [149, 3]
    for refused in (lambda: w / bytes_, lambda: w % 2, lambda: w + np.int64(1)):
        with pytest.raises(TypeError):
            refused()


def test_a_series_in_another_order_is_matched_by_label():
    v = rr.matrix([[1, 2]], columns="xy")[0]
    assert (v + pandas.Series({"y": 10, "x": 20})).to_dict() == {"x": 21, "y": 12}
    column, frame = pandas.Series([1, 2]), pandas.DataFrame([[3], [4]]).iloc[::-1]
    assert rr.hstack([frame, column]).tolist() == [[4, 2], [3, 1]]


def test_a_list_is_extended_in_place():
    A, rows = rr.matrix("1 2; 3 4"), [[1, 1], [1, 1]]
    assert rows + A == [[2, 3], [4, 5]]
    rows += A
    assert rows == [[1, 1], [1, 1], [1, 2], [3, 4]]


@pytest.mark.parametrize("form", [lambda A: A, sparse])
def test_a_product_keeps_the_poles_that_cancel(form):
    left, right = form(rr.matrix("1/(k-1) 0; 0 1")), rr.matrix("k-1 0; 0 1")
    k = sympy.Symbol("k")
    for product in (left @ right, right @ left, (left @ right) ** 2):
        assert product == rr.identity(2)
        assert rr.rref(product).assumes == (k - 1,)
    assert rr.rref((left @ right)[1:, 1:]).assumes == ()


def test_pandas_product_over_the_rationals_does_not_wrap():
    assert (pandas.DataFrame([[2**40]]) @ rr.matrix([[2**40]])).iloc[0, 0] == 2**80


def test_a_sorted_frame_meets_a_default_index_by_number():
    frame = pandas.DataFrame([[1, 2], [3, 4]])
    assert rr.matrix(frame.iloc[::-1]) - frame == [[0, 0], [0, 0]]


@pytest.mark.parametrize("form", [lambda A: A, sparse])
def test_overflow_gets_a_message(form):
    A = form(rr.matrix([[0.0, 1.0], [1.0, 1e308]]))
    for overflow in (
        lambda: A @ A,
        lambda: A + A,
        lambda: A - (-A),
        lambda: A * 10,
        lambda: A / 1e-10,
        lambda: A**2,
        lambda: A[1] @ A[1],
        lambda: (1j * A) @ A,
    ):
        with pytest.raises(rr.InputError, match="overflows: it is infinite"):
            overflow()
    with pytest.raises(rr.InputError, match="row 2, column 2 of the result"):
        A + A


def test_single_precision_is_remembered_but_no_digit_is_dropped():
    third = rr.matrix(np.float32([[1]])) / 3
    assert (third * 1j)[0, 0] == 1j / 3
    assert (third * 1j)._storage.epsilon == third._storage.epsilon == 2.0**-23


@pytest.mark.parametrize("name", ["QQ", "GF(4)", "GF(2^127-1)", "Z/26", "ZZ"])
def test_powers_of_a_sparse_matrix_stay_sparse_in_any_ring(name, monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**20)
    n = 1500
    up, twice = (rr.matrix(scipy.sparse.eye_array(n, k=k, dtype=int), field=name) for k in (1, 2))
    one, c = rr.identity(n, field=name), "1/3" if name == "QQ" else 3
    square = (c * up - one) ** 2
    assert square._storage.is_sparse
    assert square == c * (c * twice) - c * up - c * up + one
    assert twice**1024 == rr.zeros(n, n, field=name)
    assert up @ ([1] * n) == [1] * (n - 1) + [0]
