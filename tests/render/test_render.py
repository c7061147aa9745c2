import io
import json
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy

import rowreduce as rr
from rowreduce.render import FORMATS, Answer, render, style_for
from rowreduce.render.json_result import document

k = sympy.Symbol("k")


def every_result(field):
    A = rr.matrix("1 2 3; 2 4 5", field=field)
    yield from (A, A[0], rr.rref(A, transform=True), rr.ref(A), rr.lu(A), rr.steps(A))
    yield from (rr.solve(A), rr.solve(A, [1, 2]), rr.solve(A, A), rr.solve(A[:, 1:], [1, 1]))
    yield from (rr.replay(A, "R1 <-> R2"), rr.check_work([A, A]), rr.check_work([A, A[:1]]))
    yield Answer("rank", 2, A.field)
    yield Answer("det", rr.det(A[:, 1:]), A.field)
    yield Answer("inv", rr.inv(A[:, 1:]), A.field)
    yield Answer("nullspace", rr.nullspace(A), A.field)
    yield Answer("left_nullspace", rr.left_nullspace(A), A.field)
    yield Answer("lstsq", A[0], A.field)


@pytest.mark.parametrize("field", ["QQ", "RR", "CC", "GF(7)", "symbolic"])
def test_every_result_names_its_field_in_every_format(field):
    for result in every_result(field):
        for format in FORMATS:
            assert field in render(result, format)
        assert render(result).isascii()
        assert json.loads(json.dumps(document(result), allow_nan=False))["field"] == field
        if not isinstance(result, Answer):
            assert field in repr(result)
            assert field in result._repr_latex_()


def test_a_matrix_with_a_bar_and_labels():
    A = rr.matrix("1 -1/2 | 3; 10 2 | 4", rows=["top", "水"], columns=["x", "y", "b"])
    assert repr(A).splitlines() == [
        "2x3 matrix over QQ",
        "       x     y   b",
        "top [  1  -1/2 | 3 ]",
        "水  [ 10     2 | 4 ]",
    ]


def test_the_general_solution():
    assert str(rr.solve("x + 2y - z/2 = 3; w = 0", unknowns="x y z w")).splitlines() == [
        "Infinitely many solutions over QQ",
        "  x = 3 - 2*y + (1/2)*z",
        "  w = 0",
        "y and z are free.",
    ]
    assert str(rr.solve("1 1 1 1", field="GF(3)")).startswith("9 solutions over GF(3)")


def test_sums_that_multiply_are_bracketed():
    assert "x1 = 1 + (1 - k)*x2" in str(rr.solve([[1, k - 1, 1]]))
    assert "x1 = 1 - (1+2j)*x2 - 3j*x3" in str(rr.solve([[1, 1 + 2j, 3j, 1]]))


def test_unknowns_are_not_named_like_parameters():
    assert "u1 = x1" in str(rr.solve([[1, sympy.Symbol("x1")]]))


def test_the_certificate_is_explained():
    assert "-2*R1 + R2 has 0 on the left but not on the right" in str(rr.solve("1 2 3; 2 4 5"))


def test_floats_show_residual_and_condition():
    text = str(rr.solve([[3.0, 1.0], [1.0, 2.0]], [1.0, 0.0]))
    assert "x1 = 0.4\n" in text
    assert "Residual" in text
    assert "condition number" in text


def test_assumptions_are_shown():
    assert str(rr.solve([[3 * k - 1, 1]])).endswith("This assumes k != 1/3.")
    assert str(rr.rref([[k**2 - 2]])).endswith("This assumes k^2 != 2.")


def test_cases_read_like_a_textbook():
    cases = rr.solve_cases("k*x + y = 1; x + k*y = 1", unknowns=["x", "y"])
    lines = render(cases, style="unicode").splitlines()
    assert "k = −1: no solution" in lines
    assert "k = 1: infinitely many solutions" in lines
    assert lines[-3:] == ["otherwise: unique solution", "  x = 1/(k + 1)", "  y = 1/(k + 1)"]
    assert len(document(cases)["cases"]) == 3
    ranks = render(Answer("rank", rr.rref_cases([[k, 0], [0, 1]]), cases[0].result.field))
    assert ranks.splitlines()[1:] == ["k = 0: rank 1", "otherwise: rank 2"]


