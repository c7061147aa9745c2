"""Results are written in the caller's own symbols, and keep what the input divides by."""

import copy
import os
import pickle
import signal
import sys
import threading

import flint
import pytest
import sympy
from sympy import Abs, Dummy, Symbol, log, sin, sqrt

import rowreduce as rr
from rowreduce.algebra import balls

pytestmark = pytest.mark.filterwarnings("ignore::rowreduce.AssumptionWarning")

m, c = sympy.symbols("m c", positive=True)
r, n = Symbol("r", real=True), Symbol("n", integer=True)
k, plain_m = sympy.symbols("k m")
f, g = (sympy.Function(name, positive=True) for name in "fg")
whole, P = sympy.Function("whole", integer=True), sympy.IndexedBase("P", positive=True)
COPIES = [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]


def test_every_result_holds_the_callers_symbols():
    assert rr.inv([[m]])[0, 0] * m == 1
    A = sympy.Matrix([[m - 1, sin(r)], [n, sqrt(c)]])
    assert sympy.expand(rr.det(A) - A.det()) == 0
    assert (rr.inv(A).to_sympy() * A).applyfunc(sympy.cancel) == sympy.eye(2)
    assert rr.rref([[m - 1, r]]).assumes == (m - 1,)
    assert [case.zero for case in rr.rref_cases([[m - 1]])] == [(m - 1,), ()]
    assert rr.steps([[m, 1]]).result.matrix[0, 1] == 1 / m


def test_assumptions_rule_out_conditions_and_cases():
    assert rr.rref([[m * (m + c) * (r**2 + 1) * (m - c), 1]]).assumes == (c - m,)
    cases = rr.solve_cases([[m, 1], [1, m]], [1, 1])
    assert [(case.zero, case.nonzero) for case in cases] == [((m - 1,), ()), ((), (m - 1,))]
    assert len(rr.rref_cases([[r**2 + r + 1]])) == len(rr.rref_cases([[2 * n - 1]])) == 1
    assert len(rr.rref_cases([[r**2 + k**2 + 1]])) == 2
    assert rr.rank([[Symbol("z", zero=True)]]) == 0


@pytest.mark.parametrize(
    "rows",
    [
        [[Abs(r), r], [r, Abs(r)]],
        [[log(m * c), log(m) + log(c)], [1, 1]],
        [[sqrt(m * c), sqrt(m)], [sqrt(c), 1]],
        [[(-1) ** n, 1], [1, (-1) ** n]],
    ],
    ids=str,
)
def test_what_vanishes_under_the_assumptions_is_no_pivot(rows):
    assert rr.rank(rows) == 1


@pytest.mark.parametrize(
    "zero",
    [
        log(f(k) * g(k)) - log(f(k)) - log(g(k)),
        sqrt(f(k) ** 2 + 2 * f(k) + 1) - f(k) - 1,
        sympy.floor(whole(k) / 2) + sympy.ceiling(whole(k) / 2) - whole(k),
        sqrt(P[n] ** 2 + 2 * P[n] + 1) - P[n] - 1,
        P[n * (n + 1)] - P[n**2 + n],
    ],
    ids=str,
)
def test_functions_and_indexed_symbols_have_assumptions_too(zero):
    assert rr.ref([[zero, 1], [1, 0]], pivoting="first").matrix[0].tolist() == [1, 0]


@pytest.mark.parametrize("facts", ["real", "positive", "negative", "imaginary", "integer"])
def test_functions_with_assumptions_can_be_pivots(facts):
    h = sympy.Function("h", **{facts: True})
    assert rr.rank([[h(k) - h(k + 1)]]) == rr.rank([[h(0)]]) == 1
    assert facts == "integer" or rr.rank([[h(k).diff(k)]]) == 1


@pytest.mark.parametrize(
    "facts", ["positive", "negative", "odd", "even", "prime", "imaginary", "irrational", "real"]
)
def test_sample_points_meet_the_assumptions(facts):
    x = Symbol("x", **{facts: True})
    assert rr.rank([[sin(x) - x]]) == 1


@pytest.mark.parametrize(("unit", "x"), [(Abs(r) / r, r), (sympy.sign(r), r), ((-1) ** n, n)])
def test_pivots_that_are_zero_divisors_are_assumed(unit, x):
    A = sympy.diag(1 - unit, 1 + unit, 1 + unit)
    try:
        result = rr.rref(A)
    except rr.UndecidableError:
        assert unit == sympy.sign(r)
        return
    for value in (-2, -1, 1, 2):
        if all(condition.subs(x, value) != 0 for condition in result.assumes):
            assert result.matrix.to_sympy() == A.subs(x, value).rref()[0]


