"""RREF at every size, small float systems, and batches: what most programs spend their calls on."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from finite import sage_algorithms, uniform
from harness import Benchmark, Contender, Contest
from peers import CORES, echelonized, flint_peers, sage, sage_peer, to_flint, to_sage

import rowreduce as rr
from rowreduce import batch

_FINITE_SIDES = (4, 8, 16, 32, 64, 128, 256, 512, 1024, 2000)
SIDES = {
    "GF(2)": (*_FINITE_SIDES, 4096, 16384),
    "GF(7)": _FINITE_SIDES,
    "GF(65521)": _FINITE_SIDES,
    "GF(2^31-1)": _FINITE_SIDES,
    "GF(2^61-1)": _FINITE_SIDES,
    "GF(2^8)": _FINITE_SIDES,
    "QQ": (4, 8, 16, 32, 50, 100, 200, 500),
}


def _matrix(name: str, side: int) -> rr.Matrix:
    shape = side, round(1.2 * side)
    if name == "QQ":
        return rr.matrix(np.random.default_rng(0).integers(-100, 101, shape))
    return uniform(rr.matrix([[0]], field=name).field, *shape)


def _has_flint(A: rr.Matrix) -> bool:
    """Over GF(2) it is tens of times behind M4RI long before the sizes that are left out."""
    return A.field == rr.QQ or (A.field.degree == 1 and (A.field.order > 2 or len(A) <= 512))


def _sage_settings(A: rr.Matrix) -> list[tuple[str, str]]:
    if A.field == rr.QQ:
        return [("Sage", "padic" if len(A) >= 50 else "flint")]
    name, algorithms = sage_algorithms(A.field) or ("", [])
    return [(name, algorithm) for algorithm in algorithms]


def _agree(ours: rr.Matrix, theirs: Any) -> bool:
    if hasattr(theirs, "base_ring"):
        return bool(theirs == to_sage(ours))
    if ours.field == rr.QQ:
        return bool(flint.fmpq_mat(theirs[0]) / theirs[1] == flint.fmpq_mat(to_flint(ours)))
    return bool(theirs[0] == to_flint(ours))


def _on_a_matrix(A: rr.Matrix) -> Contest:
    peers = []
    if _has_flint(A) and (A.field != rr.QQ or len(A) <= 200):
        threads = (1, CORES) if len(A) >= 128 else (1,)
        peers += flint_peers(A, lambda M: M.rref(), lambda found: found, threads)
    if settings := _sage_settings(A):
        M = to_sage(A)
        peers += [sage_peer(name, M, echelonized(algorithm)) for name, algorithm in settings]
    return Contest(
        Contender("", lambda _: rr.rref(A), answer=lambda form: form.matrix), peers, _agree
    )


def _through_flint(array: np.ndarray, field: Any) -> np.ndarray:
    if field == rr.QQ:
        R, denominator, _ = flint.fmpz_mat(array.tolist()).rref()
        divisor = int(denominator)
        entries = np.array([Fraction(int(x), divisor) for x in R.entries()], object)
    else:
        R, _ = flint.nmod_mat(array.tolist(), field.order).rref()
        entries = np.fromiter(map(int, R.entries()), array.dtype, array.size)
    return entries.reshape(array.shape)


def _through_sage(array: np.ndarray, field: Any, algorithm: str) -> Callable[[Any], np.ndarray]:
    own, matrix = sage().GF(field.order, "x"), sage().matrix
    elements = np.fromiter(map(own.from_integer, range(256 * (field.degree > 1))), object)

    def run(_: Any) -> np.ndarray:
        if field.degree > 1:
            M = matrix(own, *array.shape, elements[array].ravel().tolist())
        else:
            M = matrix(own, array.view(np.int8) if field.order == 2 else array.astype(np.int64))
        M.echelonize(algorithm=algorithm)
        if field.degree > 1:
            return np.array([x.to_integer() for x in M.list()], array.dtype).reshape(array.shape)
        return M.numpy(dtype=array.dtype)

    return run


def _on_an_array(A: rr.Matrix) -> Contest:
    array, field = np.array(A), A.field
    peers = [Contender("FLINT", lambda _: _through_flint(array, field))] * _has_flint(A)
    if field != rr.QQ:
        peers += [
            Contender(name, _through_sage(array, field, how)) for name, how in _sage_settings(A)
        ]
    ours = Contender("", lambda _: np.asarray(rr.rref(array, field=field).matrix))
    return Contest(ours, peers, np.array_equal)


def _rref_row(name: str, side: int, from_array: bool) -> Benchmark:
    targets = {4: 0.4, 16: 0.8, 50: 2} if name == "QQ" else {4: 0.4, 16: 1}
    least = 1 if from_array else targets.get(side, 2 if side >= 64 else None)
    contest = _on_an_array if from_array else _on_a_matrix
    return Benchmark(
        f"{name} RREF n = {side}{', array to array' * from_array}",
        lambda quick: contest(_matrix(name, min(side, 8) if quick else side)),
        None if name == "GF(2^61-1)" else least,
        curve=(name, "array to array" if from_array else "on a Matrix", side),
    )


def _float_row(work: str, side: int) -> Benchmark:
    def build(quick: bool) -> Contest:
        A, b = np.random.default_rng(0).standard_normal((side, side)), np.ones(side)
        ours, theirs = {
            "solve": (lambda _: rr.solve(A, b).x, lambda _: np.linalg.solve(A, b)),
            "inv": (lambda _: rr.inv(A), lambda _: np.linalg.inv(A)),
            "rank": (lambda _: rr.rank(A), lambda _: np.linalg.matrix_rank(A)),
        }[work]
        return Contest(Contender("", ours), [Contender("NumPy", theirs)], np.allclose)

    least = None if side > 256 else 1 if work == "rank" else 0.5
    return Benchmark(
        f"float {work} n = {side}", build, least, curve=("RR, from arrays", work, side)
    )


def _batch_row(name: str, height: int, width: int, least: float) -> Benchmark:
    def build(quick: bool) -> Contest:
        field, count = rr.matrix([[0]], field=name).field, 20 if quick else 10_000
        stack = np.array(uniform(field, count * height, width)).reshape(count, height, width)
        each = [rr.matrix(entries, field=field) for entries in stack]
        peers = []
        if field.degree == 1 and field.order > 2:
            own = list(map(to_flint, each))
            peers.append(
                Contender("FLINT", lambda _: [M.rref() for M in own], answer=lambda r: r[-1])
            )
        in_sage = list(map(to_sage, each))
        for peer, algorithm in _sage_settings(each[0]):
            peers.append(
                Contender(
                    peer,
                    lambda copies, how=algorithm: [
                        M.echelonize(algorithm=how) or M for M in copies
                    ],
                    lambda: [M.__copy__() for M in in_sage],
                    lambda results: results[-1],
                )
            )
        ours = Contender(
            "",
            lambda _: batch.rref(stack, field=field),
            answer=lambda found: rr.matrix(found[0][-1], field=field),
        )
        return Contest(ours, peers, _agree)

    return Benchmark(f"batch.rref, 10,000 of {name} {height}×{width}", build, least)


def _batch_inverse(quick: bool) -> Contest:
    stack = np.random.default_rng(0).standard_normal((100 if quick else 100_000, 4, 4))
    numpy = Contender("NumPy", lambda _: np.linalg.inv(stack))
    return Contest(Contender("", lambda _: batch.inv(stack)[0]), [numpy], np.allclose)


def _other_row(
    title: str, ours: Callable[[Any], Any], peer: str, theirs: Callable[[], Any]
) -> Benchmark:
    return Benchmark(
        title, lambda _: Contest(Contender("", ours), [Contender(peer, lambda _: theirs())])
    )


_SINGULAR = np.arange(1.0, 17).reshape(4, 4)
_TYPED = [[2, 1, -1, 8], [-3, -1, 2, -11], [-2, 1, 2, -3]]
_SQUARE = [row[:3] for row in _TYPED]

BENCHMARKS = [_rref_row(name, side, False) for name, sides in SIDES.items() for side in sides]
BENCHMARKS += [
    _rref_row(name, side, True)
    for name, sides in SIDES.items()
    for side in sides
    if side <= 512 // (5 if name == "QQ" else 1)
]
BENCHMARKS += [_float_row(work, 2**k) for work in ("solve", "inv", "rank") for k in range(2, 12)]
BENCHMARKS += [
    _batch_row("GF(2)", 78, 144, 4),
    _batch_row("GF(2^8)", 10, 12, 10),
    _batch_row("GF(65521)", 8, 10, 5),
    Benchmark("batch.inv, 100,000 of float 4×4", _batch_inverse, 1),
    _other_row(
        "float rank of a singular 4×4",
        lambda _: rr.rank(_SINGULAR),
        "NumPy",
        lambda: np.linalg.matrix_rank(_SINGULAR),
    ),
    _other_row(
        "QQ pivots of a 3×4 list",
        lambda _: rr.rref(_TYPED).rank,
        "FLINT",
        lambda: flint.fmpz_mat(_TYPED).rref()[2],
    ),
    _other_row(
        "QQ determinant of a 3×3 list",
        lambda _: rr.det(_SQUARE),
        "FLINT",
        lambda: int(flint.fmpz_mat(_SQUARE).det()),
    ),
]
