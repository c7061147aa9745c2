"""solve over RR and CC, dense and sparse; and how long calls behave."""

import ctypes
import os
import pickle
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from float_matrices import growth_matrix, in_other_units, random_case, with_pivots
from scipy import sparse
from scipy.linalg import hilbert

import rowreduce as rr
from rowreduce.engines.floating import blas, lu
from rowreduce.support.notify import listening

may_warn = pytest.mark.filterwarnings("ignore::rowreduce.RankWarning")


@pytest.fixture
def random():
    return np.random.default_rng(5)


def error_of(solution, x):
    return np.abs(np.asarray(solution.x) - x).max()


@pytest.mark.parametrize("size", [10, 100, 1100])
def test_wilkinsons_matrix(random, size):
    W, x = growth_matrix(size), random.standard_normal(size)
    solution = rr.solve(W, W @ x)
    assert error_of(solution, x) < 1e-12 and solution.residual < 1e-14
    assert solution.condition == pytest.approx(size)


def test_complete_pivoting_takes_over_when_no_row_order_helps(random, monkeypatch):
    monkeypatch.setattr(lu, "_RETRIES", 0)
    W, x = growth_matrix(200), random.standard_normal(200)
    W[:, -1] = random.uniform(0.5, 1, 200)
    assert error_of(rr.solve(W, W @ x), x) < 1e-12


@pytest.mark.parametrize("complex_entries", [False, True])
def test_residual_and_condition(random, complex_entries):
    for size in (1, 2, 30, 150):
        A = in_other_units(
            random, with_pivots(random, size, size, size, complex_entries=complex_entries)[0], 2
        )
        B = random.standard_normal((size, 3))
        solution = rr.solve(A, B)
        X = np.asarray(solution.x)
        assert (np.abs(B - A @ X) <= 1e-14 * (np.abs(A) @ np.abs(X) + np.abs(B))).all()
        assert 0 <= solution.residual < 1e-15 * solution.condition
        assert 1 / 3 < solution.condition / np.linalg.cond(A, 1).real < 1.001


def test_residual_shows_what_a_tolerance_let_pass():
    A, b = np.array([[100.0, 0], [0, 0.01], [0, 0]]), np.array([100, 0.02, 1e-4])
    solution = rr.solve(A, b, tol=1e-3)
    assert solution.status == "unique"
    assert solution.residual == pytest.approx(1e-4 / 100)
    assert rr.solve(A, b, tol=1e-5).status == "none"


@may_warn
@pytest.mark.parametrize("kind", [{}, {"complex_entries": True}, {"density": 0.3}])
@pytest.mark.parametrize("decades", [0, 9])
def test_status_is_that_of_the_augmented_matrix(random, kind, decades):
    seen = set()
    for error in [0, 0, 0, 1e-16, 1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-6, 1] * 2:
        A, pivots, _ = random_case(random, 2, 14, **kind)
        b = A @ random.standard_normal(A.shape[1]) + error * random.standard_normal(len(A))
        whole = in_other_units(random, np.column_stack([A, b]), decades)
        A, b = whole[:, :-1], whole[:, -1]
        solution = rr.solve(A, b)
        seen.add(solution.status)
        assert (solution.status == "none") == (rr.rank(whole) > rr.rank(A))
        leftover = np.asarray(rr.rref(whole, augmented=1).matrix)[len(pivots) :]
        assert (solution.status == "none") == leftover.any()
        if solution.status == "none":
            y = np.asarray(solution.certificate)
            assert error and y @ b != 0
            assert (np.abs(y @ A) <= 1e-12 * (np.abs(y) @ np.abs(A))).all()
        elif not error:
            x = np.asarray(solution.x)
            assert len(solution.free) == A.shape[1] - len(pivots)
            assert (np.abs(b - A @ x) <= 1e-10 * (np.abs(A) @ np.abs(x) + np.abs(b))).all()
    assert seen >= {"none", "many"}


def test_a_tiny_right_hand_side_in_a_zero_row_warns():
    with pytest.warns(rr.RankWarning, match="row 2"):
        assert rr.solve([[1.0, 2], [0, 0]], [1, 1e-17]).certificate.tolist() == [0, 1]