def test_a_single_case_is_just_the_result():
    assert render(rr.solve_cases([[1, k]])) == render(rr.solve([[1, k]]))


def test_a_labelled_basis_is_told_by_its_terms():
    names = [f"m{j}" for j in range(29)] + [7]
    basis = rr.matrix([[0] * 12 + [1, -2] + [0] * 15 + [3]], columns=names)
    answer = Answer("nullspace", basis, rr.QQ)
    assert render(answer, abbreviate=True).splitlines()[1:] == ["  v1 = m12 - 2*m13 + 3*[7]"]
    assert "m20" in render(answer)


def test_printing_makes_no_zero_test():
    cases = rr.solve_cases([[1, 1], [k, k + 1], [k**2, 3]])
    assert "no solution" in render(cases).lower()
    assert "certificate" not in render(cases)
    hidden_zero = sympy.atan(sympy.S.Half) + sympy.atan(sympy.Rational(1, 3)) - sympy.pi / 4
    assert "atan(1/2)" in repr(rr.matrix([[hidden_zero]]))


def test_large_matrices_are_cut_on_screen_but_not_in_files():
    A = rr.matrix(np.arange(1000, 1900).reshape(30, 30))
    assert "1899" in repr(A)
    assert "1465" not in repr(A) + A._repr_latex_()
    for format in FORMATS:
        assert all(str(x) in render(A, format) for x in (1000, 1465, 1899))
    assert "<101 digits>" in repr(rr.matrix([[10**100]]))
    assert str(10**100) in render(rr.matrix([[10**100]]))


def test_long_work_is_cut_on_screen_but_not_in_files():
    work = rr.steps(np.random.default_rng(0).integers(0, 101, (35, 35)), field="GF(101)")
    assert len(repr(work).splitlines()) < 200
    assert work.render().count("<-") == len(work)


def test_repr_reads_only_the_entries_that_it_shows():
    huge = rr.matrix(scipy.sparse.eye_array(10**6, dtype=int, format="csr"))
    assert repr(huge).splitlines()[-1] == "[ 0  0  0  0  0  0  ...  0  0  0  1 ]"


def test_floats_keep_every_digit_in_files():
    assert "0.30000000000000004" in render(rr.matrix([[0.1 + 0.2]]))
    assert repr(rr.matrix([[0.1 + 0.2, 1e-30, 2.0]])).endswith("[ 0.3  1e-30  2 ]")


class Terminal(io.TextIOWrapper):
    def isatty(self):
        return True


