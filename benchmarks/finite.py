"""Finite fields, against M4RI, M4RIE, FFLAS-FFPACK and FLINT."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Benchmark, Contender, Contest
from peers import CORES, echelonized, flint_peers, sage, sage_peer, to_flint, to_sage

import rowreduce as rr

Maker = Callable[[Any, int, int], rr.Matrix]


def uniform(field: Any, height: int, width: int, seed: int = 0) -> rr.Matrix:
    if field.order >= 2**63:
        source = random.Random(seed)
        entries = [[source.randrange(field.order) for _ in range(width)] for _ in range(height)]
        return rr.matrix(entries, field=field)
    dtype = np.min_scalar_type(field.order - 1)
    return rr.matrix(
        np.random.default_rng(seed).integers(0, field.order, (height, width), dtype), field=field
    )


def half_rank(field: Any, height: int, width: int) -> rr.Matrix:
    rank = min(height, width) // 2
    starts = np.sort(np.random.default_rng(1).choice(width, rank, replace=False))
    staircase = np.asarray(uniform(field, rank, width, 2)) * (np.arange(width) >= starts[:, None])
    return uniform(field, height, rank, 3) @ staircase


def one_percent(field: Any, height: int, width: int) -> rr.Matrix:
    kept = np.random.default_rng(4).integers(0, 100, (height, width), np.uint8) == 0
    return rr.matrix(np.maximum(np.asarray(uniform(field, height, width)), 1) * kept, field=field)


def invertible(field: Any, height: int, width: int) -> rr.Matrix:
    candidates = (uniform(field, height, width, seed) for seed in range(99))
    return next(A for A in candidates if rr.rank(A) == height)


def sage_algorithms(field: Any) -> tuple[str, list[str]] | None:
    if field.order == 2:
        return "M4RI", ["pluq", "m4ri"]
    if field.degree > 1:
        return ("M4RIE", ["heuristic"]) if field.characteristic == 2 else None
    return ("FFLAS-FFPACK", ["linbox_noefd"]) if field.order < 2**23 else None


def _rref_peers(A: rr.Matrix, every_setting: bool) -> list[Contender]:
    field = A.field
    if known := sage_algorithms(field):
        M = to_sage(A)
        return [sage_peer(known[0], M, echelonized(name)) for name in known[1]]
    if field.degree > 1:
        import galois

        array = galois.GF(field.order)(np.array(A))
        array[:2, :2].row_reduce()  # compiles its loops
        return [Contender("galois", lambda _: array.row_reduce(), answer=rr.matrix)]
    threads = (1, CORES) if every_setting else (CORES,)
    return flint_peers(A, lambda M: M.rref()[0], lambda M: M, threads)


def _same_matrix(ours: rr.Matrix, theirs: Any) -> bool:
    if isinstance(theirs, rr.Matrix):
        return ours == theirs
    return bool(theirs == (to_sage if hasattr(theirs, "base_ring") else to_flint)(ours))


def _contest(work: str, A: rr.Matrix, every_setting: bool) -> Contest:
    if work == "RREF":
        return Contest(
            Contender("", lambda _: rr.rref(A).matrix), _rref_peers(A, every_setting), _same_matrix
        )
    if work == "RREF with M":  # a peer reduces [A | I]; for independent rows M is unique
        both = rr.matrix(np.hstack([A, np.eye(len(A), dtype=np.uint8)]), field=A.field)
        ours = Contender(
            "",
            lambda _: rr.rref(A, transform=True),
            answer=lambda r: rr.matrix(np.hstack([r.matrix, r.transform]), field=A.field),
        )
        return Contest(ours, _rref_peers(both, False), _same_matrix)
    known = sage_algorithms(A.field)
    ours, in_sage, in_flint = {
        "inverse": (rr.inv, lambda M: M.inverse(), lambda M: M.inv()),
        "determinant": (rr.det, lambda M: M.determinant(), lambda M: M.det()),
        "null space": (rr.nullspace, lambda M: M.right_kernel_matrix(basis="computed"), None),
    }[work]
    contender = Contender("", lambda _: ours(A))
    if work == "determinant":
        peers = flint_peers(A, in_flint, int) + (
            [sage_peer(known[0], to_sage(A), in_sage, int)] if known else []
        )
        return Contest(contender, peers)
    if not known:
        return Contest(contender, flint_peers(A, in_flint, lambda M: M), _same_matrix)
    peer = sage_peer(known[0], to_sage(A), in_sage)
    if work == "inverse":
        return Contest(contender, [peer], _same_matrix)
    return Contest(contender, [peer], lambda x, y: to_sage(x).rref() == y.rref())


def _row(
    name: str,
    height: int,
    width: int,
    least_ratio: float | None = 0.8,
    work: str = "RREF",
    kind: str = "",
    make: Maker = uniform,
) -> Benchmark:
    is_headline = least_ratio is not None and least_ratio > 1

    def build(quick: bool) -> Contest:
        sage()
        field = rr.matrix([[0]], field=name).field
        shape = (height // 50 + 1, width // 50 + 1) if quick else (height, width)
        return _contest(work, make(field, *shape), is_headline)

    title = f"{name} {work} {height}×{width}{kind and ', '}{kind}"
    return Benchmark(title, build, least_ratio, is_headline=is_headline)


BENCHMARKS = [
    _row("GF(2)", 16384, 19660, 8),
    _row("GF(2)", 2000, 2400, 2),
    _row("GF(7)", 2000, 2400, 2.5),
    _row("GF(65521)", 2000, 2400, 3),
    _row("GF(2^31-1)", 2000, 2400, 3),
    _row("GF(2^61-1)", 2000, 2400, 1.5),
    _row("GF(2^8)", 2000, 2400, 6),
    _row("GF(3^5)", 500, 600),
    _row("GF(2)", 2184, 41909, 6),
    _row("GF(4)", 2000, 2400, 3),
    _row("GF(2^64-59)", 1000, 1200),
    _row("GF(2^127-1)", 600, 720, 3),
    _row("GF(2^255-19)", 300, 360, 3),
    _row("GF(2^127-1)", 300, 300, work="inverse"),
    _row("GF(2^127-1)", 300, 300, work="determinant"),
]
for _name in ["GF(2^64+13)", "GF(2^255-19)", "GF(2^1279-1)", "GF(2^4423-1)"]:
    BENCHMARKS += [_row(_name, _side, -(-_side * 6 // 5)) for _side in (4, 10, 30, 100)]
for _name, _side in [("GF(2)", 8000), ("GF(65521)", 1500)]:
    BENCHMARKS += [
        _row(_name, _side, _side * 6 // 5, kind="half rank", make=half_rank),
        _row(_name, _side, _side * 6 // 5, kind="1% non-zero", make=one_percent),
        _row(_name, _side * 20, _side // 10),
        _row(_name, _side // 30, _side * 60),
        _row(_name, _side, _side, work="inverse", make=invertible),
        _row(_name, _side, _side * 6 // 5, work="null space"),
        _row(_name, _side, _side * 6 // 5, work="RREF with M"),
    ]
BENCHMARKS += [
    _row("GF(65521)", 1500, 1500, work="determinant"),
    _row("GF(2^61-1)", 1000, 1200, kind="half rank", make=half_rank),
    _row("GF(2^61-1)", 1000, 1000, work="inverse"),
    _row("GF(2^8)", 1500, 1800, kind="half rank", make=half_rank),
]
