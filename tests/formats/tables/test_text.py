"""Typed and pasted matrices, and single entries."""

import random
from fractions import Fraction as F

import numpy as np
import pytest
import sympy
from sympy import I, Symbol, sqrt

import rowreduce as rr
from rowreduce.formats.expressions.latex import latex_label, latex_scalar
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.formats.expressions.values import parse_scalar
from rowreduce.render import render

k, x = sympy.symbols("k x")


@pytest.mark.parametrize(
    "text",
    [
        "1 -2; 1/2 4",
        "1,-2;0.5,4",
        "1 -2\r\n.5 4.\r\n\r\n",
        "1\t-2\n5e-1\t4",
        "1\t\t-2\n5D-1\t\t4",
        "1;-2\n0.5;4",
        "1\u00a0−2\n½\u202f2²",
        "\ufeff１ －２；０.５ ４",
        "A = [1, -2; 1/2, 4];  % from the notes",
        "[1 ...\n -2\n 1 / 2 5 - 1]",
        "ans =\n\n   1.0000  -2.0000\n   0.5000   4.0000\n",
        "[[1, -2], [Fraction(1, 2), 4],]",
        "[['1', '-2'], ['1/2', '4']]",
        "((1, -2), (1/2, 4))",
        "(1 -2; 1/2 4)",
        "[  1  -2]\n[1/2   4]",
        "np.array([[1., -2.],\n          [0.5, 4.]], dtype=float32)",
        "[[np.int64(1), np.int64(-2)], [np.float64(0.5), 4]]",
        "[[ 1.  -2. ]\n [ 0.5  4. ]]",
        "{{1, -2}, {1/2, Sqrt[16]}} // MatrixForm",
        "Matrix([[1, -2], [Rational(1, 2), 4]])",
        "⎡ 1   -2⎤\n⎢       ⎥\n⎣1/2  4 ⎦",
        r"\begin{bmatrix} 1 & -2 \\ \frac{1}{2} & 4 \end{bmatrix}",
        r"$$A = \begin{pmatrix}1&-2\\[2pt] \tfrac12&2\cdot 2\\ \end{pmatrix}.$$",
        r"\left(\begin{array}{*{2}{r}} \phantom{-}1 & -2 \\ \hline 0.5 & 4 \end{array}\right)",
        r"1 & -2 \\ 1/2 & 4",
        "| 1 | -2 |\n|---|--:|\n| 1/2 | 4 |",
        "|  |  |\n|-|-|\n| 1 | -2 |\n| $\\frac{1}{2}$ | **4** |",
        "2×2 Matrix{Float64}:\n ١ -2\n 0.5 4",
        "| 1 -2 |\n| 1/2 4 |",
        "```\n# a comment\n1 -2\n1/2 4\n```",
    ],
)
def test_every_spelling_gives_one_matrix(text):
    A = rr.matrix(text)
    assert (A.field, A.tolist(), A.rows, A.columns) == (rr.QQ, [[1, -2], [F(1, 2), 4]], None, None)


@pytest.mark.parametrize("dtype", [int, float, complex])
@pytest.mark.parametrize("show", [str, repr])
def test_numpy_printed_form_with_wrapped_rows(dtype, show):
    real, imaginary = np.random.default_rng(1).integers(-999, 999, (2, 4, 30)) / 8
    array = real + 1j * imaginary if dtype is complex else real.astype(dtype)
    assert np.array_equal(np.asarray(rr.matrix(show(array), field="CC")), array)


@pytest.mark.parametrize(
    "text",
    [
        "1 0 | 5 7; 0 1 | 6 8",
        "[1, 0 | 5, 7]\n[0, 1 | 6, 8]",
        r"\left[\begin{array}{cc|cc}1&0&5&7\\0&1&6&8\end{array}\right]",
        r"\begin{bmatrix}1&0&|&5&7\\0&1&|&6&8\end{bmatrix}",
    ],
)
def test_bar_marks_the_right_hand_sides(text):
    assert rr.solve(text).x.tolist() == [[5, 7], [6, 8]]


def test_markdown_labels():
    A = rr.matrix("|   | a | b |\n|---|---|---|\n| r | 1 | 2 |")
    assert (A.rows, A.columns, A.tolist()) == (("r",), ("a", "b"), [[1, 2]])


