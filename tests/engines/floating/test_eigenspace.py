import numpy as np
import pytest
from float_families import with_simple_eigenvalue
from scipy import sparse

import rowreduce as rr
from rowreduce.engines.floating.eigenspace import shifted_nullspace


@pytest.fixture
def random():
    return np.random.default_rng(2)


def basis_of(A, value, tol=None):
    return shifted_nullspace(rr.matrix(A)._storage, value, tol).array


def assert_eigenvectors(A, value, count):
    basis = basis_of(A, value)
    assert len(basis) == count == np.linalg.matrix_rank(basis)
    assert abs(A @ basis.T - value * basis.T).max() <= 1e-11 * abs(A).max() * abs(basis).max()


@pytest.mark.parametrize("r", 10.0 ** -np.arange(1, 11))
def test_a_slow_markov_chain(r):
    [x] = basis_of(np.array([[1 - r, r], [3 * r, 1 - 3 * r]]).T, 1.0)
    assert x[0] / x[1] == pytest.approx(3, rel=1e-15 / r)


@pytest.mark.parametrize("size", [2, 5, 20, 90])
@pytest.mark.parametrize("kind", ["real", "complex", "graded", "other units"])
def test_computed_eigenvalues(random, size, kind):
    A = random.standard_normal((size, size))
    units = 10 ** random.uniform(-1, 1, size)
    A = {
        "real": A,
        "complex": A + 1j * random.standard_normal(A.shape),
        "graded": (A + A.T) * units * units[:, None],
        "other units": A * (units / units[:, None]) ** 6,
    }[kind]
    for value in np.linalg.eigvals(A)[:6].tolist():
        assert_eigenvectors(A, value, 1)
        assert not len(basis_of(A, value * 1.001))


def test_weakly_coupled_matrices(random):
    for _ in range(30):
        assert_eigenvectors(*with_simple_eigenvalue(random), 1)


def test_repeated_and_defective_eigenvalues(random):
    S = random.standard_normal((6, 6))
    A = S @ (np.diag([2.0, 2, 2, 5, 5, 7]) + np.diag([0, 0, 0, 1, 0], 1)) @ np.linalg.inv(S)
    for value in np.linalg.eigvals(A).tolist():
        assert_eigenvectors(A, value, 3 if abs(value - 2) < 1 else 1)


def test_exact_values_are_told_apart_however_small():
    assert basis_of(np.diag([1e-20, 2e-20, 1]), 2e-20).tolist() == [[0, 1, 0]]
    assert basis_of(np.zeros((2, 2)), 0.0).tolist() == [[1, 0], [0, 1]]


def test_tol_is_an_absolute_threshold():
    assert [len(basis_of(np.diag([1.0, 2]), 1.001, tol)) for tol in (None, 1e-4, 1e-2)] == [0, 0, 1]


@pytest.mark.parametrize(("copies", "value"), [(1, 1.0), (6, 1.0), (2, 1j), (0, 1.1)])
def test_a_large_sparse_matrix_stays_sparse(monkeypatch, copies, value):
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**20)
    cycle = sparse.eye_array(600, k=1) + sparse.eye_array(600, k=-599)
    A = sparse.csr_array(sparse.block_diag([cycle] * max(copies, 1)))
    basis = basis_of(A, value)
    assert basis.shape == (copies, A.shape[0]) and ((basis == 1).sum(axis=1) >= 1).all()
    assert abs(A @ basis.T - value * basis.T).max(initial=0) < 1e-12
