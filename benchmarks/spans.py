"""Spans that grow row by row, and packed rows, against the loops that people write for them."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Benchmark, Contender, Contest
from memory import peak_megabytes
from peers import to_flint

import rowreduce as rr

_FORMS: dict[str, Callable[[rr.Matrix], list[Any]]] = {
    "ints": rr.Matrix.to_ints,
    "Vectors": list,
    "arrays": lambda A: list(np.array(A)),
    "lists": rr.Matrix.tolist,
}


def random_ints(height: int, width: int) -> list[int]:
    source = random.Random(0)
    return [source.getrandbits(width) for _ in range(height)]


def _by_leading_bit(rows: list[int]) -> list[bool]:
    basis: dict[int, int] = {}
    grew = []
    for row in rows:
        while row and (lead := row.bit_length()) in basis:
            row ^= basis[lead]
        if row:
            basis[lead] = row
        grew.append(row != 0)
    return grew


def _by_minimum(rows: list[int]) -> list[bool]:
    basis: list[int] = []
    grew = []
    for row in rows:
        for vector in basis:
            row = min(row, row ^ vector)
        if row:
            basis.append(row)
        grew.append(row != 0)
    return grew


def _grown(rows: list[Any], length: int, field: Any) -> list[bool]:
    span = rr.Span(length=length, field=field)
    return [span.add(row) for row in rows]


def _bits(height: int, width: int, form: str, least_ratio: float | None) -> Benchmark:
    def build(quick: bool) -> Contest:
        ints = random_ints(min(height, 64) if quick else height, width)
        rows = _FORMS[form](rr.from_bits(ints, width))
        return Contest(
            Contender("rowreduce", lambda _: _grown(rows, width, "GF(2)")),
            [
                Contender("ints by leading bit", lambda _: _by_leading_bit(ints)),
                Contender("ints by minimum", lambda _: _by_minimum(ints)),
            ],
        )

    return Benchmark(f"GF(2) span, {height} {form} of {width} bits one by one", build, least_ratio)


def _words(name: str, height: int, width: int) -> Benchmark:
    def build(quick: bool) -> Contest:
        shape = (6, 8) if quick else (height, width)
        A = rr.matrix(np.random.default_rng(0).integers(-99, 100, shape), field=name)
        rows, tops = list(A), [to_flint(A[: i + 1]) for i in range(len(A))]

        def by_ranks(_: Any) -> list[bool]:
            return (np.diff([0, *(top.rank() for top in tops)]) > 0).tolist()

        return Contest(
            Contender("rowreduce", lambda _: _grown(rows, shape[1], A.field)),
            [Contender("FLINT, a rank for each row", by_ranks)],
        )

    return Benchmark(f"{name} span, {height} rows of {width} one by one", build)


def _from_bits(quick: bool) -> Contest:
    height, width = (200, 192) if quick else (20_000, 19_968)
    ints = random_ints(height, width)
    A = rr.from_bits(ints, width)

    def memory() -> str:
        prepare = f"from spans import random_ints; ints = random_ints({height}, {width})"
        before, after = (
            peak_megabytes(prepare, run)[1] for run in ("pass", f"rr.from_bits(ints, {width})")
        )
        return f"adds {(after - before) / (height * width / 8e6):.2f}× the packed size"

    return Contest(
        Contender("rowreduce", lambda _: rr.from_bits(ints, width), answer=rr.rank),
        [Contender("their rank", lambda _: rr.rank(A))],
        note=memory,
    )


BENCHMARKS = [
    *(_bits(1000, 2000, form, 3) for form in _FORMS),
    *(_bits(64, 128, form, 1) for form in _FORMS),
    _words("GF(65521)", 300, 400),
    _words("QQ", 100, 120),
    Benchmark("from_bits of 20000 ints of 19968 bits", _from_bits, 1),
]
