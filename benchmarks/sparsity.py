"""Large sparse matrices, against ldpc, the release and our own dense path."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse
import sparse_matrices
from harness import Benchmark, Contender, Contest
from memory import peak_megabytes
from release import release_peers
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


def _rank(
    make: str,
    full: tuple[int, ...],
    small: tuple[int, ...],
    rank: int | None = None,
    field: str = "GF(65521)",
    with_release: bool = True,
) -> Callable[[bool], Contest]:
    def build(quick: bool) -> Contest:
        entries = getattr(sparse_matrices, make)(*(small if quick else full))
        A, setup = rr.matrix(entries, field=field), f"A = rr.matrix(entries, field={field!r})"
        known = (lambda found: found) if quick or rank is None else lambda x: _known(x, rank)
        ours = Contender("", lambda _: rr.rank(A), answer=known)
        peers = release_peers("rr.rank(A)", setup, entries=entries) if with_release else []
        return Contest(ours, peers, note=lambda: f"{entries.nnz:,} entries")

    return build


def _toric_result(side: int, call: str, with_release: bool) -> Callable[[bool], Contest]:
    def build(quick: bool) -> Contest:
        size = side // 5 if quick else side
        checks, setup = toric_vertex_checks(size), "H = rr.matrix(checks, field='GF(2)')"
        names = {"rr": rr, "H": rr.matrix(checks, field="GF(2)")}
        count, counts = "result.to_scipy().nnz", []

        def answer(result: rr.Matrix) -> int:
            counts.append(result.to_scipy().nnz)
            return counts[0]

        peak = _peak(f"toric_vertex_checks({size})", call)
        return Contest(
            Contender("", lambda _: eval(call, names), answer=answer),
            release_peers(call, setup, count, checks=checks) if with_release else [],
            note=lambda: f"{counts[0]:,} entries in the result; {peak()}",
        )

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
    Benchmark(
        "GF(65521) rank, mk12-b4 62370×51975", _rank("matching_boundary", (12, 5), (9, 4), 39535), 4
    ),
    Benchmark(
        "GF(65521) rank, ch7-7-b5 35280×52920",
        _rank("rook_boundary", (7, 7, 6), (5, 5, 4), 29448),
        2,
    ),
    Benchmark(
        "GF(65521) rank, Katsura-8 51480×24310",
        _rank("katsura_macaulay", (8, 8), (5, 5), 24310 - 2**8),
        2,
    ),
    Benchmark(
        "GF(2^64-59) rank, ch7-7-b5 35280×52920",
        _rank("rook_boundary", (7, 7, 6), (5, 5, 4), 29448, "GF(2^64-59)", with_release=False),
    ),
    # About ten times the entries. The release writes the Schur complement out, and is no peer here.
    Benchmark(
        "GF(65521) rank, mk14-b4 945945×315315",
        _rank("matching_boundary", (14, 5), (10, 4), with_release=False),
    ),
    Benchmark(
        "GF(65521) rank, ch7-9-b5 423360×317520",
        _rank("rook_boundary", (7, 9, 6), (5, 7, 4), with_release=False),
    ),
    Benchmark(
        "GF(65521) rank, Katsura-9 to degree 10",
        _rank("katsura_macaulay", (9, 10), (5, 6), 184756 - 2**9, with_release=False),
    ),
    Benchmark("GF(2) RREF, toric code 90000×180000", _toric_result(300, "rr.rref(H).matrix", True)),
    Benchmark(
        "GF(2) null space, toric code 90000×180000", _toric_result(300, "rr.nullspace(H)", True)
    ),
    Benchmark(
        "GF(2) null space, toric code 422500×845000", _toric_result(650, "rr.nullspace(H)", False)
    ),
    Benchmark("GF(2) rank and solution, (3,6)-regular 50000×100000", _parity_checks, 1),
]
