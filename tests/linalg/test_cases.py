"""rref_cases and solve_cases on examples whose splits are known."""

import pickle

import pytest
import sympy
from sympy import I, cos, exp, pi, sin, sqrt

import rowreduce as rr

a, b, c, d, k, x, y = sympy.symbols("a b c d k x y")


def zero_sets(cases):
    return [set(case.zero) for case in cases]


def statuses(cases):
    return {case.zero: case.result.status for case in cases}


def test_a_pivot_that_vanishes_harmlessly_makes_no_case():
    determinant = 2 * x * y - 24 * x - 5 * y + 69
    cases = rr.rref_cases([[1, 2, 3], [x, 5, 6], [7, 8, y]])
    assert [(case.zero, case.nonzero, case.result.rank) for case in cases] == [
        ((determinant,), (), 2),
        ((), (determinant,), 3),
    ]


def test_one_special_value():
    cases = rr.solve_cases([[2, k, 1, 1], [1, 0, 1, 0], [2, 1, -1, k]])
    assert statuses(cases) == {(3 * k - 1,): "none", (): "unique"}


def test_equations_keep_their_unknowns():
    many, none, unique = rr.solve_cases("k*x + y = 1; x + k*y = 1", unknowns=["x", "y"])
    assert (many.zero, none.zero, unique.nonzero) == ((k - 1,), (k + 1,), (k - 1, k + 1))
    assert many.result.x["x"] == 1 and many.result.nullspace.columns == ("x", "y")
    assert none.result.x is None and none.result.certificate == [1, 1]
    assert unique.result.x["y"] == 1 / (k + 1)


def test_labels_and_several_right_hand_sides():
    A = rr.matrix([[1, 0], [0, k]], rows=["p", "q"], columns=["u", "v"])
    sides = rr.matrix([[1, 2], [k, 1]], rows=["p", "q"], columns=["s", "t"])
    none, unique = rr.solve_cases(A, sides)
    assert none.result.certificate.to_dict() == {"p": 0, "q": 1}
    assert unique.result.x["v", "t"] == 1 / k
    assert {case.result.matrix.columns for case in rr.rref_cases(A)} == {("u", "v")}


def test_irrational_special_values():
    special, generic = rr.rref_cases([[k, 2], [1, k]])
    assert special.zero == generic.nonzero == (k**2 - 2,)
    assert special.result.matrix.tolist() == [[1, k], [0, 0]]


def test_conjugate_values_part_when_the_entries_tell_them_apart():
    cases = rr.solve_cases([[k, 2], [1, k]], [sqrt(2), 1])
    assert statuses(cases) == {(k - sqrt(2),): "many", (k + sqrt(2),): "none", (): "unique"}
    assert zero_sets(rr.rref_cases([[k - I, 1]])) == [{k - I}, set()]


def test_constants_are_not_parameters():
    cases = rr.rref_cases([[k, pi], [pi, k], [k - pi, pi - k]])
    assert zero_sets(cases) == [{k - pi}, {k + pi}, set()]
    assert zero_sets(rr.rref_cases([[k - 3], [k - pi]])) == [set()]
    assert zero_sets(rr.rref_cases([[exp(k), 1]])) == [set()]


def test_parameters_on_the_right():
    assert statuses(rr.solve_cases([[a]], [b])) == {(a, b): "many", (a,): "none", (): "unique"}
    cases = rr.solve_cases([[1, 1, 2], [1, 0, 1], [2, 1, 3]], [a, b, c])
    assert statuses(cases) == {(a + b - c,): "many", (): "none"}


def test_no_solution_is_one_answer_whatever_the_pivots():
    A, sides = sympy.Matrix([[1, 1], [1, k], [1, k**2]]), sympy.Matrix([1, 2, 3])
    [case] = rr.solve_cases(A, list(sides))
    assert (case.zero, case.nonzero, case.result.status) == ((), (), "none")
    for value in (0, 1, 2):
        certificate = case.result.certificate.to_sympy().subs(k, value).T
        assert (certificate * A.subs(k, value)).is_zero_matrix and (certificate * sides)[0] != 0


def test_cases_leave_out_the_values_where_the_input_is_undefined():
    [case] = rr.rref_cases([[1 / k, 0], [0, k]])
    assert case.nonzero == (k,)
    assert zero_sets(rr.rref_cases([[(k**2 - 1) / (k - 1) - 2]])) == [set()]


