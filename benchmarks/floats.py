"""Doubles, beside LAPACK and SuperLU."""

import tracemalloc
import warnings

import numpy as np
import scipy.linalg
from float_families import generator_of, orthogonal
from float_matrices import with_pivots
from harness import Benchmark, Contender, Contest

import rowreduce as rr


def close(ours, theirs):
    return bool(np.abs(ours - theirs).max() <= 1e-7 * np.abs(theirs).max())


def peak_memory(A):
    tracemalloc.start()
    try:
        rr.rref(A)
        return f"peak memory {tracemalloc.get_traced_memory()[1] / A.nbytes:.2f}× the input"
    finally:
        tracemalloc.stop()


def reduction(rank_share, *, scattered=False):
    """The peer always solves a full-rank system of the same shape, since it can do no other."""

    def build(quick):
        random, size = np.random.default_rng(0), 100 if quick else 2000
        A = full = random.standard_normal((size, size * 6 // 5))
        rank, reduced = int(size * rank_share), None
        if scattered:
            A, _, reduced = with_pivots(random, *full.shape, rank)
        elif rank < size:
            reduced = np.hstack([np.eye(rank), full[:rank, rank:]])
            A = full[:, :rank] @ reduced

        def agree(ours, theirs):
            if reduced is None:
                return close(ours[:, size:], theirs)
            return close(ours[:rank], reduced) and not ours[rank:].any()

        square, sides = full[:, :size].copy(), full[:, size:].copy()
        return Contest(
            Contender("rowreduce", lambda _: rr.rref(A), answer=lambda r: np.asarray(r.matrix)),
            [Contender("numpy.linalg.solve", lambda _: np.linalg.solve(square, sides))],
            agree,
            lambda: peak_memory(A),
        )

    return build


def _solving(ours, peer_name, peer):
    return Contest(
        Contender("rowreduce", lambda _: ours(), answer=np.asarray),
        [Contender(peer_name, lambda _: peer())],
        close,
    )


def doubtful(kind, *, null_space=False):
    """Matrices that elimination in order does not settle, beside their SVD."""

    def build(quick):
        random, size = np.random.default_rng(0), 100 if quick else 2000
        if kind == "kernel":
            x = np.linspace(0, 1, size)
            A = np.exp(-((x[:, None] - x) ** 2) / 0.02)
        elif kind == "graded":
            A = orthogonal(random, size) * np.logspace(0, -18, size) @ orthogonal(random, size)
        else:
            A = generator_of(np.eye(size, k=1) / 2 + np.eye(size, k=-1)).T

        def ours(_):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", rr.RankWarning)
                return size - len(rr.nullspace(A)) if null_space else rr.rank(A)

        peer = (
            Contender("scipy null_space", lambda _: size - scipy.linalg.null_space(A).shape[1])
            if null_space
            else Contender("numpy matrix_rank", lambda _: np.linalg.matrix_rank(A))
        )
        # Without a gap in the singular values, ranks agree only as closely as tolerances do.
        slack = 0 if kind == "chain" else 2 + size // 10
        return Contest(Contender("rowreduce", ours), [peer], lambda a, b: abs(a - b) <= slack)

    return build


def dense_system(quick):
    random, size = np.random.default_rng(0), 100 if quick else 2000
    A, b = random.standard_normal((size, size)), random.standard_normal(size)
    return _solving(lambda: rr.solve(A, b).x, "numpy.linalg.solve", lambda: np.linalg.solve(A, b))


def least_squares(quick):
    random, size = np.random.default_rng(0), 50 if quick else 1000
    A, b = random.standard_normal((4 * size, size)), random.standard_normal(4 * size)
    return _solving(lambda: rr.lstsq(A, b), "numpy.linalg.lstsq", lambda: np.linalg.lstsq(A, b)[0])


def sparse_system(quick):
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    side = 25 if quick else 300
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    A, b = sparse.csc_array(sparse.kronsum(line, line)), np.ones(side**2)
    return _solving(lambda: rr.solve(A, b).x, "scipy spsolve", lambda: spsolve(A, b))


BENCHMARKS = [
    Benchmark("RR RREF 2000×2400", reduction(1), least_ratio=1 / 1.5),
    Benchmark("RR RREF 2000×2400, rank 1000", reduction(0.5), least_ratio=1 / 3),
    Benchmark(
        "RR RREF 2000×2400, rank 1000, pivots scattered",
        reduction(0.5, scattered=True),
        least_ratio=1 / 3,
    ),
    Benchmark("RR rank 2000×2000, Gaussian kernel", doubtful("kernel"), least_ratio=1),
    Benchmark("RR rank 2000×2000, graded spectrum", doubtful("graded"), least_ratio=1),
    Benchmark("RR rank 2000×2000, birth–death chain", doubtful("chain"), least_ratio=1),
    Benchmark(
        "RR null space 2000×2000, birth–death chain",
        doubtful("chain", null_space=True),
        least_ratio=1,
    ),
    Benchmark("RR solve 2000×2000, checked, with condition", dense_system),
    Benchmark("RR lstsq 4000×1000", least_squares),
    Benchmark("RR sparse solve, 300×300 grid, checked, with condition", sparse_system),
]
