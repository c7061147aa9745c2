"""Angles that are numbers stay as given, and their hidden relations are still proved."""

from random import Random

import pytest
import sympy
from sympy import I, Rational, cos, pi, sin, sqrt, tan

import rowreduce as rr

k, W = sympy.symbols("k W")
DEGREE = pi / 180


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (32 * DEGREE, 28 * DEGREE),
        (35 * DEGREE, 55 * DEGREE),
        (20 * DEGREE, 40 * DEGREE),
        (Rational(65, 2) * DEGREE, 47 * DEGREE),
        (Rational(56, 100), Rational(49, 100)),
    ],
    ids=str,
)
def test_two_forces(left, right):
    rows = [[-cos(left), cos(right), 0], [sin(left), sin(right), W]]
    determinant = sin(left) * cos(right) + cos(left) * sin(right)
    [case] = rr.solve_cases(rows)
    for solution in (rr.solve(rows), case.result):
        assert solution.x.tolist() == [W * cos(x) / determinant for x in (right, left)]


def test_one_angle_keeps_its_sine_cosine_and_tangent():
    t = 20 * DEGREE
    assert rr.solve([[cos(t), -sin(t)], [sin(t), cos(t)]], [W, 0]).x.tolist() == [
        W * cos(t),
        -W * sin(t),
    ]
    assert rr.inv([[tan(t)]])[0, 0] == 1 / tan(t)


@pytest.mark.parametrize(
    "zero",
    [
        sin(31 * DEGREE) * cos(29 * DEGREE) + cos(31 * DEGREE) * sin(29 * DEGREE) - sqrt(3) / 2,
        sin(17 * DEGREE) * cos(19 * DEGREE) + cos(17 * DEGREE) * sin(19 * DEGREE) - sin(pi / 5),
        k * (sin(58 * DEGREE) - cos(32 * DEGREE)) + tan(20 * DEGREE) * tan(70 * DEGREE) - 1,
        sin(2 * pi / 7) + sin(4 * pi / 7) - sin(pi / 7) - sqrt(7) / 2,
        (cos(pi / 9) + I * sin(pi / 9)) ** 9 + 1,
        sin(k + pi / 7) - sin(k) * cos(pi / 7) - cos(k) * cos(5 * pi / 14),
        sin(2) - 2 * sin(1) * cos(1),
        tan(1) * (1 + cos(2)) - sin(2),
        cos(Rational(1, 2)) * cos(Rational(1, 3)) * 2 - cos(Rational(5, 6)) - cos(Rational(1, 6)),
        sympy.cosh(2) - 2 * sympy.sinh(1) ** 2 - 1,
    ],
    ids=str,
)
def test_relations_among_angles_are_proved(zero):
    assert rr.rref([[zero, 1], [0, 2]]).pivots == (1,)
    assert rr.rref([[1 + zero, 1], [1, 1]]).rank == 1
    assert rr.rref([[zero + Rational(1, 10**60), 1], [0, 2]]).pivots == (0, 1)


def test_a_difference_below_the_first_precisions_is_never_taken_for_zero():
    tiny = (2 * cos(4 * pi / 9)) ** 300  # about 1e-138, with small coefficients
    assert rr.rank([[1 + tiny, 1], [1, 1]]) == 2


@pytest.mark.parametrize("seed", range(3))
def test_sines_of_sums_have_rank_two(seed):
    angles = Random(seed).sample(range(1, 45), 6)
    rows = [[sin((a + b) * DEGREE) for b in angles[3:]] for a in angles[:3]]
    assert rr.rank(rows) == 2
    assert rr.det(rows) == 0


def test_a_cosine_transform_is_inverted_in_a_number_field():
    size = 7
    C = sympy.Matrix(size, size, lambda i, j: cos(pi * i * (2 * j + 1) / (2 * size)))
    inverse = rr.inv(C)
    assert inverse == C.T * sympy.diag(1, *[2] * (size - 1)) / size
    assert max(len(x.args) for x in inverse.to_sympy()) <= size
    assert rr.solve(C, list(W * C[:, 0])).x.tolist() == [W, *[0] * (size - 1)]


def test_three_forces_in_space():
    angles = [(20, 35), (50, 10), (70, 25)]
    columns = [
        [cos(x * DEGREE) * cos(y * DEGREE), cos(x * DEGREE) * sin(y * DEGREE), sin(x * DEGREE)]
        for x, y in angles
    ]
    A = sympy.Matrix(columns).T
    x = rr.solve(A, [0, 0, W]).x.to_sympy()
    assert {f.args[0] / DEGREE for f in x.atoms(sin, cos)} == {t for pair in angles for t in pair}
    values = x.xreplace({W: 1.0} | {f: f.n() for f in x.atoms(sin, cos)})
    assert (A.n() * values - sympy.Matrix([0, 0, 1])).norm() < 1e-12


def test_a_hidden_rational_is_written_as_one():
    assert rr.det(sympy.diag(*(cos(x * DEGREE) for x in (20, 40, 80)))) == Rational(1, 8)
    assert rr.rref([[cos(32 * DEGREE), sin(58 * DEGREE)]]).matrix.tolist() == [[1, 1]]


def test_cases_at_angles_that_are_secretly_equal():
    cases = rr.rref_cases(sympy.diag(k - cos(32 * DEGREE), k - sin(58 * DEGREE)))
    assert [(len(case.zero), case.result.rank) for case in cases] == [(1, 0), (0, 2)]
    root = 2 * cos(pi / 7)
    cases = rr.rref_cases(sympy.diag(k**2 - 2 - 2 * cos(2 * pi / 7), k - root))
    for value, rank in [(root, 0), (-root, 1), (1, 2)]:
        [case] = [
            case
            for case in cases
            if all(abs(x.subs(k, value).n(30)) < 1e-20 for x in case.zero)
            and all(abs(x.subs(k, value).n(30)) > 1e-20 for x in case.nonzero)
        ]
        assert case.result.rank == rank
    assert all(x.free_symbols for case in cases for x in case.zero)