def test_a_case_is_not_cut_in_two_by_the_order_of_the_conditions():
    expected = ["()", "(a,)", "(b,)"]
    assert sorted(str(case.zero) for case in rr.rref_cases([[a, 0], [0, a * b]])) == expected
    assert sorted(str(case.zero) for case in rr.rref_cases([[b, 0], [0, a * b]])) == expected


def test_augmented_columns_hold_no_pivot():
    special, generic = rr.rref_cases([[1, 1, a], [1, k, b]], augmented=1)
    assert special.result.pivots == (0,)
    assert special.result.matrix == [[1, 1, a], [0, 0, b - a]]
    assert generic.result.matrix[1, 2] == (b - a) / (k - 1)


def test_functions_of_a_parameter():
    [case] = rr.solve_cases([[cos(x), -sin(x)], [sin(x), cos(x)]], [1, 0])
    assert case.result.x.tolist() == [cos(x), -sin(x)]
    assert [case.result.rank for case in rr.rref_cases([[sin(x), 1], [1, 2]])] == [1, 2]


@pytest.mark.parametrize(
    ("polynomial", "has_real_zero"),
    [
        (k**2 + 1, False),
        (k**2 - 2, True),
        (k**4 - k + 1, False),
        (k - I, False),
        (k**2 + sqrt(2), False),
        (k**2 - sqrt(2), True),
        (a**2 + b**2 + 1, False),
        (a**2 + b**2 - 1, True),
        (a**2 + a * b + b**2 + a + 1, False),
        ((a - 1) ** 2 + (b - c) ** 2, True),
        ((a * b - 1) ** 2 + a**2, False),
        (a + I * b, True),
        (a + I * b**2 + I, False),
    ],
    ids=str,
)
def test_real_parameters(polynomial, has_real_zero):
    assert len(rr.rref_cases([[polynomial]])) == 2
    cases = rr.rref_cases([[polynomial]], real=True)
    assert len(cases) == 1 + has_real_zero
    assert bool(cases[-1].nonzero) == has_real_zero


def test_real_points_of_a_case_may_all_belong_to_a_smaller_one():
    assert zero_sets(rr.rref_cases([[a, -b], [b, a]], real=True)) == [{a, b}, set()]


@pytest.mark.parametrize("field", [None, "GF(7)", "RR", "symbolic"])
def test_no_parameters_give_one_case(field):
    [case] = rr.rref_cases([[1, 2], [2, 4]], field=field)
    assert (case.zero, case.nonzero, case.result.matrix) == ((), (), [[1, 2], [0, 0]])
    [case] = rr.solve_cases([[1, 2], [2, 4]], [1, 2], field=field)
    assert case.result == rr.solve([[1, 2], [2, 4]], [1, 2], field=field)


def test_budgets_end_in_an_error_and_never_in_part_of_the_list():
    diagonal = sympy.diag(a, b, c, d)
    assert len(rr.rref_cases(diagonal, max_cases=16, timeout=None)) == 16
    with pytest.raises(rr.LimitError, match="max_cases="):
        rr.rref_cases(diagonal, max_cases=15)
    with pytest.raises(rr.LimitError, match="timeout="):
        rr.solve_cases(diagonal, [1, 1, 1, 1], timeout=0)
    for bad in ({"timeout": -1}, {"max_cases": "many"}, {"timeout": float("nan")}):
        with pytest.raises(rr.InputError, match=next(iter(bad))):
            rr.rref_cases(diagonal, **bad)


def test_cases_with_one_answer_print_as_one():
    printed = str(rr.solve_cases("x = a; x = b; x = c", unknowns=["x"]))
    assert "2 cases" in printed and "a = b = c" in printed and "otherwise no solution" in printed


def test_a_special_case_does_not_repeat_the_generic_answer_in_other_words():
    cases = rr.solve_cases([[a], [b]], [a * (a + b), b * (a + b)])
    assert [case.result.x.tolist() for case in cases] == [[0], [a + b], [a + b]]
    assert str(cases).count("unique solution") == 1
    assert str(rr.rref_cases([[a, a * b], [b, b * b]])).count("rank 1") == 1


def test_cases_can_be_pickled():
    cases = rr.solve_cases([[k, 1], [1, k]], [1, 1])
    assert pickle.loads(pickle.dumps(cases)) == cases


def test_cases_print_as_one_answer():
    cases = rr.solve_cases([[k, 1], [1, k]], [1, 1])
    assert isinstance(cases, list) and "k = -1: no solution" in str(cases).splitlines()
