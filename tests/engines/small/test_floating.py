"""The small float kernel gives what the rank rule gives, or declines."""

import warnings

import numpy as np
import pytest
import scipy.linalg
from samples import needs_kernels, without_small_engines

import rowreduce as rr
from rowreduce import batch
from rowreduce.engines import choose
from rowreduce.engines.small.base import INVERSE, RANK, SOLUTION
from rowreduce.support.machine import native

SHAPES = [
    (1, 1),
    (2, 2),
    (3, 5),
    (5, 3),
    (4, 4),
    (8, 8),
    (9, 9),
    (7, 30),
    (30, 7),
    (33, 33),
    (70, 75),
]


def gaussian(shape, kind, seed):
    rng = np.random.default_rng(seed)
    return rng.standard_normal(shape) + (1j * rng.standard_normal(shape) if kind is complex else 0)


def answers(A):
    """What every function says, and the kinds of warning that come with it."""
    height, width = A.shape
    sides = [A @ np.cos(np.arange(width)), A @ np.eye(width, 3), np.ones(height)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        form, solutions = rr.rref(A), [rr.solve(A, b) for b in sides]
        decisions = [rr.rank(A), form.pivots, form.tol, [(s.status, s.free) for s in solutions]]
        numbers = [form.matrix, rr.nullspace(A), *(s.x for s in solutions if s.x is not None)]
        if height == width:
            numbers += [rr.det(A), rr.inv(A) if decisions[0] == width else 0]
        estimates = [form.gap, solutions[0].condition]
    return decisions, list(map(np.asarray, numbers)), estimates, {w.category for w in caught}


def assert_agrees(A, monkeypatch, accuracy=1e-9):
    decisions, numbers, estimates, kinds = answers(A)
    with monkeypatch.context() as patch:
        without_small_engines(patch)
        expected = answers(A)
    assert (decisions, kinds) == (expected[0], expected[3])
    for mine, theirs in zip(numbers, expected[1], strict=True):
        assert np.array_equal(mine == 0, theirs == 0)
        assert np.allclose(
            mine, theirs, rtol=accuracy, atol=accuracy * np.abs(theirs).max(initial=0)
        )
    assert estimates == pytest.approx(expected[2], rel=0.75)


def is_answered(job, A, b=None):
    return native.eliminate_floats(job, 2.0**-52, A, b) is not None


@pytest.mark.parametrize("kind", [float, complex])
@needs_kernels
def test_ordinary_matrices_are_answered_as_by_the_rule(kind, simd_path, monkeypatch):
    for seed, shape in enumerate(SHAPES):
        A = gaussian(shape, kind, seed)
        assert is_answered(RANK, A) and is_answered(SOLUTION, A, A[:, :1] / 3 + A[:, -1:])
        assert_agrees(A, monkeypatch)
    scales = 2.0 ** np.arange(-6, 6, 2)
    assert_agrees(1e40 * scales * gaussian((6, 6), kind, 0) * scales[::-1, None], monkeypatch)


@needs_kernels
def test_noise_is_zero_as_by_the_rule(monkeypatch):
    rng, answered = np.random.default_rng(0), 0
    for _ in range(60):
        size = rng.integers(2, 7)
        A = rng.integers(-3, 4, (size, size + rng.integers(0, 2))) / 10
        answered += is_answered(INVERSE, A[:, :size])
        assert_agrees(A, monkeypatch)
    assert answered > 40


@pytest.mark.parametrize(
    "A",
    [
        np.array([[0.9, -0.1, -0.2], [-0.8, 0.9, -0.4], [-0.1, -0.8, 0.6]]),
        np.array([[1, 1, 1], [1, 1 + 1e-9, 2]]),
        np.array([[1e-320, 0], [0, 1.0]]),
        np.array([[1e200, 1], [1, 1e-100]]),
        np.zeros((2, 2)),
        scipy.linalg.hilbert(9),
        scipy.linalg.hilbert(14),
        np.eye(40) - np.triu(np.ones((40, 40)), 1),
        np.eye(40) - np.tril(np.ones((40, 40)), -1) + (np.arange(40) == 39),
    ],
)
@needs_kernels
def test_doubtful_matrices_are_declined(A):
    assert not is_answered(RANK, A)


@pytest.mark.parametrize("kind", [float, complex])
def test_both_sides_of_the_limit(kind, simd_path):
    side = round(choose.small_engine(rr.RR)[1] ** (1 / 3))
    for size in (side, side + 1):
        A = gaussian((size, size), kind, 1)
        assert np.allclose(rr.inv(A), np.linalg.inv(A), atol=1e-9)
        assert rr.solve(A, A.sum(1)).residual < 1e-13


@pytest.mark.parametrize("kind", [float, complex])
def test_a_batch_gives_the_same_answers(kind, simd_path):
    for height, width in SHAPES[:8]:
        A = gaussian((5, height, width), kind, height)
        A[1, -1], A[2] = A[1, 0], 0
        b = A.sum(axis=2)
        b[3:, 0] += 1
        (R, is_pivot), (x, ok) = batch.rref(A), batch.solve(A, b)
        assert batch.rank(A).tolist() == list(map(rr.rank, A))
        for i, M in enumerate(A):
            assert (R[i], tuple(is_pivot[i].nonzero()[0])) == tuple(rr.rref(M))
            expected = rr.solve(M, b[i]).x
            assert ok[i] == (expected is not None)
            assert np.array_equal(x[i], expected if ok[i] else np.zeros(width))
        if height == width:
            X, ok = batch.inv(A)
            assert ok.tolist() == [True, height == 1, False, True, True]
            assert np.allclose(X[ok], np.linalg.inv(A[ok])) and not X[~ok].any()
            assert batch.det(A).tolist() == list(map(rr.det, A))


def test_a_batch_warns_once():
    A = np.array([np.eye(14), *[scipy.linalg.hilbert(14)] * 3])
    with pytest.warns(
        rr.RankWarning, match=r"3 of 4 matrices, of which the first is A\[1\]"
    ) as caught:
        batch.rank(A)
    assert len(caught) == 1 and caught[0].filename == __file__


def test_a_batch_keeps_precision_and_tolerance():
    singular = np.array([[[0.1, 0.3], [0.3, 0.9]]])
    assert batch.rank(singular.astype(np.float32)).tolist() == [1]
    assert batch.rank([[[1, 0], [0, 1e-4]], [[1, 0], [0, 1]]], tol=1e-3).tolist() == [1, 2]
