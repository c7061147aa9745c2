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


def diagonal(quick):
    import sympy

    size, k = 10 if quick else 100, sympy.Symbol("k")
    return sympy.diag(*(k + i for i in range(1, size + 1))), sympy.ones(size, 1)


def banded(quick):
    import sympy

    size, k = 10 if quick else 60, sympy.Symbol("k")
    A = sympy.Matrix(size, size, lambda i, j: {0: k, 1: 1}.get(abs(i - j), 0))
    return A, sympy.ones(size, 1)


def system_189_by_49(_):
    import sympy
    from sympy.polys.benchmarks.bench_solvers import eqs_189x49

    equations = eqs_189x49()
    return sympy.linear_eq_to_matrix([x.as_expr() for x in equations], equations[0].ring.symbols)


def at_a_point(expression):
    import sympy

    symbols = sorted(expression.free_symbols, key=str)
    return expression.xreplace({x: sympy.Integer(Random(x.name).randrange(999)) for x in symbols})


def sparse_system(make, *, as_equations=False):
    """From SymPy objects to SymPy expressions. SymPy's cache would remember the previous run."""

    def build(quick):
        import sympy
        from sympy.core.cache import clear_cache

        A, b = make(quick)
        unknowns = sympy.symbols(f"x:{A.cols}")
        equations = list(A * sympy.Matrix(unknowns) - b)

        def ours(_):
            solution = rr.solve(equations, unknowns=unknowns) if as_equations else rr.solve(A, b)
            return solution.x.tolist(), solution.free, solution.nullspace.tolist()

        def our_answer(result):
            x, free, nullspace = result
            general = sympy.Matrix(x)
            for j, vector in zip(free, nullspace, strict=True):
                general += unknowns[j] * sympy.Matrix(vector)
            return list(at_a_point(general))

        def theirs(_):
            return sympy.linsolve(equations if as_equations else (A, b), unknowns)

        return Contest(
            Contender("rowreduce", ours, clear_cache, our_answer),
            [Contender("SymPy linsolve", theirs, clear_cache, lambda x: list(at_a_point(*x)))],
        )

    return build


def sparse_form(size, per_row):
    """A fifth of the entries are linear in k. Both sides start from their own kind of matrix."""

    def build(quick):
        import sympy
        from sympy.polys.matrices import DomainMatrix

        height, k, random = 20 if quick else size, sympy.Symbol("k"), Random(size)
        A = sympy.zeros(height, height + height // 20)
        for i in range(height):
            for j in random.sample(range(A.cols), random.choice(per_row)):
                A[i, j] = random.choice([-3, -2, -1, 1, 2, 3]) + k * int(random.random() < 0.2)
        ours = rr.matrix(A)
        theirs = DomainMatrix.from_Matrix(A).convert_to(sympy.QQ.frac_field(k)).to_sparse()
        return Contest(
            Contender(
                "rowreduce",
                lambda _: rr.rref(ours),
                answer=lambda result: at_a_point(result.matrix.to_sympy()),
            ),
            [
                Contender(
                    "SymPy sparse rref",
                    lambda _: theirs.rref(),
                    answer=lambda result: at_a_point(result[0].to_Matrix()),
                )
            ],
        )

    return build


BENCHMARKS = [
    Benchmark("solve, banded 60×60 in k", sparse_system(banded), least_ratio=2),
    Benchmark("solve, diagonal 100×100 in k", sparse_system(diagonal), least_ratio=2),
    Benchmark("solve, SymPy's 189×49 system", sparse_system(system_189_by_49), least_ratio=1),
    Benchmark("solve, banded 60×60 in k, as equations", sparse_system(banded, as_equations=True)),
    Benchmark(
        "solve, diagonal 100×100 in k, as equations", sparse_system(diagonal, as_equations=True)
    ),
    Benchmark(
        "solve, SymPy's 189×49 system, as equations",
        sparse_system(system_189_by_49, as_equations=True),
    ),
    Benchmark("RREF 300×315 in k, 2 entries a row", sparse_form(300, [2]), least_ratio=1),
    Benchmark(
        "RREF 200×210 in k, 2 or 3 entries a row", sparse_form(200, [2, 2, 3]), least_ratio=1
    ),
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
