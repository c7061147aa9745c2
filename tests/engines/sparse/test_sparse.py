"""Sparse storage and sparse elimination, against their dense counterparts."""

import pickle
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
from samples import needs_kernels, random_matrix
from sparse_matrices import (
    katsura_macaulay,
    matching_boundary,
    regular_parity_checks,
    rook_boundary,
    toric_vertex_checks,
)

import rowreduce as rr
from rowreduce.core.kernels.sparse import has_sparse_kernels
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines import choose
from rowreduce.engines.rational.lifting import lifting_primes
from rowreduce.engines.sparse import costs, finite, low_rank, strategy
from rowreduce.engines.sparse.rational import SparseRationalElimination

FIELDS = ["GF(2)", "GF(3)", "GF(65521)", "GF(2^31-1)", "GF(2^61-1)", "GF(2^64-59)", "QQ"]


def sparse(A):
    return rr.Matrix(SparseStorage.of(A._storage), A.rows, A.columns)


def deficient(field, height, width, rank, seed):
    left = random_matrix(field, height, rank, seed, density=2 / max(rank, 2))
    return left @ random_matrix(field, rank, width, seed + 1, density=3 / max(width, 3))


@pytest.fixture(params=["sparse rounds", "dense remainder", "sampled remainder"])
def always_sparse(request, monkeypatch):
    """Sends even tiny matrices to the sparse engines, and down one of their routes."""

    def engine(matrix, any_pivots):
        kind = SparseRationalElimination if matrix.field == rr.QQ else finite.SparseElimination
        return kind(matrix, any_pivots)

    monkeypatch.setattr(choose, "_sparse", engine)
    rounds = request.param == "sparse rounds"
    monkeypatch.setattr(costs, "SPARSE_PRODUCT_CYCLES", 1e-9 if rounds else 1e9)
    if request.param == "sampled remainder":
        monkeypatch.setattr(strategy, "_LEAST_ROWS_FOR_EACH_SAMPLED", 0)
    if rounds:
        monkeypatch.setattr(costs, "SPARSE_ENTRY_CYCLES", 0)
        monkeypatch.setattr(finite, "sparse_pays", lambda matrix: min(matrix.shape) > 2)
        monkeypatch.setattr(costs, "_SMALL_BYTES", 0)
        monkeypatch.setattr(costs, "entry_bytes", lambda field: 100)


def assert_agrees_with_dense(A):
    S, (height, width) = sparse(A), A.shape
    expected = rr.rref(A)
    result = rr.rref(S, transform=True)
    assert (result.matrix, result.pivots) == (expected.matrix, expected.pivots)
    assert result.transform @ A == expected.matrix
    assert rr.rank(result.transform) == height
    assert rr.rank(S) == expected.rank
    for subspace in (rr.nullspace, rr.left_nullspace):
        assert subspace(S).shape == subspace(A).shape
        assert rr.rowspace(subspace(S)) == rr.rowspace(subspace(A))
    for b in (A @ random_matrix(A.field, width, 2, 1), random_matrix(A.field, height, 1, 2)):
        solution = rr.solve(S, b)
        assert solution.status == rr.solve(A, b).status
        if solution.status == "none":
            assert not any(solution.certificate @ S)
            assert any(solution.certificate @ b)
        else:
            assert S @ solution.x == b
            assert not np.asarray(solution.x)[list(solution.free)].any()
    if height == width:
        assert rr.det(S) == rr.det(A)


@pytest.mark.parametrize("field", FIELDS)
def test_sparse_and_dense_agree(field, always_sparse):
    if field != "QQ" and not has_sparse_kernels(rr.matrix([[0]], field=field).field):
        pytest.skip("this prime needs the compiled kernels")
    for seed, (height, width, rank) in enumerate(
        [(5, 4, 0), (30, 30, 22), (25, 70, 20), (70, 25, 25)]
    ):
        assert_agrees_with_dense(deficient(field, height, width, rank, seed))
    for seed, density in enumerate([0.08, 0.2, 0.3]):
        assert_agrees_with_dense(random_matrix(field, 24, 24, seed, density))


def test_fractions_long_entries_and_an_unlucky_prime(always_sparse):
    entries = np.asarray(deficient("QQ", 14, 18, 11, 3)).astype(object)
    assert_agrees_with_dense(rr.matrix(entries * [Fraction(3**70, j + 1) + j for j in range(18)]))
    unlucky = next(lifting_primes(2, 24))
    A = rr.matrix([[unlucky, 1, 0], [0, 0, 0], [0, unlucky, 1], [0, 0, unlucky]])
    assert choose.eliminate(sparse(A)._storage).prime == unlucky
    assert_agrees_with_dense(A)


@pytest.mark.parametrize("field", ["GF(2)", "GF(251)", "GF(2^32-5)", "GF(2^63-25)"])
def test_products_with_long_rows(field, simd_path):
    A, B = random_matrix(field, 9, 300, 1, density=0.6), random_matrix(field, 300, 1100, 2, 0.1)
    assert sparse(A) @ B == A @ B == A @ sparse(B) == sparse(A) @ sparse(B)


