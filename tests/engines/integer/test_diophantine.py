"""Whole solutions, lattice bases and certificates."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

import rowreduce as rr
from engines.integer.matrices import KINDS, flint_factors, sample, to_flint
from rowreduce.engines.integer import reduction


def check_kernel(integers, basis):
    """It lies in the kernel, has its rank, and is saturated."""
    nullity = integers.shape[1] - to_flint(integers).rank()
    assert len(basis) == nullity
    assert not any((to_flint(integers) * to_flint(basis).transpose()).entries())
    assert flint_factors(basis) == (1,) * nullity


def check_solution(A, b):
    solution = rr.solve(A, b)
    if solution.x is None:
        y = solution.certificate
        assert all(entry.denominator == 1 for entry in y @ A)
        assert (np.array(y.tolist()) @ b % 1 != 0).any() if b.ndim > 1 else y @ b % 1 != 0
        assert solution.count == 0
    else:
        assert A @ solution.x == b
        assert solution.count == (None if len(solution.nullspace) else 1)
    return solution


@pytest.mark.parametrize("is_reduced", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_solutions_and_certificates(kind, is_reduced, monkeypatch):
    if not is_reduced:
        monkeypatch.setattr(reduction, "_MOST_NANOSECONDS", -1)
    for height, width in [(2, 0), (1, 3), (3, 6), (5, 5), (7, 4), (9, 13)]:
        integers = sample(kind, height, width, 0)
        A = rr.matrix(integers, field="ZZ")
        check_kernel(integers, rr.nullspace(A))
        check_kernel(integers.T, rr.left_nullspace(A))
        reachable = integers @ sample("random", width, 2, 0)
        assert check_solution(A, reachable).x is not None
        halves = reachable[:, 0] // 2
        for b in (halves, sample("random", height, 2, 1)):
            check_kernel(integers, check_solution(A, b).nullspace)
        check_solution(rr.matrix(6 * integers, field="ZZ"), 2 * reachable[:, 0])


def test_three_coins():
    solution = rr.solve("6x + 10y + 15z = 1", field="ZZ")
    assert solution.x.to_dict() == {"x": 1, "y": 1, "z": -1}
    assert (solution.status, solution.count) == ("many", None)
    assert pickle.loads(pickle.dumps(solution)) == solution
    none = rr.solve("6x + 10y = 1", field="ZZ")
    assert (none.status, none.certificate.tolist()) == ("none", [Fraction(1, 2)])


def test_bases_and_solutions_are_short():
    A = rr.matrix(sample("random", 10, 30, 0), field="ZZ")
    solution = rr.solve(A, sample("random", 10, 1, 0)[:, 0])
    assert np.abs(solution.nullspace).max() < 100  # unreduced, they have 23 digits
    assert np.abs(solution.x).max() < 100


def test_a_large_sparse_kernel_stays_sparse():
    size = 1000
    edges = np.arange(2 * size)
    ends = np.concatenate([edges % size, (edges + 1 + edges // size) % size])
    incidence = csr_array((np.repeat([1, -1], 2 * size), (ends, np.tile(edges, 2))))
    A = rr.matrix(incidence, field="ZZ")
    cycles = rr.nullspace(A)
    assert (len(cycles), cycles.field) == (size + 1, rr.ZZ)
    assert (incidence @ cycles.to_scipy().T).count_nonzero() == 0
    b = incidence @ np.arange(2 * size)
    assert (incidence @ np.asarray(rr.solve(A, b).x) == b).all()


def test_the_other_functions():
    A = rr.matrix("2 4; 6 8; 4 4", field="ZZ")
    assert (rr.rank(A), rr.is_independent(A), rr.is_independent(A.T)) == (2, False, True)
    assert rr.rowspace(A).tolist() == [[2, 0], [0, 4]]
    assert rr.colspace(A).tolist() == [[2, 2, 0], [0, 4, 4]]
    assert type(rr.det(A[:2])) is int
    assert rr.det(A[:2]) == -8
    assert rr.inv("2 3; 3 5", field="ZZ").tolist() == [[5, -3], [-3, 2]]
    with pytest.raises(
        rr.SingularMatrixError, match='-8, is not a unit; it has one with field="QQ"'
    ):
        rr.inv(A[:2])