@pytest.mark.parametrize(
    ("text", "field", "entries"),
    [
        ("0.1 1e-30", "QQ", [F(1, 10), F(1, 10**30)]),
        ("0.12345678901234 1", "QQ", [F(12345678901234, 10**14), 1]),
        ("0.123456789012345 1/2", "RR", [0.123456789012345, 0.5]),
        ("1.000000000000000000e+00 2", "RR", [1.0, 2.0]),
        ("12345678901234567890 1", "QQ", [12345678901234567890, 1]),
        ("0.123456789012345+2j 1", "CC", [0.123456789012345 + 2j, 1]),
        (r"\begin{matrix}3 i & 1\end{matrix}", "symbolic", [3 * I, 1]),
        ("1+2i 3j I", "symbolic", [1 + 2 * I, 3 * I, I]),
        ("0.1k 0.123456789012345", "symbolic", [k / 10, sympy.Rational(123456789012345, 10**15)]),
        ("k - 1 -k 2 k", "symbolic", [k - 1, -k, 2, k]),
        ("k - 1, 2 k", "symbolic", [k - 1, 2 * k]),
    ],
)
def test_which_field(text, field, entries):
    A = rr.matrix(text)
    assert (A.field.name, A.tolist()) == (field, [entries])


def test_a_field_that_is_asked_for_wins():
    assert rr.matrix("0.1234567890123456789", field="QQ")[0, 0] == F(1234567890123456789, 10**19)
    assert rr.matrix("1/2 0.1 0x0A", field="GF(7)").tolist() == [[4, 5, 3]]
    assert rr.matrix("sqrt(2) pi", field="RR").tolist() == [[2**0.5, np.pi]]


@pytest.mark.parametrize("name", ["E", "S", "N", "O", "Q", "beta", "gamma", "lambda", "λ", "x₁"])
def test_ordinary_names(name):
    assert parse_scalar(f"2{name} + 1") == 2 * Symbol(name) + 1


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", F(1, 2)),
        ("1-2-3", -4),
        ("8/4/2", 1),
        ("-1½", F(-3, 2)),
        ("2(k+1)(k-1)", 2 * (k + 1) * (k - 1)),
        ("√2k", sqrt(2) * k),
        ("k⁻¹", 1 / k),
        ("sin^2(x) + cosh 2x", sympy.sin(x) ** 2 + sympy.cosh(2 * x)),
        ("ln(x) exp(-x)", sympy.log(x) * sympy.exp(-x)),
        (r"\frac{\sqrt[3]{k}}{\alpha_{12}}", sympy.cbrt(k) / Symbol("alpha_12")),
    ],
)
def test_grammar(text, value):
    assert sympy.expand(parse_scalar(text) - value) == 0


def random_expression(rng, depth):
    if not depth:
        return rng.choice([k, x, I, sympy.pi, sympy.E, sympy.Rational(rng.randint(1, 9), 4)])
    a, b = random_expression(rng, depth - 1), random_expression(rng, depth - 1)
    return rng.choice([a + b, a - 2 * b, a * b, a / (b + 11), a**2, sqrt(a), sympy.exp(a / 9)])


@pytest.mark.parametrize("printer", [scalar_text, latex_scalar])
def test_printed_expressions_parse_back(printer):
    rng, point = random.Random(2), {k: 0.7, x: 1.3}
    for _ in range(40):
        value = random_expression(rng, 2)
        again = sympy.sympify(parse_scalar(printer(value)))
        assert complex(again.subs(point)) == pytest.approx(complex(value.subs(point)))


def test_integers_of_any_length():
    huge = -(7**20_000)
    for value in (huge, F(huge, 3**15_000), huge * k):
        assert parse_scalar(scalar_text(value)) == value
    assert parse_scalar(latex_scalar(F(1, huge))) == F(1, huge)


