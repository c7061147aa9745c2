"""Shown work over ZZ and Z/n."""

import math
import pickle

import numpy as np
import pytest

import rowreduce as rr

RINGS = ["ZZ", "Z/4", "Z/12", "Z/26", "Z/360", "Z/10^30"]


def samples(field, count=25):
    random = np.random.default_rng(len(field))
    for _ in range(count):
        shape = random.integers(1, 5, 2)
        entries = random.integers(-6, 7, shape) * random.choice([1, 2, 3, 13], shape)
        yield rr.matrix(entries, field=field)


def check_operations(work):
    """Each step is the invertible operation that it says it is."""
    n, rows = work.field.characteristic, np.array(work.start.tolist(), object)
    for step in work:
        if step.kind == "swap":
            rows[[step.row, step.other]] = rows[[step.other, step.row]]
        elif step.kind == "scale":
            assert math.gcd(step.factor, n) == 1
            rows[step.row] *= step.factor
        else:
            assert step.row != step.other
            rows[step.row] += step.factor * rows[step.other]
        assert step.matrix == rows
    assert rr.replay(work.start, work).result == rows


@pytest.mark.parametrize("order", ["gauss-jordan", "forward-back"])
@pytest.mark.parametrize("field", RINGS)
def test_the_steps_reach_the_canonical_form(field, order):
    for A in samples(field):
        work = rr.steps(A, transform=True, order=order)
        check_operations(work)
        form = work.result
        assert (work.goal, form.pivots) == ("hermite", rr.hermite(A).pivots)
        assert form.matrix == rr.hermite(A).matrix == form.transform @ A
        if len(form.transform) == len(A):
            assert math.gcd(rr.det(form.transform), A.field.characteristic) == 1


@pytest.mark.parametrize("field", RINGS)
def test_the_other_goals(field):
    for A in samples(field, 12):
        square, b = A[: min(A.shape), : min(A.shape)], list(range(len(A)))
        determinant = rr.steps(square, goal="det")
        last = (determinant[-1].matrix if determinant else square).tolist()
        sign = (-1) ** sum(step.kind == "swap" for step in determinant)
        product = sign * math.prod(row[i] for i, row in enumerate(last))
        assert rr.matrix([[product]], field=field) == [[determinant.result]]
        for work in (determinant, rr.steps(A, goal="solve", b=b), rr.steps(A, goal="nullspace")):
            check_operations(work)
            for format in ("text", "markdown", "latex", "html"):
                assert A.field.name in work.render(format)


def test_an_inverse_with_no_unit_entry():
    work = rr.steps("2 13; 13 2", goal="inv", field="Z/26")
    check_operations(work)
    assert work[-1].matrix == [[1, 0, 20, 13], [0, 1, 13, 20]]
    assert work.result == [[20, 13], [13, 20]]
    assert str(pickle.loads(pickle.dumps(work))) == str(work)
    with pytest.raises(rr.SingularMatrixError) as caught:
        rr.steps("2 0; 0 1", goal="inv", field="Z/4")
    assert "determinant is not a unit in Z/4" in str(caught.value.steps)


def test_a_contradiction_in_a_multiple_of_a_row_is_shown():
    assert "Row 2 says 0 = 2" in str(rr.steps("2x = 1", goal="solve", field="Z/4"))


def test_integers_mean_zz_for_the_goal_hermite():
    work = rr.steps("4 1; 6 2", goal="hermite")
    assert str(work).startswith("Reduction to Hermite form over ZZ")
    assert work.result.matrix == [[2, 0], [0, 1]]


def test_what_cannot_be_undone_is_refused():
    with pytest.raises(rr.InputError, match="13 is not a unit in Z/26"):
        rr.replay("1 2", "R1 <- 13 R1", field="Z/26")
    with pytest.raises(rr.InputError, match="pivoting rules are for fields"):
        rr.steps("1 2", field="ZZ", pivoting="first")
