"""Ranks, bases and residuals on matrices that elimination in order does not settle."""

import warnings

import numpy as np
import pytest
from float_families import FAMILIES, failed_residuals, generator_of, orthogonal, survey, with_phases
from float_matrices import in_other_units
from scipy.linalg import block_diag

import rowreduce as rr
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.choose import eliminate_generally
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.scaling import uniform

may_warn = pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
CHAIN = generator_of(0.001 * np.eye(8, k=1) + np.eye(8, k=-1)).T
KERNEL = np.exp(-(np.subtract.outer(*[np.linspace(0, 1, 50)] * 2) ** 2) / 0.02)
NEARLY_PARALLEL = np.array([[1, 1, 0], [1, 1 + 1e-9, 1]])


@pytest.fixture
def random():
    return np.random.default_rng(11)


@pytest.mark.parametrize("name", FAMILIES)
def test_families(random, name):
    tally = survey(FAMILIES[name], random, 4)
    assert not [key for key in tally if key.startswith("failed")]
    assert not tally["silently wrong, SVD right"]
    assert tally["wrong"] <= (name == "controllability") and tally["false alarm"] <= 2


def test_a_birth_death_chain():
    assert np.allclose(rr.left_nullspace(CHAIN), 1, rtol=1e-12)
    [steady] = np.asarray(rr.nullspace(CHAIN))
    assert np.allclose(steady[:4] / steady[0], 0.001 ** np.arange(4), rtol=1e-6, atol=0)
    b = CHAIN @ np.arange(8.0)
    solution = rr.solve(CHAIN, b)
    assert abs(CHAIN @ np.asarray(solution.x) - b).max() < 1e-13 and solution.residual < 1e-13
    assert rr.solve(CHAIN, np.ones(8)).status == "none"


@may_warn
def test_a_smooth_kernel(random):
    assert abs(rr.rank(KERNEL) - np.linalg.matrix_rank(KERNEL)) <= 1
    B = KERNEL @ random.standard_normal((50, 20))
    for X in (rr.solve(KERNEL, B).x, rr.lstsq(KERNEL, B)):
        assert abs(KERNEL @ np.asarray(X) - B).max() < 1e-11
    assert rr.solve(KERNEL, random.standard_normal(50)).status == "none"


@pytest.mark.parametrize("coupling", [0.1, 1e-2, 1e-3, 1e-3j])
@pytest.mark.parametrize("which", [0, 1])
def test_scaling_does_not_magnify_a_cancellation(coupling, which):
    A = np.array([[2, coupling], [np.conj(coupling), 1]])
    values, vectors = np.linalg.eigh(A)
    [x] = np.asarray(rr.nullspace(A - values[which] * np.eye(2)))
    assert abs(x.conj() @ vectors[:, which]) == pytest.approx(np.linalg.norm(x), rel=1e-14)


def test_a_cancellation_magnified_to_a_significant_pivot_warns():
    A = np.array([[2, 1e-6], [1e-6, 1]])
    with pytest.warns(rr.RankWarning, match="rounding level"):
        rr.rank(A - np.linalg.eigvalsh(A)[1] * np.eye(2))


def test_only_a_cancellation_on_the_diagonal_is_dropped_in_silence():
    """Elsewhere, the same small pivot is as likely to come from the units."""
    A = np.array([[1, 1], [1, 1 + 1e-9]])
    assert rr.rank(A * [1, 1e-4] * [[1], [1e-4]]) == 1
    with pytest.warns(rr.RankWarning, match="rounding level"):
        rr.rank(A * [1e-4, 1] * [[1], [1e-4]])


def test_weak_pivots_far_below_rounding_are_a_matter_of_units():
    assert rr.rank(np.vander(np.linspace(1, 1000, 14))) == 14


def test_nearly_dependent_columns_are_no_basis():
    solution = rr.solve(NEARLY_PARALLEL, [1, 2])
    assert (solution.free, len(rr.colspace(NEARLY_PARALLEL))) in [((0,), 2), ((1,), 2)]
    assert max(abs(np.asarray(solution.x)).max(), abs(np.asarray(solution.nullspace)).max()) < 2
    with pytest.warns(rr.RankWarning, match="sensitive to rounding"):
        assert rr.rref(NEARLY_PARALLEL).pivots == (0, 1)
    with pytest.warns(rr.RankWarning, match="sensitive to rounding"):
        assert rr.lu(NEARLY_PARALLEL).solve([1, 2]) == solution