def test_latex_labels_stay_text():
    assert latex_label(r"<b>&_%$\x") == r"{<}\text{b}{>}\&\_\%\${\backslash}\text{x}"
    assert latex_label("中é") == r"\text{[U+4E2D]é}"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2; 3", "row 2 has 1 entry but row 1 has 2"),
        ("[[1, 2], []]", "row 2 has 0 entries"),
        ("1 nan", "row 1, column 2: the entry is NaN"),
        ("1 2; -inf 1", "row 2, column 1: the entry is infinite"),
        ("1/0", "divides by zero"),
        ("log(0)", "no finite value"),
        ("0.(3)", "repeating decimal"),
        ("matrix(c(1, 2), 1)", "list of rows"),
        ("1.2.3", "missing before"),
        ("foo(2)", "not a known function"),
        ("__import__('os')", "not expected"),
        ("[1 2; 3 4", "no partner"),
        ("[1 2; 3 4]'", "outside the brackets"),
        ("[[1 2 ... 3]]", "abbreviated"),
        ("1.0e+03 *\n1 2\n3 4", "divided by 1.0e"),
        ("1 | 2 3; 4 5 | 6", "not in the same place"),
        ("1,234 5", r'decimal="," \(--decimal ,\)'),
        (r"\frac12 \begin{pmatrix}1\end{pmatrix}", "beside the matrix"),
        (r"\begin{pmatrix}1&2\end{pmatrix}^T", "beside the matrix"),
        (r"\begin{pmatrix}2\frac{1}{2}\end{pmatrix}", "a sum or a product"),
        ("data.csv", "name of a file"),
        (" ", "empty"),
    ],
)
def test_errors_say_where_and_what(text, message):
    with pytest.raises(rr.InputError, match=message):
        rr.matrix(text)


@pytest.mark.parametrize(
    ("text", "message", "entries"),
    [
        ("1,5 2; 3 4", "decimal comma", [[F(3, 2), 2], [3, 4]]),
        ("   0  1\n0  5  6\n1  7  8", "column labels", [[5, 6], [7, 8]]),
        ("kx = 1", "one unknown", [[1, 1]]),
        ("1+i", "imaginary unit", [[1 + Symbol("i")]]),
        ("1 2 / 4 5", "separate rows with ;", [[1, F(1, 2), 5]]),
        ("[1, 2 / 4, 5 / 5, 3]", "separate rows with ;", [[1, F(1, 2), 1, 3]]),
        ("1/2k", "only the number divides", [[k / 2]]),
        ("e^x", "exp", [[Symbol("e") ** x]]),
        ("My matrix\n1 2 3", "title", [[1, 2, 3]]),
    ],
)
def test_a_doubtful_reading_is_told(text, message, entries):
    with pytest.warns(rr.ReadingWarning, match=message):
        assert rr.matrix(text).tolist() == entries


@pytest.mark.parametrize(
    ("format", "options"),
    [("text", {}), ("text", {"style": "color"}), ("markdown", {}), ("latex", {"standalone": True})],
)
@pytest.mark.parametrize(
    "make",
    [
        lambda: rr.matrix("1 -2 | 3; 4 5/2 | 6", field="GF(7)"),
        lambda: rr.matrix([[1, 2]], field=rr.GF(8, modulus=13)),
        lambda: rr.matrix([[0.5, -1e-20], [1 / 3, 2]]),
        lambda: rr.matrix([[1 - 2j, 3j]]),
        lambda: rr.matrix("k-1 -k; 2 (k+1)/(k^2-2)", rows=["r 1", "s"], columns=["mass x", "y"]),
        lambda: rr.matrix("x + y/3 = 1; x - y = 2"),
    ],
)
def test_a_printed_matrix_reads_back(make, format, options):
    A = make()
    B = rr.matrix(render(A, format, **options))
    assert (B.field, B.rows, B.columns, B.tolist()) == (A.field, A.rows, A.columns, A.tolist())


def test_a_printed_result_reads_back_if_it_is_one_whole_matrix():
    result = rr.rref("k 1 1; 1 k 1")
    assert rr.matrix(render(result)) == result.matrix
    for text in (render(rr.lu("1 2; 3 4")), repr(rr.matrix(np.ones((99, 99))))):
        with pytest.raises(rr.InputError, match=r"more than a matrix|abbreviated"):
            rr.matrix(text)


def test_a_typed_right_hand_side_may_look_rounded():
    with pytest.warns(rr.RankWarning):
        assert rr.solve("1 1; 3 3", "0.333333 1").status == "none"
