"""QQ, against FLINT, Sage, IML and SymPy."""

import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import flint
import numpy as np
from harness import Benchmark, Contender, Contest
from peers import echelonized, flint_peers, sage, sage_peer, to_flint, to_sage

import rowreduce as rr

Maker = Callable[[int, int], rr.Matrix]


def small_integers(height: int, width: int, seed: int = 0) -> rr.Matrix:
    return rr.matrix(np.random.default_rng(seed).integers(-100, 101, (height, width)))


def half_rank(height: int, width: int) -> rr.Matrix:
    rank = min(height, width) // 2
    starts = np.sort(np.random.default_rng(1).choice(width, rank, replace=False))
    staircase = np.asarray(small_integers(rank, width, 2)) * (np.arange(width) >= starts[:, None])
    return small_integers(height, rank, 3) @ staircase


def one_percent(height: int, width: int) -> rr.Matrix:
    kept = np.random.default_rng(4).random((height, width)) < 0.01
    return rr.matrix(np.asarray(small_integers(height, width)) * kept)


def long_integers(height: int, width: int) -> rr.Matrix:
    source = random.Random(5)
    return rr.matrix(
        [[source.getrandbits(1000) - 2**999 for _ in range(width)] for _ in range(height)]
    )


def hilbert(height: int, width: int) -> rr.Matrix:
    return rr.matrix([[Fraction(1, i + j + 1) for j in range(width)] for i in range(height)])


def _as_rationals(A: rr.Matrix) -> Any:
    return flint.fmpq_mat(to_flint(A))


def _flint_rref(result: tuple[Any, ...]) -> Any:
    """Over the integers FLINT gives numerators and a denominator, as we do."""
    return flint.fmpq_mat(result[0]) / result[1] if len(result) == 3 else result[0]


def _from_sage(M: Any) -> Any:
    entries = [flint.fmpq(int(x.numerator()), int(x.denominator())) for x in M.list()]
    return flint.fmpq_mat(M.nrows(), M.ncols(), entries)


def _rref_peers(A: rr.Matrix, with_sage: bool) -> list[Contender]:
    peers = flint_peers(A, lambda M: M.rref(), _flint_rref)
    if with_sage:
        peers.append(sage_peer("Sage padic", to_sage(A), echelonized("padic"), _from_sage))
    return peers


def _in_sage(A: rr.Matrix) -> Any:
    """Over the integers if it can be, where Sage has more algorithms."""
    M = to_sage(A)
    return M.change_ring(sage().ZZ) if M.denominator() == 1 else M


def _solve_peers(A: rr.Matrix, b: rr.Matrix) -> list[Contender]:
    M, column, flint_column = _in_sage(A), _in_sage(b), to_flint(b)
    return [
        *flint_peers(A, lambda M: M.solve(flint_column), lambda x: x),
        sage_peer("Sage", M, lambda M: M.solve_right(column), _from_sage),
        sage_peer("IML", M, lambda M: M._solve_iml(column), lambda x: _from_sage(x[0] / x[1])),
    ]


def _inverse_peers(A: rr.Matrix) -> list[Contender]:
    """IML gives integers over a denominator, as we do; Sage puts its answer in lowest terms."""
    M = to_sage(A)
    integers, multiple = M._clear_denom()
    return [
        *flint_peers(A, lambda M: M.inv(), lambda x: x),
        sage_peer("Sage", M, lambda M: M.inverse(), _from_sage),
        sage_peer(
            "IML", integers, lambda M: M._invert_iml(), lambda x: _from_sage(x[0] * multiple / x[1])
        ),
    ]


def _determinant_peers(A: rr.Matrix) -> list[Contender]:
    """Sage's p-adic algorithm finds its divisor with IML."""

    def rational(x: Any) -> Any:
        return flint.fmpq(int(x.numerator()), int(x.denominator()))

    M = _in_sage(A)
    peers = flint_peers(A, lambda M: M.det(), flint.fmpq)
    peers.append(sage_peer("Sage", M, lambda M: M.determinant(), rational))
    if M.base_ring() is sage().ZZ:
        peers.append(sage_peer("IML", M, lambda M: M.determinant("padic", proof=True), rational))
    return peers