def test_a_very_tall_system_needs_no_square_matrix(random):
    A = random.standard_normal((200_000, 2))
    assert error_of(rr.solve(A, A @ [1, 2]), [1, 2]) < 1e-13
    y = np.asarray(rr.solve(A, np.ones(len(A))).certificate)
    assert np.count_nonzero(y) == 3 and np.abs(y @ A).max() < 1e-14 < abs(y.sum())


def test_lu_solves_again_after_pickling(random):
    A, x = random.standard_normal((20, 20)), random.standard_normal(20)
    factors = pickle.loads(pickle.dumps(rr.lu(A)))
    assert error_of(factors.solve(A @ x), x) < 1e-11
    assert error_of(factors.solve(A @ x * 1j), x * 1j) < 1e-11


def laplacian(side, corner=2.0):
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side)).tolil()
    line[0, 0] = line[-1, -1] = corner
    return sparse.csr_array(sparse.kronsum(line, line))


@pytest.fixture
def little_memory(monkeypatch):
    monkeypatch.setattr(rr.limits, "dense_bytes", 2**20)


@pytest.mark.parametrize("factor", [1, 1 + 2j, 1e-200])
@pytest.mark.parametrize("tol", [None, 0])
def test_a_sparse_system_stays_sparse(random, little_memory, factor, tol):
    A, x = laplacian(25) * factor, random.integers(0, 2, 625) / 3
    solution = rr.solve(A, A @ x, tol=tol)
    assert (solution.status, solution.free, solution.nullspace.shape) == ("unique", (), (0, 625))
    assert error_of(solution, x) < 1e-13 and solution.residual < 1e-14
    assert solution.condition == pytest.approx(np.linalg.cond(laplacian(25).toarray(), 1), rel=0.1)
    assert (np.asarray(solution.x)[x == 0] == 0).all() == (tol is None)
    assert np.allclose(rr.lstsq(A, A @ x, tol=tol), x)


def test_a_singular_sparse_system_turns_dense(random):
    A = laplacian(22, corner=1.0) * 0.1
    assert rr.solve(A, A @ random.standard_normal(484)).free == (483,)
    assert rr.solve(A, np.ones(484)).status == "none"
    assert rr.rank(A) == 483
    assert rr.solve(laplacian(22), np.full(484, 100), tol=10).status == "none"


def test_a_sparse_row_of_noise_warns(little_memory):
    A = sparse.diags_array(np.append(np.ones(624), 1e-17)) @ laplacian(25)
    with pytest.warns(rr.RankWarning, match="row 625"):
        assert rr.solve(A, np.ones(625)).status == "unique"


def test_past_the_limit_the_error_says_what_to_use(little_memory):
    for call in (
        lambda: rr.rank(laplacian(25)),
        lambda: rr.solve(laplacian(25, corner=1.0), np.ones(625)),
    ):
        with pytest.raises(rr.LimitError, match=r'field="QQ".*lsmr'):
            call()


@pytest.mark.parametrize("rank", [800, 400])
def test_peak_memory(random, rank):
    A = with_pivots(random, 800, 960, rank)[0]
    rr.rref(A[:20])
    tracemalloc.start()
    try:
        rr.rref(A)
        assert tracemalloc.get_traced_memory()[1] < 2.5 * A.nbytes
    finally:
        tracemalloc.stop()


def test_long_runs_are_cut_into_short_calls_and_report_progress(random, monkeypatch):
    products, shares, call = [], [], blas._call

    def recording(name, like, *arguments):
        if name == "gemm":
            products.append(np.prod(arguments[2:5]))
        call(name, like, *arguments)

    monkeypatch.setattr(blas, "_call", recording)
    monkeypatch.setattr(blas, "WORK_PER_CALL", 200_000)
    monkeypatch.setattr(lu, "_LONG_RUN", 0)
    A, pivots, reduced = with_pivots(random, 200, 300, 200)
    with listening(lambda stage, share: shares.append(share)):
        result = rr.rref(A)
    assert result.pivots == pivots and np.allclose(result.matrix, reduced)
    assert 100_000 < max(products) <= 200_000
    assert len(shares) > 3 and shares == sorted(shares) and 0 < shares[0] < shares[-1] <= 1