@pytest.mark.parametrize(
    ("x", "y"),
    [(m, plain_m), (m, Symbol("m", real=True)), (Dummy("m"), Dummy("m")), (Dummy("m"), plain_m)],
)
@pytest.mark.parametrize("copied", [lambda x: x, COPIES[-1]])
def test_two_symbols_of_one_name_stay_two(x, y, copied):
    assert rr.det(copied(rr.matrix([[x, y], [1, 1]]))) == x - y
    assert rr.solve([[x]], copied(rr.matrix([[y]]))).x[0, 0] == y / x
    assert (copied(rr.inv([[y]])) @ [[x]])[0, 0] == x / y
    assert rr.rank([[sin(x) - sin(y)]]) == 1


@pytest.mark.parametrize("copied", [lambda x: x, COPIES[-1]])
def test_a_typed_name_means_the_callers_symbol(copied):
    assert rr.matrix([[m, "2m", "sqrt(m^2)"]]).tolist() == [[m, 2 * m, m]]
    assert rr.inv([[m]]) == copied(rr.matrix("1/m"))
    assert (copied(rr.inv("m")) @ [[m]])[0, 0] == 1
    solution = rr.solve(copied(rr.matrix("m 1")), [m**2])
    assert (solution.x.tolist(), solution.nullspace.tolist()) == ([m, 0], [[-1 / m, 1]])
    assert rr.hstack([[[m]], rr.matrix("m")]).tolist() == [[m, m]]
    assert rr.lu([[m]]).solve(["m"]).x.tolist() == [1]
    assert rr.rref([[m, "(m^2-1)/(m-1)"]]).assumes == (m - 1,)


def test_a_typed_name_that_could_mean_two_symbols():
    assert rr.matrix([[m, plain_m, "m"]])[0, 2] == plain_m
    assert rr.matrix([[Dummy("m", positive=True), "m"]])[0, 1] == plain_m
    with pytest.raises(rr.InputError, match="name m could mean any of 2"):
        rr.matrix([[m, Symbol("m", real=True), "m"]])


@pytest.mark.parametrize("copied", COPIES)
@pytest.mark.parametrize(
    ("entry", "pole"),
    [
        ("(k^2-1)/(k-1)", k - 1),
        ((m**2 - 1) / (m - 1), m - 1),
        (sin(2 * k) / sin(k), sin(k)),
        (sympy.Mul(k, 1 / k, evaluate=False), k),
    ],
    ids=str,
)
def test_copies_keep_their_poles(entry, pole, copied):
    A = rr.matrix([[1, entry]])
    assert copied(A).tolist() == A.tolist()
    assert rr.rref(copied(copied(A))).assumes == rr.rref(A).assumes == (pole,)
    assert rr.solve([[1], [0]], copied(A[0])).status == "none"
    assert pole in rr.solve([[1, 0], [0, 1]], copied(A[0])).assumes


def test_arithmetic_keeps_its_operands_poles():
    A = rr.matrix([[1, "(k^2-1)/(k-1)"]])
    for result in (2 * A, -A, A + A, A - [[0, sqrt(2)]]):
        assert rr.rref(result).assumes == (k - 1,)
    assert rr.rref(rr.matrix([[k]]) / k).assumes == (k,)


def test_a_determinant_assumes_what_its_input_divides_by():
    with pytest.warns(rr.AssumptionWarning) as caught:
        assert rr.det([["1/k", 0], [0, "k*(k^2-1)/(k-1)"]]) == k + 1
    assert set(caught[0].message.assumes) == {k, k - 1}


@pytest.mark.filterwarnings("error")
def test_a_polynomial_determinant_assumes_nothing():
    assert rr.det([[k, 1], [1, k]]) == k**2 - 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_during_a_zero_test():
    inside, done, before = threading.Event(), threading.Event(), flint.ctx.prec

    def zero_test():
        with balls.precision(4096):
            inside.set()
            done.wait()

    thread = threading.Thread(target=zero_test)
    thread.start()
    inside.wait()
    if (child := os.fork()) == 0:
        try:
            signal.signal(signal.SIGALRM, signal.SIG_DFL)
            signal.alarm(20)
            os._exit(0 if rr.rank([[sin(k) - k]]) == 1 and flint.ctx.prec == before else 1)
        finally:
            os._exit(2)
    done.set()
    thread.join()
    assert os.waitpid(child, 0)[1] == 0
