from fractions import Fraction

import numpy as np
import pytest
import sympy
from float_matrices import with_pivots

import rowreduce as rr

SHAPES = [(9, 4, 4), (4, 9, 4), (6, 6, 6), (6, 6, 3), (9, 5, 2), (5, 9, 3), (1, 1, 1)]


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.mark.parametrize("complex_entries", [False, True])
@pytest.mark.parametrize("shape", [*SHAPES, (200, 150, 150), (150, 200, 150), (180, 170, 140)])
@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_floats_match_the_pseudoinverse(random, shape, complex_entries, scale):
    A = with_pivots(random, *shape, complex_entries=complex_entries)[0]
    B = random.standard_normal((len(A), 2))
    expected = np.linalg.pinv(A, rtol=1e-11) @ B
    assert np.allclose(rr.lstsq(A * scale, B * scale), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("shape", SHAPES)
def test_rationals_match_sympy(random, shape):
    A = with_pivots(random, *shape, density=0.8)[0].astype(int)
    b = [Fraction(int(x), 7) for x in random.integers(-9, 10, len(A))]
    x = rr.lstsq(A, b)
    assert x.field == rr.QQ and x.to_sympy() == sympy.Matrix(A).pinv() * sympy.Matrix(b)


@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("axis", [0, 1])
def test_rows_or_columns_of_very_different_size(random, shape, axis):
    for _ in range(5):
        A = with_pivots(random, *shape, density=0.8)[0]
        b = random.integers(-9, 10, len(A)) * 1.0
        scales = 2.0 ** random.integers(0, 45, A.shape[axis])
        A, b = (A * scales[:, None], b * scales) if axis == 0 else (A * scales, b)
        exact = np.array(rr.lstsq(A.astype(int), b.astype(int)).tolist(), float)
        assert np.linalg.norm(np.asarray(rr.lstsq(A, b)) - exact) <= 1e-9 * np.linalg.norm(exact)


def test_nearly_parallel_first_columns_cost_no_accuracy(random):
    rows = random.standard_normal((3, 6))
    rows[:, 1] = rows[:, 0] + 1e-9 * rows[:, 1]
    A, b = random.standard_normal((7, 3)) @ rows, random.standard_normal(7)
    assert np.allclose(rr.lstsq(A, b), np.linalg.pinv(A, rtol=1e-11) @ b, rtol=0, atol=1e-12)


def test_the_rank_is_that_of_rank():
    A, b = [[1, 1], [1, 1 + 1e-8]], [1, 2]
    assert np.allclose(rr.lstsq(A, b), [1 - 1e8, 1e8])
    assert np.allclose(rr.lstsq(A, b, tol=1e-6), [0.75, 0.75])


def test_labels_and_equations():
    A = rr.matrix([[1, 0], [1, 1], [1, 2]], rows="abc", columns=["level", "slope"])
    expected = {"level": Fraction(7, 6), "slope": Fraction(1, 2)}
    assert rr.lstsq(A, [1, 2, 2]).to_dict() == expected
    X = rr.lstsq(A, rr.matrix([[2], [2], [1]], rows="cba", columns=["y"]))
    assert (X.rows, X.columns, X["slope", "y"]) == (A.columns, ("y",), Fraction(1, 2))
    assert rr.lstsq("x = 1; x = 2").to_dict() == {"x": Fraction(3, 2)}


def test_zero_and_empty_matrices():
    assert rr.lstsq([[0, 0]], [1]).tolist() == [0, 0]
    assert rr.lstsq(np.zeros((0, 2), int), np.zeros(0, int)).tolist() == [0, 0]
    assert rr.lstsq(np.ones((3, 2)), np.ones((3, 0))).shape == (2, 0)


def test_symbolic_entries_are_taken_as_real():
    k = sympy.Symbol("k")
    assert rr.lstsq([[1], [sympy.sqrt(2)]], [3, 0]).tolist() == [1]
    with pytest.warns(rr.AssumptionWarning, match="k"):
        assert rr.lstsq([[k], [k]], [1, 3]).tolist() == [2 / k]
    with pytest.raises(rr.InputError, match='field="CC"'):
        rr.lstsq([[1], [sympy.I]], [1, 1])


def test_finite_fields_are_refused():
    with pytest.raises(rr.InputError, match=r"GF\(7\) have none"):
        rr.lstsq([[1], [2]], [1, 1], field="GF(7)")