def test_colour_is_for_a_willing_terminal(monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("TERM", "xterm")
    assert style_for(Terminal(io.BytesIO(), "UTF-8")) == "color"
    assert style_for(Terminal(io.BytesIO(), "latin-1")) == "plain"
    assert style_for(io.TextIOWrapper(io.BytesIO(), "utf-8")) == "plain"
    with monkeypatch.context() as windows:
        windows.setattr("sys.platform", "win32")
        for name in ("TERM", "TERM_PROGRAM", "WT_SESSION"):
            windows.delenv(name, raising=False)
        assert style_for(Terminal(io.BytesIO(), "utf-8")) == "plain"
        windows.setenv("WT_SESSION", "1")
        assert style_for(Terminal(io.BytesIO(), "utf-8")) == "color"
    monkeypatch.setenv("NO_COLOR", "1")
    assert style_for(Terminal(io.BytesIO(), "utf-8")) == "plain"
    work = rr.steps("1 2; 3 4")
    assert "R2 ← R2 − 3·R1" in work.render(style="unicode")
    assert "\x1b[" in work.render(style="color")
    assert "\x1b" not in work.render() + work.render(style="unicode")


def test_unknown_format_and_style():
    with pytest.raises(rr.InputError, match="format must be"):
        rr.steps("1").render("pdf")
    with pytest.raises(rr.InputError, match="style must be"):
        rr.steps("1").render(style="bold")


def test_json(tmp_path):
    form = document(rr.rref("2 1; 4 2", transform=True))
    assert (form["rank"], form["pivots"], form["matrix"]) == (1, [0], [["1", "1/2"], ["0", "0"]])
    assert form["transform"] == [["1/2", "0"], ["-2", "1"]]
    (tmp_path / "form.json").write_text(json.dumps(form), "utf-8")
    assert rr.read(tmp_path / "form.json") == [[1, Fraction(1, 2)], [0, 0]]
    solution = document(rr.solve("2x + 2y = 1"))
    assert (solution["status"], solution["x"], solution["free"]) == ("many", ["1/2", "0"], [1])
    assert (solution["unknowns"], solution["nullspace"]) == (["x", "y"], [["-1", "1"]])
    work = document(rr.steps("0 2; 3 4", goal="det"))
    assert (work["det"], work["steps"][0]["kind"]) == ("-6", "swap")
    assert document(Answer("rank", 2, rr.QQ))["rank"] == 2
    assert document(rr.solve([[2.0]], [1.0]))["x"] == [0.5]


def test_cases_with_the_same_answer_are_one():
    lines = render(rr.solve_cases("x = a; x = b; x = c", unknowns="x")).splitlines()
    assert lines[:2] == ["2 cases with symbolic entries", "a = b = c: unique solution"]
    assert lines[3:] == ["otherwise no solution"]
    assert "k = -1 or k = 1: no solution" in render(rr.solve_cases([[k**2 - 1, 1]])).replace(
        "k = 1 or k = -1", "k = -1 or k = 1"
    )
    column = render(rr.rref_cases("a; b")).splitlines()
    assert [line for line in column if "rank" in line] == [
        "a = b = 0: rank 0",
        "otherwise: rank 1, pivot in column 1",
    ]


def test_equal_ranks_are_one_case_only_where_the_rank_is_asked_for():
    cases = rr.rref_cases("a b")
    assert render(cases).count("rank 1") == 2
    assert render(Answer("rank", cases, cases[0].result.field)).count("rank 1") == 1


@pytest.mark.parametrize(
    ("system", "ending"),
    [
        ("x = sqrt(2)", "sqrt(2) ~ 1.41421"),
        ("x = 1 - pi", " ~ -2.14159"),
        ("x + sqrt(2) y = 1/3", " ~ 0.333333 - 1.41421*y"),
        ("x = sqrt(2) W", " ~ 1.41421*W"),
        ("x = sqrt(2) + I", " ~ 1.41421+1j"),
        ("x = sqrt(10^40 + 1) - 10^20", " ~ 5e-21"),
        ("x = 1/3 + I", "x = 1/3 + I"),
        ("x = sin(W)", "x = sin(W)"),
        ("x = exp(10^4)", "x = exp(10000)"),
    ],
)
def test_an_irrational_answer_has_its_decimal_value(system, ending):
    unknowns = "x y" if "y" in system else "x"
    assert str(rr.solve(system, unknowns=unknowns)).splitlines()[1].endswith(ending)


def test_two_forces_take_a_line_each():
    system = "cos(32pi/180) x - cos(28pi/180) y = 0; sin(32pi/180) x + sin(28pi/180) y = 100"
    _, x, y = render(rr.solve(system), style="unicode").splitlines()
    assert x.endswith(f" ≈ {100 * np.cos(np.radians(28)) / np.sin(np.pi / 3):.6g}")
    assert y.endswith(f" ≈ {100 * np.cos(np.radians(32)) / np.sin(np.pi / 3):.6g}")
    assert max(len(x), len(y)) < 100