def test_a_basis_is_judged_in_the_given_units():
    assert failed_residuals(np.eye(12, 13) / 100 + np.eye(12, 13, 1)) == []


def test_an_accurate_echelon_form_may_have_more_pivots_than_the_rank():
    with pytest.warns(rr.RankWarning) as caught:
        R, pivots = rr.rref(KERNEL)
    assert f"has {len(pivots)} pivots" in str(caught[-1].message) and len(pivots) > 33
    assert abs(KERNEL[:, pivots] @ np.asarray(R)[: len(pivots)] - KERNEL).max() < 1e-8


@pytest.mark.parametrize("name", ["Markov generators", "A − λI", "controllability", "P − I"])
def test_without_a_warning_all_functions_agree(random, name):
    silent = 0
    for _ in range(10):
        A = FAMILIES[name](random)[0]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            R, pivots = rr.rref(A)
        if not caught:
            silent += 1
            free = rr.solve(A, A[:, 0]).free
            assert sorted(pivots + free) == list(range(A.shape[1]))
            assert rr.rank(A) == len(pivots) == len(A) - len(rr.left_nullspace(A))
            assert rr.rowspace(A) == R[: len(pivots)]
            assert np.asarray(rr.lu(A).u).any(axis=1).sum() == len(pivots)
    assert silent >= 5


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(("shape", "rank"), [((5, 9), 3), ((70, 64), 64), ((150, 200), 131)])
def test_complete_pivoting_meets_its_bound(random, shape, rank, is_complex):
    left, right = (orthogonal(random, size)[:rank] for size in shape)
    A = left.T * np.logspace(0, -9, rank) @ right
    A = with_phases(random, A) if is_complex else A
    factors = Factorization(A, uniform(shape, 0.5), 1e-14).eliminate_largest_first()
    permuted = A[np.ix_(factors.row_order, factors.column_order)]
    assert factors.rank == rank
    assert abs(factors.lower() @ factors.upper() - permuted).max() < 64 * DOUBLE_EPSILON
    assert abs(factors.triangles.backward(factors.work[:rank, rank:])).max(initial=0) < 10


def test_small_singular_values_that_no_pivot_shows(random):
    upper = np.eye(60) - 0.7 * np.triu(np.ones((60, 60)), 1)
    kahan = 0.8 ** np.arange(60)[:, None] * upper * 0.98 ** np.arange(60)
    A = block_diag(*(orthogonal(random, 60) @ kahan for _ in range(3)))
    assert rr.rank(A) == np.linalg.matrix_rank(A) == 177
    assert failed_residuals(A) == []


@may_warn
def test_units_do_not_change_the_rank_of_a_chain(random):
    for _ in range(4):
        A = in_other_units(random, CHAIN, 6)
        assert rr.rank(A) == 7 and failed_residuals(A) == []


@may_warn
@pytest.mark.parametrize("tol", [None, 1e-9])
@pytest.mark.parametrize("A", [CHAIN, KERNEL, NEARLY_PARALLEL, np.vander([1.0, 2, 3], 5)])
def test_the_order_of_calls_does_not_matter(random, A, tol):
    storage, sides = rr.matrix(A)._storage, rr.matrix(A[:, :2])._storage
    questions = [
        lambda e: (e.pivots.tolist(), e.gap),
        lambda e: e.reduced().tolist(),
        lambda e: e.leftmost().reduced().tolist(),
        lambda e: e.nullspace().tolist(),
        lambda e: e.transform().tolist(),
        lambda e: [factor.tolist() for factor in e.leftmost().factors()],
        lambda e: e.solve(sides, eliminate_generally).values.tolist(),
    ]
    alone = [ask(eliminate_generally(storage, tol)) for ask in questions]
    elimination = eliminate_generally(storage, tol)
    for i in random.permutation(2 * len(questions)) % len(questions):
        assert questions[i](elimination) == alone[i]
