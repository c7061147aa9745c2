"""`column_order=` and `primitive=`."""

import math
import pickle

import numpy as np
import pytest
import scipy.sparse
from samples import scattered_rank

import rowreduce as rr


def assert_ordered(A, order):
    """Against the leftmost pivots of a dense copy with its columns permuted."""
    back = np.argsort(order)
    R, found = rr.rref(rr.Matrix(A._storage.dense())[:, order])
    pivots = tuple(int(order[j]) for j in found)
    free = sorted(set(range(A.shape[1])) - set(pivots))

    def same(left, right):
        return left == right if A.field.is_exact else np.allclose(left, right)

    form = rr.rref(A, column_order=order)
    assert form.pivots == pivots
    assert same(form.matrix, R[:, back])
    N = rr.nullspace(A, column_order=order)
    assert N[:, free] == rr.identity(len(free))
    assert same(A @ N.T, rr.zeros(len(A), len(free)))
    b = A @ ([1] * A.shape[1])
    solution = rr.solve(A, b, column_order=order)
    assert solution.free == tuple(free)
    assert not any(solution.x[free])
    assert same(A @ solution.x, b)
    assert same(solution.nullspace, N)
    assert same(pickle.loads(pickle.dumps(solution)).nullspace, N)


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(7)", "GF(9)", "RR", "CC", "symbolic"])
@pytest.mark.parametrize("shape", [(6, 11, 4), (5, 5, 5), (7, 4, 4), (0, 3, 0), (2, 0, 0)])
def test_pivots_are_sought_in_order(field, shape):
    A = scattered_rank(field if "GF" in field else "QQ", *shape, seed=3)
    assert_ordered(rr.matrix(A, field=field), np.random.default_rng(1).permutation(shape[1]))


@pytest.mark.parametrize("field", ["GF(2)", "GF(65521)", "QQ", "RR"])
def test_the_sparse_engines_keep_the_order(field):
    """The edges of a graph: the pivots are Kruskal's spanning forest."""
    rng, (height, width) = np.random.default_rng(0), (500, 900)
    ends, order = rng.integers(0, height, (2, width)), rng.permutation(width)
    signs, edges = np.repeat([1, -1], width), np.tile(np.arange(width), 2)
    A = scipy.sparse.csr_array((signs, (ends.ravel(), edges)), (height, width))
    assert_ordered(rr.matrix(A, field=field), order)


def test_labels_and_partial_orders():
    assert rr.solve("x + y + z = 1; y - z = 0", column_order=["z", "y"]).free == (0,)
    assert rr.solve("x + y + z = 1", column_order="y").x.to_dict() == {"x": 0, "y": 1, "z": 0}
    form = rr.rref("1 2 | 3; 1 1 | 4", augmented=1, column_order=[1], transform=True)
    assert (form.matrix, form.pivots) == ([[0, 1, -1], [1, 0, 5]], (1, 0))
    assert form.transform @ [[1, 2, 3], [1, 1, 4]] == form.matrix
    none = rr.solve("1 1; 2 2", [1, 1], column_order=[-1])
    assert (none.status, none.certificate @ [[1, 1], [2, 2]]) == ("none", [0, 0])
    with pytest.warns(rr.AssumptionWarning, match="k != 0"):
        assert rr.nullspace([[1, "k"]], column_order=[1]) == [[1, "-1/k"]]


@pytest.mark.parametrize(
    ("order", "options", "message"),
    [
        ([0, 0], {}, "column 0 appears more than once"),
        (np.array([3]), {}, "column 3 is out of range"),
        (["z"], {}, "no column is labelled 'z'"),
        ([0.5], {}, "0.5"),
        ({0, 1}, {}, "type set"),
        (1, {}, "type int"),
        ([2], {"augmented": 1}, "right-hand side"),
        ([1], {"field": "ZZ"}, "needs a field"),
    ],
)
def test_bad_orders(order, options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.rref([[1, 2, 3]], column_order=order, **options)


def test_propane_burns_in_whole_numbers():
    atoms = [[3, 0, -1, 0], [8, 0, 0, -2], [0, 2, -2, -1]]
    assert rr.nullspace(atoms, primitive=True) == [[1, 5, 3, 4]]


@pytest.mark.parametrize("basis", [rr.nullspace, rr.left_nullspace, rr.rowspace, rr.colspace])
@pytest.mark.parametrize("shape", [(5, 7, 3), (30, 34, 28), (2, 2, 0), (0, 2, 0)])
def test_primitive_vectors_are_positive_multiples(basis, shape):
    A = scattered_rank("QQ", *shape, seed=1) * "6/35"
    plain, scaled = basis(A), basis(A, primitive=True)
    assert (scaled.shape, scaled.field) == (plain.shape, rr.QQ)
    for v, w in zip(plain, scaled, strict=True):
        [factor] = {b / a for a, b in zip(v, w, strict=True) if a}
        assert factor > 0
        assert factor * v == w == list(map(int, w))
        assert math.gcd(*map(int, w)) == 1


def test_a_sparse_basis_stays_sparse():
    left, right = (scipy.sparse.eye_array(600, 1200, k=k, dtype=int) for k in (0, 600))
    N = rr.nullspace(4 * left + 6 * right, primitive=True)
    assert N._storage.is_sparse
    assert 2 * right - 3 * left == N


@pytest.mark.parametrize("field", ["RR", "GF(7)", "symbolic", "Z/4"])
def test_primitive_needs_the_rationals(field):
    with pytest.raises(rr.InputError, match="over QQ"):
        rr.nullspace([[1, 2]], field=field, primitive=True)