@pytest.mark.parametrize("field", ["QQ", "RR", "GF(2)", "GF(7)", "GF(9)", "GF(2^127-1)"])
def test_storage(field):
    entries = np.asarray(random_matrix("GF(7)", 9, 70, 4, density=0.2))
    A = rr.matrix(entries / 4 if field in ("QQ", "RR") else entries, field=field)
    S = sparse(A)
    for key in [(slice(2, 7), slice(5, 69)), ([8, 0, 0], [69, 3, 3, 4]), ([], slice(None)), (4, 5)]:
        assert S[key] == A[key]
    assert (S.T.tolist(), (S @ S.T).tolist()) == (A.T.tolist(), (A @ A.T).tolist())
    assert pickle.loads(pickle.dumps(S)) == S
    assert (S.to_scipy() != A.to_scipy()).nnz == 0 if field in ("RR", "GF(2)") else S[::-1] != S


def test_toric_code_stays_sparse(monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**25)
    H = rr.matrix(toric_vertex_checks(150), field="GF(2)")
    assert rr.rank(H) == 150**2 - 1
    assert rr.left_nullspace(H).tolist() == [[1] * 150**2]
    lone_defect = [1] + [0] * (150**2 - 1)
    assert rr.solve(H, lone_defect).certificate.tolist() == [1] * 150**2
    assert rr.rank(H, field="QQ") == 150**2 - 1  # an even torus has two colours


def test_reduced_form_of_a_toric_code():
    H = rr.matrix(toric_vertex_checks(70), field="GF(2)")
    assert isinstance(choose.eliminate(H._storage), finite.SparseElimination)
    assert rr.rref(H) == rr.rref(rr.Matrix(H._storage.dense()))


@pytest.mark.parametrize("field", ["GF(65521)", "QQ"])
def test_published_rank_of_a_chessboard_complex(field):
    boundary = rook_boundary(7, 6, 5)
    assert boundary.shape == (15120, 12600)
    assert rr.rank(boundary, field=field) == 8989


@pytest.mark.parametrize("field", ["GF(2)", "GF(3)", "GF(65521)", "GF(2^31-1)", "GF(2^64-59)"])
@pytest.mark.parametrize("is_wide", [False, True])
@needs_kernels
def test_a_sample_that_falls_short_fails_its_proof(field, is_wide, monkeypatch):
    monkeypatch.setattr(low_rank, "_SPARE_BITS", 0)  # so every sample is put to the proof
    monkeypatch.setattr(costs, "SPARSE_PRODUCT_CYCLES", 1e9)
    A = random_matrix(field, 1000, 140, 1, 0.2) @ random_matrix(field, 140, 200, 2, 0.2)
    A = A.T if is_wide else A
    elimination = finite.SparseElimination(sparse(A)._storage, any_pivots=False)
    assert isinstance(elimination._rest, low_rank.LowRankElimination)
    assert elimination._rest.rank > low_rank._FIRST_SAMPLE
    assert rr.Matrix(elimination.reduced()) == rr.rref(A).matrix


@pytest.mark.parametrize("field", ["GF(251)", "GF(65521)", "GF(2^32-5)", "GF(2^64-59)"])
def test_coefficients_of_one_and_minus_one(field, simd_path):
    A = rr.matrix(np.random.default_rng(0).integers(-2, 3, (9, 40)), field=field)
    extremes = rr.matrix(np.random.default_rng(1).integers(-1, 2, (40, 150)), field=field)
    for B in (extremes, random_matrix(field, 40, 150, 2)):
        assert sparse(A) @ B == A @ B == sparse(A) @ sparse(B)


@pytest.mark.parametrize("field", ["GF(65521)", "GF(2^64-59)"])
@needs_kernels
def test_macaulay_nullity_counts_the_solutions(field, monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**23)
    A = rr.matrix(katsura_macaulay(6, 6), field=field)
    kernel = rr.nullspace(A)
    assert kernel.shape == (2**6, 1716)
    assert rr.rank(kernel) == 2**6
    assert not np.asarray(A @ kernel.T).any()


def test_torsion_of_a_matching_complex():
    """H_2 of the matchings of 9 points is Z^42 ⊕ (Z/3)^8."""
    boundary = matching_boundary(9, 4)
    assert [rr.rank(boundary, field=f"GF({p})") for p in (2, 3, 65521)] == [875, 867, 875]


@pytest.mark.parametrize("find", [rr.nullspace, lambda H: rr.rref(H).matrix])
@needs_kernels
def test_sparse_results_take_a_few_words_an_entry(find):
    H = rr.matrix(toric_vertex_checks(100), field="GF(7)")
    tracemalloc.start()
    entries = find(H)._storage.nonzero_count()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 32 * entries


def test_parity_checks():
    H = rr.matrix(regular_parity_checks(10000), field="GF(2)")
    syndrome = H @ np.random.default_rng(1).integers(0, 2, 10000)
    assert rr.rank(H) == rr.rank(rr.Matrix(H._storage.dense()))
    assert H @ rr.solve(H, syndrome).x == syndrome


def test_long_rational_solution():
    size = 700
    A = scipy.sparse.diags_array(
        [1, 5, -2, 1], offsets=[-1, 0, 1, 350], shape=(size, size), dtype=int
    )
    A, b = rr.matrix(A), list(range(size))
    assert isinstance(choose.eliminate(A._storage), SparseRationalElimination)
    assert A @ rr.solve(A, b).x == b
