"""Entries with parameters: the generic reduced form, and every special case."""

from random import Random

from harness import Benchmark, Contender, Contest

import rowreduce as rr


def linear_rows(height, width, names):
    """Every entry is a random linear polynomial in all the parameters."""
    import sympy

    random, terms = Random(height), [1, *sympy.symbols(names, seq=True)]
    return [
        [sum(random.randint(-9, 9) * term for term in terms) for _ in range(width)]
        for _ in range(height)
    ]


def generic_form(quick):
    import sympy
    from sympy.polys.matrices import DomainMatrix

    height = 3 if quick else 8
    rows = linear_rows(height, height + 1, "a b c")
    ours, theirs = rr.matrix(rows), DomainMatrix.from_Matrix(sympy.Matrix(rows))
    point = dict(zip(sympy.symbols("a b c"), map(sympy.Integer, (101, -57, 23)), strict=True))

    def their_answer(result):
        numerators, denominator, _ = result
        below = theirs.domain.to_sympy(denominator).xreplace(point)
        return numerators.to_Matrix().xreplace(point) / below

    def our_answer(result):
        return result.matrix.to_sympy().xreplace(point)

    return Contest(
        Contender("rowreduce", lambda _: rr.rref(ours), answer=our_answer),
        [Contender("SymPy rref_den", lambda _: theirs.rref_den(), answer=their_answer)],
    )


def all_cases(split, size, right_hand_sides, names):
    def build(quick):
        height = 2 if quick else size
        matrix = rr.matrix(linear_rows(height, height + right_hand_sides, names))
        return Contest(
            Contender("rowreduce", lambda _: split(matrix)),
            note=lambda: f"{len(split(matrix))} cases",
        )

    return build


BENCHMARKS = [
    Benchmark("RREF 8×9, entries linear in 3 parameters", generic_form, least_ratio=10),
    Benchmark(
        "all cases of a 6×6 system in 1 parameter",
        all_cases(rr.solve_cases, 6, 1, "k"),
        most_seconds=1,
    ),
    Benchmark(
        "all cases of a 3×3 matrix in 3 parameters",
        all_cases(rr.rref_cases, 3, 0, "a b c"),
        most_seconds=1,
    ),
    Benchmark(
        "all cases of a 3×3 system in 3 parameters",
        all_cases(rr.solve_cases, 3, 1, "a b c"),
        most_seconds=1,
    ),
]
