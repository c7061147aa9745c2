"""The intersection of float spans, where rounding could put it outside them."""

import numpy as np
import pytest
from float_families import orthogonal
from float_matrices import in_other_units

import rowreduce as rr


def assert_meet(A):
    U, V = rr.Span(A[: 2 * len(A) // 3]), rr.Span(A[len(A) // 3 :])
    shared = U & V
    assert shared <= U and shared <= V
    assert shared.dimension == U.dimension + V.dimension - (U + V).dimension


@pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")
@pytest.mark.parametrize("unit", [1, 1 + 2j])
@pytest.mark.parametrize("rank", [5, 12])
def test_in_any_units(rank, unit):
    random = np.random.default_rng(rank)
    A = random.standard_normal((15, rank)) @ random.standard_normal((rank, 17))
    assert_meet(in_other_units(random, A * unit))


@pytest.mark.parametrize("seed", range(4))
def test_with_a_graded_spectrum(seed):
    random = np.random.default_rng(seed)
    left, right = (orthogonal(random, 30)[:26] for _ in range(2))
    assert_meet(left.T * np.logspace(0, -9, 26) @ right)


def test_zeros_stay_exact():
    mixing = np.random.default_rng(0).standard_normal((2, 2, 2))
    U, V = rr.Span(mixing[0] @ np.eye(3)[:2]), rr.Span(mixing[1] @ np.eye(3)[1:])
    assert (U & V).basis.tolist() == [[0, 1, 0]]
    assert (U & rr.Span([[0.1, 0.2, 0.3]])).dimension == 0