def _contest(work: str, A: rr.Matrix) -> Contest:
    if work == "RREF":
        ours = Contender("", lambda _: rr.rref(A).matrix, answer=_as_rationals)
        return Contest(ours, _rref_peers(A, len(A) > 50))
    if work == "RREF in lowest terms":  # which FLINT gives for a matrix of fractions
        ours = Contender(
            "",
            lambda _: rr.rref(A).matrix.tolist(),
            answer=lambda rows: _as_rationals(rr.matrix(rows)),
        )
        M = _as_rationals(A)
        peer = sage_peer("Sage padic", to_sage(A), echelonized("padic"), _from_sage)
        return Contest(ours, [peer, Contender("FLINT", lambda _: M.rref()[0])])
    if work == "RREF with M":  # a peer reduces [A | I]; for independent rows M is unique
        both = rr.matrix(np.hstack([A, np.eye(len(A), dtype=int)]))
        ours = Contender(
            "",
            lambda _: rr.rref(A, transform=True),
            answer=lambda r: _as_rationals(rr.matrix(np.hstack([r.matrix, r.transform]))),
        )
        return Contest(ours, _rref_peers(both, True))
    if work == "solve":
        b = small_integers(len(A), 1, 9)
        ours = Contender("", lambda _: rr.solve(A, b).x, answer=_as_rationals)
        return Contest(ours, _solve_peers(A, b))
    if work == "inverse":
        return Contest(Contender("", lambda _: rr.inv(A), answer=_as_rationals), _inverse_peers(A))
    if work == "null space":

        def reduced_rows(result: tuple[Any, int]) -> Any:
            vectors = result[0].transpose().tolist()[: result[1]]
            last = [next(x for x in reversed(vector) if x) for vector in vectors]
            return flint.fmpq_mat(
                [[flint.fmpq(x, d) for x in v] for v, d in zip(vectors, last, strict=True)]
            )

        return Contest(
            Contender("", lambda _: rr.nullspace(A), answer=_as_rationals),
            flint_peers(A, lambda M: M.nullspace(), reduced_rows),
        )
    ours = Contender("", lambda _: rr.det(A), answer=lambda x: flint.fmpq(*x.as_integer_ratio()))
    return Contest(ours, _determinant_peers(A))


def _row(
    work: str,
    height: int,
    width: int,
    least_ratio: float = 0.8,
    kind: str = "",
    make: Maker = small_integers,
) -> Benchmark:
    def build(quick: bool) -> Contest:
        shape = (height // 20 + 1, width // 20 + 1) if quick else (height, width)
        return _contest(work, make(*shape))

    title = f"QQ {work} {height}×{width}{kind and ', '}{kind}"
    return Benchmark(title, build, least_ratio, is_headline=least_ratio >= 1)


def _from_a_list(quick: bool) -> Contest:
    import sympy

    rows = [[2, 1, -1, 8], [-3, -1, 2, -11], [-2, 1, 2, -3]]
    ours = Contender("", lambda _: rr.rref(rows), answer=lambda result: result.matrix.to_sympy())
    return Contest(ours, [Contender("SymPy", lambda _: sympy.Matrix(rows).rref()[0])])


BENCHMARKS = [
    _row("RREF", 500, 600, 6),
    _row("RREF in lowest terms", 500, 600, 8),
    _row("determinant", 500, 500, 3),
    _row("RREF", 200, 240, 3),
    _row("RREF", 50, 60, 1),
    _row("solve", 1000, 1000, 4),
    Benchmark("QQ RREF 3×4, from a list", _from_a_list, 2, is_headline=True),
    _row("RREF", 300, 360, kind="half rank", make=half_rank),
    _row("RREF", 400, 480, kind="1% non-zero", make=one_percent),
    _row("RREF", 5000, 100),
    _row("RREF", 30, 5000),
    _row("RREF", 40, 48, kind="1000-bit", make=long_integers),
    _row("RREF", 10, 12, kind="1000-bit", make=long_integers),
    _row("RREF", 100, 120, kind="Hilbert", make=hilbert),
    _row("inverse", 100, 100, kind="Hilbert", make=hilbert),
    _row("determinant", 100, 100, kind="Hilbert", make=hilbert),
    _row("inverse", 150, 150),
    _row("determinant", 40, 40, kind="1000-bit", make=long_integers),
    _row("null space", 150, 180),
    _row("RREF with M", 120, 144),
]
