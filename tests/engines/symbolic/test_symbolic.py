"""Symbolic entries: the zero test, lowest terms, generic answers and what they assume."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import pytest
import sympy
from known_cases import known_cases
from sympy import E, I, Rational, atan, cbrt, cos, cosh, exp, gamma, log, pi, sin, sinh, sqrt, tan
from sympy.polys.matrices import DomainMatrix

import rowreduce as rr
from rowreduce.algebra import balls
from rowreduce.algebra.budget import Budget
from rowreduce.algebra.groebner import Ideal
from rowreduce.algebra.ring import ring_of

a, b, c, d, k, x, y = sympy.symbols("a b c d k x y")
f = sympy.Function("f")
UNDECIDABLE = atan(Rational(1, 2)) + atan(Rational(1, 3)) - pi / 4


def entry(value):
    return rr.matrix([[value]], field="symbolic")[0, 0]


def assumed(function, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        function(*arguments)
    return {x for warning in caught for x in warning.message.assumes}


@pytest.mark.parametrize("case", known_cases("symbolic"))
def test_known_cases(case):
    A = rr.matrix(case["matrix"])
    result = rr.rref(A)
    assert (list(result.pivots), result.matrix) == (case["pivots"], case["rref"])
    assert rr.steps(A).result.matrix == case["rref"]
    if "ref" in case:
        assert rr.ref(A).matrix == rr.ref(A, pivoting="first").matrix == case["ref"]["matrix"]
    cases = rr.rref_cases(A)
    for special in case.get("substitutions", ()):
        values = {sympy.Symbol(name): entry(value) for name, value in special["when"].items()}
        [found] = [
            found
            for found in cases
            if all(z.subs(values).expand() == 0 for z in found.zero)
            and all(z.subs(values).expand() != 0 for z in found.nonzero)
        ]
        assert list(found.result.pivots) == special["pivots"]
        if "rref" in special:
            assert rr.matrix(found.result.matrix.to_sympy().subs(values)) == special["rref"]


@pytest.mark.parametrize(
    "zero",
    [
        (x + 1) ** 2 - x**2 - 2 * x - 1,
        sqrt(3 + 2 * sqrt(2)) - 1 - sqrt(2),
        sqrt(5 + 2 * sqrt(6)) - sqrt(2) - sqrt(3),
        cbrt(2 + sqrt(5)) - cbrt(sqrt(5) - 2) - 1,
        (-8) ** Rational(1, 3) - 1 - sqrt(3) * I,
        cos(pi / 7) - cos(2 * pi / 7) + cos(3 * pi / 7) - Rational(1, 2),
        sum(exp(2 * pi * I * n / 5) for n in range(5)),
        sympy.GoldenRatio**2 - sympy.GoldenRatio - 1,
        sympy.CRootOf(x**3 - x - 1, 0) ** 3 - sympy.CRootOf(x**3 - x - 1, 0) - 1,
        sin(x) ** 2 + cos(x) ** 2 - 1,
        sin(2 * x) - 2 * sin(x) * cos(x),
        cos(x + y) - cos(x) * cos(y) + sin(x) * sin(y),
        sin(x + pi / 3) - sin(x) / 2 - sqrt(3) * cos(x) / 2,
        tan(x) * cos(x) - sin(x),
        cosh(x) ** 2 - sinh(x) ** 2 - 1,
        exp(I * x) - cos(x) - I * sin(x),
        2 * cosh(x / 3) * exp(x / 3) - exp(2 * x / 3) - 1,
        E * exp(x) - exp(x + 1),
        4**x - 2 ** (2 * x),
        log(6) - log(2) - log(3),
        gamma(x + 1) - x * gamma(x),
        (sqrt(x) + 1) * (sqrt(x) - 1) - x + 1,
        (sqrt(1 / x) + 1) * (sqrt(1 / x) - 1) - 1 / x + 1,
        f((x + 1) ** 2) - f(x**2 + 2 * x + 1),
    ],
    ids=str,
)
def test_hidden_zeros_are_never_pivots(zero):
    assert rr.rref([[zero, 1], [0, 2]]).pivots == (1,)
    assert rr.rref([[1 + zero, 1], [1, 1]]).rank == 1
    with pytest.raises(rr.InputError, match=r"row 1, column 2.*zero"):
        rr.matrix([[1, 1 / zero]])


@pytest.mark.parametrize(
    "nonzero",
    [
        exp(pi * sqrt(163)) - 262537412640768744,
        sqrt(10**60 + 1) - 10**30,
        sin(x) ** 2 + cos(x) ** 2 - 1 + exp(-500),
        sin(Rational(1, 10**80)) - Rational(1, 10**80),
        sqrt(x**2) - x,
        sqrt(x * y) - sqrt(x) * sqrt(y),
        log(exp(x)) - x,
        sympy.Abs(x) ** 2 - x**2,
        f(x) - f(y),
        f(x).diff(x) - f(x),
        sum(sqrt(p) for p in sympy.primerange(30)) - 33,
    ],
    ids=str,
)
def test_near_zeros_are_pivots(nonzero):
    assert rr.rref([[nonzero, 1], [0, 1]]).pivots == (0, 1)


@pytest.mark.parametrize("name", sorted(name for name, count in balls._FUNCTIONS if count == 1))
def test_balls_follow_sympys_branches(name):
    for z in (
        Rational(1, 3),
        Rational(5, 2),
        Rational(-5, 2),
        Rational(-1, 3),
        I / 3,
        -2 * I,
        1 + 2 * I,
    ):
        call = getattr(sympy, name)(z, evaluate=False)
        with balls.precision(64):
            ball = balls.enclosure(call)
        if ball.is_finite():
            assert complex(ball) == pytest.approx(complex(call.func(z).evalf())), z


def test_an_undecidable_entry_is_passed_over_or_named():
    assert rr.rref([[UNDECIDABLE, 1], [1, 0]]).matrix == [[1, 0], [0, 1]]
    assert rr.ref([[UNDECIDABLE, 1], [1, 0]], pivoting="first").pivots == (0, 1)
    assert rr.solve([[0], [0]], [UNDECIDABLE, 1]).status == "none"
    assert rr.det([[UNDECIDABLE]]) == UNDECIDABLE
    for function in (rr.rank, rr.rref, rr.steps, rr.rref_cases):
        with pytest.raises(rr.UndecidableError, match=r"column 1.*atan\(1/2\)"):
            function([[UNDECIDABLE, 1], [0, 1]])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ((x**2 - 1) / (x - 1), x + 1),
        (1 / (2 * x) + 1 / (4 * y), (x + 2 * y) / (4 * x * y)),
        (1 / (1 + sqrt(2)), sqrt(2) - 1),
        ((1 + I) / (1 - I), I),
        ((k**2 - 2) / (k - sqrt(2)), k + sqrt(2)),
        ((k - I) / (k**2 + 1), 1 / (k + I)),
        (sin(2 * x) / sin(x), 2 * cos(x)),
        (sin(x) / (1 - cos(x) ** 2), 1 / sin(x)),
        (sin(x) ** 2, sin(x) ** 2),
        (1 / tan(x), 1 / tan(x)),
        ((x - 1) / (sqrt(x) - 1), sqrt(x) + 1),
        (sqrt(1 / x) + 1, sqrt(1 / x) + 1),
        (0.1 * x + 0.25, x / 10 + Rational(1, 4)),
        (sin(0.5 * x), sin(x / 2)),
        (0.1 + 2j, Rational(1, 10) + 2 * I),
        (Fraction(1, 3), Rational(1, 3)),
        (sympy.Poly(x + 1), x + 1),
    ],
    ids=str,
)
def test_entries_are_exact_and_in_lowest_terms(given, expected):
    assert entry(given) == expected


def test_polynomials_are_written_as_sympy_would_write_them():
    polynomial = sympy.expand((a - 2 * b + c / 3 - 1) ** 4 - a * b)
    assert entry(polynomial).args == polynomial.args


@pytest.mark.parametrize(
    "bad",
    [sympy.nan, sympy.zoo * x, sympy.oo, log(sin(x) ** 2 + cos(x) ** 2 - 1), sympy.Eq(x, 1), x > 1],
    ids=str,
)
def test_what_is_no_finite_scalar_is_refused(bad):
    with pytest.raises(rr.InputError, match="row 1, column 2"):
        rr.matrix([[x, bad]])


@pytest.mark.parametrize("huge", [x ** (10**9), (a + b + c + d) ** 5000], ids=["degree", "terms"])
def test_entries_too_large_to_multiply_out_are_refused(huge):
    with pytest.raises(rr.LimitError):
        rr.rank([[huge]])


def test_huge_entries_end_quickly():
    with pytest.raises(rr.UndecidableError, match="exp"):
        rr.rank([[exp(exp(exp(exp(10)))) - 1]])
    rows = [[x**9999 + 1, y], [x, y**9999 + x]]
    assert rr.rref(rows).assumes == (rr.det(rows),)
    with pytest.raises(rr.LimitError, match="degree"):
        rr.rref_cases(rows)


def test_many_square_roots():
    assert rr.rank([[sqrt(p * q) for p in (2, 3, 5, 7, 11)] for q in (13, 17, 19, 23, 29)]) == 1
    A = rr.matrix([[sqrt(3 * i + j + 4) for j in range(3)] for i in range(3)])
    assert (A @ rr.inv(A)).tolist() == sympy.eye(3).tolist()


def test_text_has_ordinary_names_and_exact_decimals():
    names = ["E", "S", "N", "beta", "lambda", "λ"]
    assert rr.matrix([names]).tolist() == [[sympy.Symbol(name) for name in names]]
    assert rr.det("0.1*k 0.2; 0.3 1") == k / 10 - Rational(3, 50)
    assert rr.rank("sqrt(2) 2; 1 sqrt(2)") == rr.rank("1 I; I -1") == 1


def test_text_is_never_run(tmp_path):
    with pytest.raises(rr.InputError):
        rr.matrix([["k", f"__import__('os').mkdir({str(tmp_path / 'made')!r})"]])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([[1, 2, 3], [x, 5, 6], [7, 8, y]], {2 * x * y - 24 * x - 5 * y + 69}),
        ([[k, 1], [1, 0]], set()),
        ([[k], [k + 1]], set()),
        ([[a * b], [a * b + a], [0]], {a}),
        ([[a], [b], [a + b + 1]], set()),
        ([[k, k**2], [k - 1, k**2 - k]], set()),
        ([[k, k]], {k}),
        ([[k - sqrt(2), 1]], {k - sqrt(2)}),
        ([[1 / k, 1]], {k}),
        ([[(k**2 - 1) / (k - 1)]], {k - 1, k + 1}),
        ([[cos(x), -sin(x)], [sin(x), cos(x)]], set()),
        ([[cos(x)], [sin(x)]], set()),
        ([[exp(x), 1], [0, pi]], set()),
        ([[sqrt(x**2) - x, 1], [0, sqrt(x**2) + x]], {sqrt(x**2) - x}),
    ],
)
def test_only_divisions_that_matter_are_assumed(rows, expected):
    assert set(rr.rref(rows).assumes) == expected


def test_each_function_assumes_what_its_own_answer_needs():
    assert assumed(rr.rank, [[k, 1]]) == set()
    assert assumed(rr.rank, [[k, k**2]]) == assumed(rr.nullspace, [[k, 1]]) == {k}
    assert assumed(rr.inv, [[a, b], [c, d]]) == {a * d - b * c}
    assert rr.rref([[k], [k + 1]], transform=True).assumes == (k,)
    assert rr.rref([[k, 1], [1, 0]], augmented=1).assumes == ()
    assert rr.lu([[1, 2], [3, k]]).assumes == ()
    assert rr.lu([[k, 1], [1, 0]]).assumes == (k,)
    assert rr.ref([[1, 2], [3, k]]).assumes == (k - 6,)
    assert rr.ref([[k, 1], [1, 0]], pivoting="first").assumes == (k,)
    assert rr.ref([[k, 1], [1, 0]], pivoting="simple").assumes == ()


def test_no_solution_assumes_only_what_keeps_it_so():
    assert rr.solve([[1], [1]], [a, b]).assumes == (a - b,)
    assert rr.solve([[k], [0]], [0, 1]).assumes == ()
    assert rr.solve([[0], [0]], [k, k - 1]).assumes == ()
    solution = rr.solve([[k, 1], [k**2, k]], [1, 1])
    assert solution.assumes == (k - 1,)
    assert solution.certificate @ [[k, 1], [k**2, k]] == [0, 0]


def test_factors_solve_for_right_hand_sides_with_new_symbols():
    factors = rr.lu([[k, 1], [1, k]])
    assert factors.solve([1, 1]).x == [1 / (k + 1), 1 / (k + 1)]
    solution = factors.solve([sqrt(2) * a, 0])
    assert [[k, 1], [1, k]] @ solution.x == [sqrt(2) * a, 0]
    assert set(solution.assumes) == {k - 1, k + 1}


def test_pivoting_rules_prefer_numbers():
    def first_pivot(column, rule):
        return rr.ref([[value] for value in column], pivoting=rule).matrix[0, 0]

    assert first_pivot([k, sqrt(2), Rational(-3, 2), 1 + I], "partial") == Rational(-3, 2)
    assert first_pivot([1 + I, sqrt(2), 1], "partial") == 1 + I
    assert first_pivot([k, sqrt(2), 2, -1], "simple") == -1
    assert first_pivot([k**2 + 1, k], "simple") == k


@pytest.mark.parametrize("terms", [[a, b], [sqrt(2), I], [cbrt(2)], [1 / k]], ids=str)
@pytest.mark.parametrize("rank", [2, 3])
@pytest.mark.filterwarnings("ignore::rowreduce.AssumptionWarning")
def test_against_sympy(terms, rank):
    random = Random(rank)

    def drawn(height, width, terms):
        return sympy.Matrix(height, width, lambda *_: sum(random.randint(-3, 3) * t for t in terms))

    numbers, parameters = [t for t in terms if t.is_number], sympy.Tuple(*terms).free_symbols
    A = (drawn(3, rank, [1]) * drawn(rank, 4, [1, *terms])).expand()
    domain = sympy.QQ.algebraic_field(*numbers) if numbers else sympy.QQ
    domain = domain.frac_field(*parameters) if parameters else domain
    images = {term: domain.from_sympy(term) for term in [sympy.S.One, *terms]}
    rows = [
        [sum(images[t] * int(n) for t, n in z.as_coefficients_dict().items()) for z in row]
        for row in A.tolist()
    ]
    theirs = DomainMatrix(rows, A.shape, domain)
    (form, pivots), result = theirs.rref(), rr.rref(A, transform=True)
    assert (result.pivots, result.matrix) == (pivots, rr.matrix(form.to_Matrix()))
    assert result.transform @ rr.matrix(A) == result.matrix
    assert rr.matrix([[rr.det(A[:, :3])]]) == [[domain.to_sympy(theirs[:, :3].det())]]
    p, l, u = rr.lu(A)
    assert p @ l @ u == rr.matrix(A)


def test_rotations_invert_to_rotations():
    assert rr.inv([[cos(x), -sin(x)], [sin(x), cos(x)]]).tolist() == [
        [cos(x), sin(x)],
        [-sin(x), cos(x)],
    ]
    assert rr.det([[cosh(x), sinh(x)], [sinh(x), cosh(x)]]) == 1


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_no_rows_or_no_columns(shape):
    A = rr.matrix(sympy.zeros(*shape), field="symbolic")
    assert rr.rref(A, transform=True).transform.shape == (shape[0], shape[0])
    assert rr.ref(A).rank == rr.rank(A) == 0
    assert rr.lu(A).u.shape == shape
    assert rr.nullspace(A).shape == (shape[1], shape[1])
    assert [case.result.matrix.shape for case in rr.rref_cases(A)] == [shape]


def test_results_survive_pickling_and_threads():
    rows = [[sin(x), sqrt(2), k], [1, exp(x), 2]]
    expected = rr.rref(rows)
    assert pickle.loads(pickle.dumps(expected)) == expected
    with ThreadPoolExecutor(4) as pool:
        assert all(result == expected for result in pool.map(rr.rref, [rows] * 8))


@pytest.mark.parametrize("seed", range(12))
def test_groebner_bases_are_sympys(seed):
    random, ring = Random(seed), ring_of([a, b, c])
    monomials = [1, a, b, c, a * b, b * c, a**2, c**2, a * b * c]
    given = [sum(random.randint(1, 4) * m for m in random.sample(monomials, 3)) for _ in range(3)]
    first, *others = (ring.quotient(sympy.sympify(p), [])[0] for p in given)
    ideal = Ideal(others, ring.order, Budget()).extended([first])
    expected = sympy.groebner(given, a, b, c, order="grevlex", domain="ZZ")
    assert {ring.expression(p) for p in ideal.basis} == set(expected.exprs)
