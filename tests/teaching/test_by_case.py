"""Steps with parameters, checked by putting in values and doing the operations over QQ."""

import itertools
import pickle
import random

import pytest
import sympy

import rowreduce as rr

a, b, k = sympy.symbols("a b k")


def holds(conditions, point):
    return all(x.subs(point).expand() == 0 for x in conditions.zero) and all(
        x.subs(point).expand() != 0 for x in conditions.nonzero
    )


def path_at(work, point):
    """The steps that are printed for these values, and the work in which they end."""
    for split in work._cases.splits if work._cases else ():
        found = [inner for where, inner in split.special if holds(where, point)]
        assert len(found) + (not split.is_consistency and holds(split.rest, point)) <= 1
        if found:
            steps, last = path_at(found[0], point)
            return [*work[: split.position], *steps], last
        assert holds(split.rest, point)
    return list(work), work


def tidied(M):
    return M.applyfunc(lambda x: x if x.is_Rational else sympy.radsimp(x).expand())


def at(matrix, point):
    return tidied(matrix.to_sympy().xreplace({x: sympy.S(value) for x, value in point.items()}))


def check_at(A, work, point):
    steps, last = path_at(work, point)
    M = at(work.start, point)
    for step in steps:
        if step.kind == "swap":
            M.row_swap(step.row, step.other)
        else:
            factor = step.factor.subs(point)
            assert factor.is_finite
            assert step.kind == "add" or factor != 0
            other = M[step.other, :] if step.kind == "add" else None
            M[step.row, :] = (
                factor * M[step.row, :] if other is None else M[step.row, :] + factor * other
            )
        M = tidied(M)
        assert at(step.matrix, point) == M
    there, result = at(A, point), last.result
    if work.goal == "rref":
        form, pivots = there.rref(simplify=True)
        assert (at(result.matrix, point), result.pivots) == (tidied(form), pivots)
    elif work.goal == "ref":
        assert result.pivots == there.rref()[1]
        assert all(M[i, j] != 0 for i, j in enumerate(result.pivots))
    elif work.goal == "inv":
        assert at(result, point) == there.inv() if there.det() else result is None
    elif work.goal == "nullspace":
        assert at(result, point).tolist() == [list(v) for v in there.nullspace()]
    else:
        expected = rr.solve(there)
        assert result.status == expected.status
        if expected.x is not None:
            assert [x.subs(point) for x in result.x] == list(expected.x)
            assert result.free == expected.free


@pytest.mark.parametrize("goal", ["rref", "ref", "solve", "inv", "nullspace"])
@pytest.mark.parametrize("symbols", [(k,), (a, b)], ids=["one", "two"])
def test_every_value_has_one_case_whose_work_is_right(goal, symbols):
    generator = random.Random(f"{goal} {symbols}")
    entries = [0, 0, 1, 1, -1, 2, *symbols, *(x - 1 for x in symbols), symbols[0] * symbols[-1]]
    for _ in range(4):
        height = generator.randint(2, 3)
        width = height if goal == "inv" else generator.randint(2, 4)
        rows = [generator.choices(entries, k=width) for _ in range(height)]
        rows[0][0] = symbols[0]
        A, rule = rr.matrix(rows), generator.choice([None, None, None, "first"])
        order = generator.choice(["gauss-jordan", "forward-back"])
        try:
            work = rr.steps(A, goal=goal, pivoting=rule, order=order)
        except rr.SingularMatrixError:
            assert A.to_sympy().det().expand() == 0
            continue
        for values in itertools.product((-1, 0, 1, 2)[len(symbols) - 1 :], repeat=len(symbols)):
            check_at(A, work, dict(zip(symbols, values, strict=True)))


def test_conjugate_values_share_their_work():
    A = rr.matrix("k 2 1; 1 k 3")
    work = rr.steps(A)
    assert "Case 1: k^2 = 2" in work.render()
    for root in (sympy.sqrt(2), -sympy.sqrt(2)):
        check_at(A, work, {k: root})


@pytest.mark.parametrize("text", ["k 1 1 1; 1 k 1 1; 1 1 k 1", "k 2 1; k+1 k 0", "k^2 1; k-1 3"])
def test_one_parameter_is_not_divided_by_before_the_echelon_form(text):
    work = rr.steps(text, goal="solve")
    [split] = work._cases.splits
    assert all(
        step.kind == "swap" or step.factor.is_polynomial() for step in work[: split.position]
    )
    assert work[split.position - 1].matrix.to_sympy().is_echelon


def test_the_cases_are_told_as_in_a_textbook():
    text = rr.steps(
        "kx + y + z = 1; x + ky + z = 1; x + y + kz = 1", goal="solve", unknowns="x y z"
    )
    lines = [line.strip() for line in text.render().splitlines()]
    assert [line for line in lines if line.startswith("Case") or "solution" in line] == [
        "Case 1: k = 1",
        "Infinitely many solutions",
        "Case 2: k = -2",
        "No solution",
        "Case 3: k != 1 and k != -2",
        "Unique solution",
    ]
    assert "-(k - 1)*(k + 2) can be 0" in text.render()


def test_parameters_on_the_right_make_two_cases():
    text = rr.steps("x = a; x = b; x = c", goal="solve", unknowns="x").render()
    assert [line for line in text.splitlines() if "Case" in line] == [
        "Case 1: a = b = c",
        "Case 2: otherwise",
    ]
    assert text.endswith("which cannot both hold.")


def test_what_is_undefined_or_ruled_out_is_no_case():
    text = rr.steps("1/k 1; 1 1").render()
    assert "defined where k != 0" in text
    assert "k = 0" not in text
    m = sympy.Symbol("m", positive=True)
    assert "Case" not in rr.steps([[m, 1]]).render()


def test_a_determinant_needs_no_cases_and_assumes_only_what_it_divides_by():
    work = rr.steps("k 1; 1 k", goal="det")
    assert (work.result, work.assumes) == (k**2 - 1, ())
    assert rr.steps("a b; k 1", goal="det").assumes == (a,)
    assert "Case" not in work.render()


def test_too_many_cases_leave_the_generic_work():
    text = rr.steps(sympy.Matrix(3, 4, sympy.symbols("a:12")), goal="solve").render()
    assert "Unique solution" in text
    assert "The steps assume a0 != 0" in text
    assert text.endswith("too long to show.")


def test_the_cases_survive_pickling():
    work = rr.steps("a b; 1 a")
    assert pickle.loads(pickle.dumps(work)).render() == work.render()
