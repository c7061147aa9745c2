"""Labels of any hashable kind are carried through every result, and stay text when printed."""

import html
import json

import pytest

import rowreduce as rr
from rowreduce.render import render
from rowreduce.render.json_result import document

ROWS, COLUMNS = ("first", (1, 2), 7), (frozenset({1}), 0, "z")
NASTY = "<b>&_%$"
FIELDS = ["QQ", "RR", "CC", "GF(2)", "GF(7)", "GF(9)", "symbolic"]


@pytest.mark.parametrize("field", FIELDS)
def test_labels_of_a_singular_matrix(field):
    A = rr.matrix("1 0 1; 0 1 0; 1 1 1", field=field, rows=ROWS, columns=COLUMNS)
    forms = [rr.rref(A, transform=True), rr.ref(A, transform=True)]
    forms.append(rr.ref(A, transform=True, pivoting="stable"))
    forms += [rr.steps(A, goal=goal, transform=True).result for goal in ("rref", "ref")]
    for form in forms:
        assert (form.matrix.columns, form.transform.columns) == (COLUMNS, ROWS)
    assert rr.nullspace(A).columns == rr.rowspace(A).columns == COLUMNS
    assert rr.steps(A, goal="nullspace").result[0]["z"] == 1
    assert rr.left_nullspace(A).columns == rr.colspace(A).columns == ROWS
    assert rr.colspace(A).rows == COLUMNS[:2]
    assert (rr.lu(A).p.rows, rr.lu(A).u.columns) == (ROWS, COLUMNS)
    for solver in (rr.lu(A).solve, lambda b: rr.steps(A, goal="solve", b=b).result):
        many = solver([1, 0, 1])
        assert many.x.labels == many.nullspace.columns == COLUMNS
        assert solver([0, 0, 1]).certificate.labels == ROWS
    assert rr.solve(A, {7: 1, "first": 1, (1, 2): 0}).x[frozenset({1})] == 1
    assert all(step.matrix.columns == COLUMNS for step in rr.steps(A))
    assert rr.replay(A, "R1 <-> R2").result.columns == COLUMNS
    assert rr.check_work([A, A]).matrices[1].rows == ROWS


@pytest.mark.parametrize("field", FIELDS)
def test_the_inverse_swaps_the_labels(field):
    A = rr.matrix("1 1 0; 0 1 0; 0 0 1", field=field, rows=ROWS, columns=COLUMNS)
    for inverse in (rr.inv(A), rr.steps(A, goal="inv").result):
        assert (inverse.rows, inverse.columns) == (COLUMNS, ROWS)


@pytest.mark.parametrize("field", ["QQ", "RR"])
def test_least_squares(field):
    A = rr.matrix("1 0 1; 0 1 0; 1 1 1", field=field, rows=ROWS, columns=COLUMNS)
    assert rr.lstsq(A, [0, 0, 1]).labels == COLUMNS


def test_cases():
    A = rr.matrix("1 0 1; 0 1 0; 1 1 k", rows=ROWS, columns=COLUMNS)
    assert {case.result.matrix.columns for case in rr.rref_cases(A)} == {COLUMNS}
    special, generic = sorted(rr.solve_cases(A, [0, 0, 1]), key=lambda case: not case.zero)
    assert (special.result.certificate.labels, generic.result.x.labels) == (ROWS, COLUMNS)


def test_columns_set_the_order_of_elimination():
    data = {"r": {"a": 1, "b": 2}}
    assert rr.nullspace(rr.matrix(data))[0].to_dict() == {"a": -2, "b": 1}
    assert rr.nullspace(rr.matrix(data, columns=["b", "a"]))[0]["a"] == 1


def results_labelled(label):
    A = rr.matrix("2 4; 1 2", rows=[label, "r"], columns=["c", label])
    return [
        A,
        A[0],
        rr.rref(A, transform=True),
        rr.solve(A, [2, 1]),
        rr.solve(A, [1, 1]),
        rr.steps(A),
    ]


def test_a_label_stays_text():
    for result in results_labelled(NASTY):
        assert NASTY in render(result)
        assert NASTY in json.dumps(document(result))
        page, markdown = render(result, "html"), render(result, "markdown")
        assert html.escape(NASTY) in page
        assert r"&lt;b&gt;&amp;\_%\$" in markdown
        assert "<b>" not in page + markdown + render(result, "latex") + result._repr_latex_()


def test_a_label_cannot_steer_the_terminal_or_break_a_line():
    for result in results_labelled("a\x1b[2J\nb"):
        assert r"a\x1b[2J\nb" in render(result)


def test_a_mask_of_the_wrong_length_is_not_taken_for_positions():
    A = rr.matrix("1 2; 3 4")
    for mask in ([True], [True, False, True]):
        with pytest.raises(IndexError, match=f"row mask has length {len(mask)}, not 2"):
            A[mask]
    assert rr.matrix(A, rows=[True, False])[[False]] == [[3, 4]]
