"""eigenspace."""

import re
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from samples import random_matrix

import rowreduce as rr


@pytest.mark.parametrize("field", ["QQ", "GF(2)", "GF(101)", "GF(9)", "GF(2^127-1)"])
def test_dimension_is_the_geometric_multiplicity(field):
    jordan = rr.matrix("1 1 0 0; 0 1 0 0; 0 0 1 0; 0 0 0 0", field=field)
    P = next(P for seed in range(99) if rr.det(P := random_matrix(field, 4, 4, seed)))
    A = P @ jordan @ P**-1
    for value, dimension in [(1, 2), (0, 1)]:
        right, left = rr.eigenspace(A, value), rr.eigenspace(A, value, left=True)
        assert rr.rank(right) == len(right) == rr.rank(left) == len(left) == dimension
        assert (A @ right.T, left @ A) == (value * right.T, value * left)
    assert rr.eigenspace(rr.identity(3, field=field), 0).shape == (0, 3)
    assert rr.eigenspace(rr.zeros(0, 0, field=field), 1).shape == (0, 0)


@pytest.mark.parametrize("r", [10.0**-k for k in range(1, 9)])
def test_a_slow_markov_chain(r):
    [(a, b)] = rr.eigenspace([[1 - r, r], [3 * r, 1 - 3 * r]], 1, left=True)
    assert a / b == pytest.approx(3, rel=1e-15 / r)


def test_algebraic_and_symbolic_values():
    x, a, b = sympy.symbols("x a b")
    assert rr.eigenspace("1 1; 1 0", "(1 + sqrt(5))/2") == [["(1 + sqrt(5))/2", 1]]
    assert rr.eigenspace("0 -1; 1 0", sympy.I) == [[sympy.I, 1]]
    assert rr.eigenspace("0 -1; 1 0", "i", imaginary="i") == [[sympy.I, 1]]
    root = sympy.CRootOf(x**3 - x - 1, 0)
    assert rr.eigenspace("0 1 0; 0 0 1; 1 1 0", root) == [[root**-2, 1 / root, 1]]
    with pytest.warns(rr.AssumptionWarning, match="a != 0"):
        assert rr.eigenspace([[1 - a, a], [b, 1 - b]], 1, left=True) == [[b / a, 1]]
    with pytest.warns(rr.AssumptionWarning) as caught:
        assert not len(rr.eigenspace("2 1; 1 2", x))
    assert set(caught[0].message.assumes) == {x - 1, x - 3}


@pytest.mark.parametrize(
    ("A", "value", "options"),
    [
        ("0 2; 1 0", 2**0.5, {}),
        ([[0.0, 2.0], [1.0, 0.0]], "sqrt(2)", {}),
        ("0 sqrt(2); sqrt(2) 0", 2**0.5, {}),
        ("0 2; 1 0", "1.414", {"tol": 1e-2}),
        ("0 2; 1 0", "sqrt(2)", {"field": "RR"}),
    ],
)
def test_one_float_makes_the_problem_approximate(A, value, options):
    basis = rr.eigenspace(A, value, **options)
    assert (basis.field, len(basis)) == (rr.RR, 1)


def test_computed_eigenvalues_have_their_vectors():
    A = np.random.default_rng(0).normal(size=(12, 12))
    for value in np.linalg.eigvals(A):
        [x], [y] = (np.asarray(rr.eigenspace(A, value, left=left)) for left in (False, True))
        assert np.allclose(A @ x, value * x)
        assert np.allclose(y @ A, value * y)
        assert not len(rr.eigenspace(A, value + 1e-4))


def test_rows_and_columns_are_matched_by_label():
    chain = {"sun": {"rain": "1/10", "sun": "9/10"}, "rain": {"rain": "7/10", "sun": "3/10"}}
    assert rr.eigenspace(chain, 1, left=True, primitive=True)[0].to_dict() == {"sun": 3, "rain": 1}
    assert rr.eigenspace(chain, Fraction(1))[0].to_dict() == {"sun": 1, "rain": 1}


@pytest.mark.parametrize("field", ["GF(2)", "QQ", "RR"])
def test_a_large_sparse_cycle(field, monkeypatch):
    n = 5000
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**26)
    cycle = scipy.sparse.csr_array((np.ones(n, int), (np.arange(n), (np.arange(n) + 1) % n)))
    [x] = np.asarray(rr.eigenspace(cycle, 1, field=field), float)
    assert np.allclose(x / x[0], 1)


@pytest.mark.parametrize(
    ("A", "value", "options", "message"),
    [
        ("1 2 3; 4 5 6", 1, {"left": True}, "square.*2×3"),
        ("1 0; 0 1", [1, 2], {}, "one scalar"),
        ("1 0; 0 1", "1/7", {"field": "GF(7)"}, "the eigenvalue: 1/7 does not exist"),
        ("1 0; 0 1", float("inf"), {}, "the eigenvalue: .*infinite"),
        ("1 0; 0 1", 1, {"field": "ZZ"}, "call nullspace"),
        ("1 0; 0 1", 1, {"field": "GF(3)", "tol": 0.1}, "exact"),
        ("1 0; 0 1", 1.0, {"primitive": True}, "over RR"),
    ],
)
def test_bad_arguments(A, value, options, message):
    with pytest.raises(rr.InputError, match=message):
        rr.eigenspace(A, value, **options)


def test_rounded_entries_are_pointed_out_with_a_tolerance_that_works():
    chain = "0.333 0.666; 0.5 0.5"
    with pytest.warns(rr.RankWarning, match="entries look rounded") as caught:
        assert not len(rr.eigenspace(chain, 1, left=True))
    tol = float(re.search(r"tol=([^,]+)", str(caught[0].message))[1])
    assert len(rr.eigenspace(chain, 1, left=True, tol=tol)) == 1
    assert not len(rr.eigenspace(chain, 2))
    assert not len(rr.eigenspace("0.3 0.6; 0.5 0.5", 1))
