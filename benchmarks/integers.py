"""ZZ and Z/n, against FLINT, Sage and PARI."""

from collections.abc import Callable
from functools import cache
from typing import Any

import flint
import numpy as np
from harness import Benchmark, Contender, Contest
from memory import peak_megabytes
from peers import CORES, sage, sage_peer
from sparse_matrices import rook_boundary

import rowreduce as rr

Builder = Callable[[bool], Contest]


@cache
def _pari() -> Any:
    import cypari2
    import passagemath_pari  # noqa: F401

    pari = cypari2.Pari()
    pari.allocatemem(2**30, silent=True)
    return pari


def _to_pari(entries: np.ndarray) -> Any:
    return _pari().matrix(*entries.shape, entries.ravel().tolist())


def _entries(height: int, width: int, quick: bool) -> np.ndarray:
    shape = (height // 4, width // 4) if quick and height > 64 else (height, width)
    return np.random.default_rng(0).integers(-100, 101, shape)


def _flint_peers(entries: np.ndarray, run: Any, answer: Any) -> list[Contender]:
    M = flint.fmpz_mat(entries.tolist())

    def with_threads(count: int) -> Any:
        flint.ctx.threads = count
        return M

    return [Contender("FLINT", run, lambda n=n: with_threads(n), answer) for n in {1, CORES}]


def _rows(rows: Any) -> list[list[int]]:
    return [[int(x) for x in row] for row in rows]


def _factors(diagonal: Any) -> tuple[int, ...]:
    return tuple(sorted(int(x) for x in diagonal if x))


def _hermite(height: int, width: int, with_sage: bool = False) -> Builder:
    def build(quick: bool) -> Contest:
        entries = _entries(height, width, quick)
        A = rr.matrix(entries, field="ZZ")
        peers = _flint_peers(entries, flint.fmpz_mat.hnf, lambda H: _rows(H.tolist()))
        if with_sage:
            M = sage().matrix(sage().ZZ, entries.tolist())
            peers.append(sage_peer("Sage", M, lambda M: M.hermite_form(algorithm="padic"), _rows))
        return Contest(Contender("", rr.hermite, lambda: A, lambda H: H.matrix.tolist()), peers)

    return build


def _our_smith(A: rr.Matrix) -> Contender:
    return Contender("", rr.smith, lambda: A, lambda form: form.factors)


def _pari_smith(entries: np.ndarray) -> Contender:
    M = _to_pari(entries)
    return Contender("PARI", lambda _: M.matsnf(), answer=_factors)


def _smith(size: int) -> Builder:
    def build(quick: bool) -> Contest:
        entries = _entries(size, size, quick)
        peers = _flint_peers(entries, flint.fmpz_mat.snf, lambda S: _factors(S.entries()))
        if size <= 64:  # beyond, it takes ten times as long as FLINT
            peers.append(_pari_smith(entries))
        return Contest(_our_smith(rr.matrix(entries, field="ZZ")), peers)

    return build


def _small_boundary_map(quick: bool) -> Contest:
    boundary = rook_boundary(4, 4, 3) if quick else rook_boundary(5, 5, 4)
    return Contest(_our_smith(rr.matrix(boundary, field="ZZ")), [_pari_smith(boundary.toarray())])


def _large_boundary_map(quick: bool) -> Contest:
    """No peer finishes, so the yardstick is our own rank over QQ."""
    board = (5, 5, 4) if quick else (7, 6, 5)
    A, over_rationals = (rr.matrix(rook_boundary(*board), field=name) for name in ("ZZ", "QQ"))
    prepare = f"from sparse_matrices import *; A = rr.matrix(rook_boundary{board}, field='ZZ')"
    return Contest(
        _our_smith(A),
        [Contender("our rank over QQ", rr.rank, lambda: over_rationals)],
        lambda factors, rank: factors == (1,) * (rank - 1) + (3,),
        lambda: f"peak {peak_megabytes(prepare, 'rr.smith(A)')[1]:.0f} MB, whole process",
    )


def _howell(quick: bool) -> Contest:
    n = 2**32
    entries = np.random.default_rng(0).integers(0, n, (30, 36) if quick else (300, 360))
    A = rr.matrix(entries, field=rr.Zmod(n))
    # PARI's form is of the columns, and has its pivots last.
    M = _to_pari(entries[:, ::-1].T)

    def as_rows(form: Any) -> list[list[int]]:
        return [row[::-1] for row in _rows(form)][::-1]

    ours = Contender("", rr.hermite, lambda: A, lambda form: form.matrix.tolist()[: form.rank])
    return Contest(ours, [Contender("PARI", lambda _: M.matimagemod(n), answer=as_rows)])


_SIZES = (4, 8, 12, 16, 32, 64, 128)

BENCHMARKS = [
    Benchmark("ZZ Hermite, 300×300", _hermite(300, 300, with_sage=True), 2),
    Benchmark("ZZ Hermite, 200×240", _hermite(200, 240, with_sage=True), 3),
    Benchmark("ZZ Smith, 200×200", _smith(200), 2),
    Benchmark("ZZ Smith, ch5-5-b3, 600×600, sparse", _small_boundary_map, 50),
    Benchmark("ZZ Smith, ch7-6-b4, 15120×12600, sparse", _large_boundary_map, 1 / 20),
    Benchmark("Z/2^32 Howell, 300×360", _howell, 20),
    *(Benchmark(f"ZZ Hermite, {n}×{n}", _hermite(n, n), 0.5) for n in _SIZES),
    *(Benchmark(f"ZZ Hermite, {n}×{n + n // 4}", _hermite(n, n + n // 4), 0.5) for n in _SIZES),
    *(Benchmark(f"ZZ Smith, {n}×{n}", _smith(n), 0.5) for n in _SIZES),
]