@pytest.mark.parametrize("integer", [ctypes.c_int32, ctypes.c_int64])
def test_lapack_may_have_integers_of_either_width(monkeypatch, integer):
    @ctypes.CFUNCTYPE(None, *[ctypes.POINTER(integer)] * 3)
    def ilaver(major, minor, patch):
        major[0], minor[0], patch[0] = 3, 12, 0

    monkeypatch.setattr(blas, "_routine", lambda name: ctypes.cast(ilaver, ctypes.CFUNCTYPE(None)))
    assert blas._integer.__wrapped__() is integer


def test_threads(random):
    cases = [with_pivots(random, 120, 150, 90) for _ in range(8)]
    with ThreadPoolExecutor(4) as pool:
        for result, (_, pivots, reduced) in zip(
            pool.map(lambda c: rr.rref(c[0]), cases), cases, strict=True
        ):
            assert result.pivots == pivots and np.allclose(result.matrix[:90], reduced)


FORKING = """
import os, signal, numpy as np, scipy.linalg, threadpoolctl, rowreduce as rr
threadpoolctl.threadpool_limits(4)
A = np.random.default_rng(0).standard_normal((2600, 16))
rr.rank(A)
child = os.fork()
signal.alarm(60)
is_right = rr.rank(A) == 16
os._exit(not is_right or (child and os.waitpid(child, 0)[1] != 0))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only here is BLAS fit for use after a fork")
def test_both_sides_of_a_fork_go_on_working():
    assert subprocess.run([sys.executable, "-c", FORKING], check=False).returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="there is no fork here")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("stage", ["factor", "solve"])
def test_a_fork_waits_for_superlu(monkeypatch, stage):
    """SuperLU calls BLAS, whose threads a fork would stop in the middle of their work."""
    splu, has_begun, has_ended = sparse.linalg.splu, threading.Event(), threading.Event()

    def slowly(name, call, *arguments):
        if name == stage and not has_begun.is_set():
            has_begun.set()
            time.sleep(0.2)
            has_ended.set()
        return call(*arguments)

    def watched(matrix):
        return SimpleNamespace(solve=partial(slowly, "solve", slowly("factor", splu, matrix).solve))

    monkeypatch.setattr(sparse.linalg, "splu", watched)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(rr.solve, laplacian(25) * (1 + 2j), np.ones(625))
        assert has_begun.wait(60)
        if not (child := os.fork()):
            os._exit(not has_ended.is_set())
        assert os.waitpid(child, 0)[1] == 0 and solving.result().status == "unique"


def test_a_sparse_shifted_matrix_is_singular_as_the_dense_one_is():
    block = np.array([[2, 0.001], [0.001, 1]])
    block -= np.linalg.eigvalsh(block)[1] * np.eye(2)
    A = sparse.block_diag([block, sparse.eye_array(400)], format="csr")
    assert rr.solve(A, np.zeros(402)).status == "many"


def test_the_residual_does_not_shrink_as_x_grows(random):
    A, b = hilbert(9), random.standard_normal(9)
    solution = rr.solve(A, b)
    x = np.asarray(solution.x)
    assert abs(x).max() > 1e9 and 1e-9 < solution.residual < 1e-15 * abs(x).max()


def test_an_x_too_large_to_satisfy_its_equations_warns():
    A = np.eye(60) + 3 * np.eye(60, k=1)
    with pytest.warns(RuntimeWarning, match="miss b"):
        solution = rr.solve(A, np.eye(60)[-1] / 7 + 0.1)
    assert solution.residual > 1e-3 and abs(solution.x[0]) > 1e17


@pytest.mark.parametrize("call", [lambda A, b: rr.solve(A, b).x, rr.lstsq])
@pytest.mark.parametrize("extra_rows", [0, 2])
def test_magnified_rounding_is_solved_again(call, extra_rows):
    A = np.eye(90) + 3 * np.eye(90, k=1)
    A = np.vstack([A, A[:extra_rows]])
    b = A @ np.cos(np.arange(90))
    assert abs(A @ np.asarray(call(A, b)) - b).max() < 1e-12


def test_sparse_systems_with_an_empty_diagonal(random, little_memory):
    A, x = laplacian(25)[random.permutation(625)], random.standard_normal(625)
    assert error_of(rr.solve(A, A @ x), x) < 1e-12
    with pytest.raises(rr.LimitError, match="non-singular"):
        rr.solve(sparse.eye_array(625, k=1), x)
