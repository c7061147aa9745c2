"""Large sparse matrices, against ldpc and against our own dense path."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
from harness import Benchmark, Contender, Contest
from memory import peak_megabytes
from sparse_matrices import regular_parity_checks, rook_boundary, toric_vertex_checks

import rowreduce as rr


def _peak(matrix: str, run: str) -> Callable[[], str]:
    prepare = f"from sparse_matrices import *; H = rr.matrix({matrix}, field='GF(2)')"
    return lambda: f"peak {peak_megabytes(prepare, run)[1]:.0f} MB, whole process"


def _dense(A: rr.Matrix, run: Callable[[rr.Matrix], Any], **options: Any) -> Contender:
    dense = rr.Matrix(A._storage.dense())
    return Contender("our dense path", lambda _: run(dense), **options)


def _toric(side: int, with_peer: bool) -> Callable[[bool], Contest]:
    def build(quick: bool) -> Contest:
        from ldpc import mod2

        size = side // 10 if quick else side
        checks = toric_vertex_checks(size)
        H, theirs = rr.matrix(checks, field="GF(2)"), scipy.sparse.csr_matrix(checks)
        peers = [Contender("ldpc", lambda _: mod2.rank(theirs, method="sparse"))]
        ours = Contender("", lambda _: _known(rr.rank(H), size * size - 1))
        return Contest(
            ours,
            peers if with_peer else [],
            note=_peak(f"toric_vertex_checks({size})", "rr.rank(H)"),
        )

    return build


def _chessboard(field: str) -> Callable[[bool], Contest]:
    def build(quick: bool) -> Contest:
        A = rr.matrix(rook_boundary(5, 5, 3) if quick else rook_boundary(7, 6, 5), field=field)
        ours = Contender("", lambda _: _known(rr.rank(A), 176 if quick else 8989))
        return Contest(ours, [] if field == "QQ" else [_dense(A, rr.rank)])

    return build


def _parity_checks(quick: bool) -> Contest:
    columns = 2000 if quick else 100_000
    H = rr.matrix(regular_parity_checks(columns), field="GF(2)")
    syndrome = H @ np.random.default_rng(1).integers(0, 2, columns)

    def answer(solution: rr.Solution) -> tuple[int, bool]:
        return columns - len(solution.free), H @ solution.x == syndrome

    return Contest(
        Contender("", lambda _: rr.solve(H, syndrome), answer=answer),
        [_dense(H, lambda dense: rr.solve(dense, syndrome), answer=answer)],
        lambda ours, theirs: ours == theirs and ours[1],
        _peak(f"regular_parity_checks({columns})", f"rr.solve(H, H @ np.arange({columns}))"),
    )


def _known(rank: int, expected: int) -> int:
    if rank != expected:
        raise AssertionError(f"the rank is known to be {expected}, not {rank}")
    return rank


BENCHMARKS = [
    Benchmark("GF(2) rank, toric code 90000×180000", _toric(300, True), 10),
    Benchmark("GF(2) rank, toric code 900601×1801202", _toric(949, False)),
    Benchmark("GF(65521) rank, ch7-6-b4 15120×12600", _chessboard("GF(65521)"), 5),
    Benchmark("QQ rank, ch7-6-b4 15120×12600", _chessboard("QQ")),
    Benchmark("GF(2) rank and solution, (3,6)-regular 50000×100000", _parity_checks, 1),
]
