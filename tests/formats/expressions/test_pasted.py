"""Text as people paste it: it is read as they meant it, or the cause of the doubt is named."""

import json
import pickle
import re
import warnings
from pathlib import Path

import pytest
import sympy

import rowreduce as rr
from rowreduce.formats.files.reading import read_bytes

CASES = json.loads((Path(__file__).parents[2] / "cases" / "reading.json").read_text("utf-8"))
# What has to be said of those that are not read as they were meant.
CAUSES = {
    r"\begin{pmatrix}a&ab": "ab was read as one name",
    "1+j2": "j2 .* imaginary unit",
    "1 j;": "j .* imaginary unit",
    "12*E*I": "I was read as the imaginary unit",
    "x cos(60)": "radians",
    "1 1/2": "mixed number",
    "1,2\n3,1/2/26": "is a date",
    "0,1,2": "header=True",
}


def outcome(read):
    """The matrix, or None, and all that was said."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            return read(), " ".join(str(note.message) for note in notes)
        except rr.InputError as error:
            return None, str(error)


def rows_of(A):
    return "; ".join(" ".join(str(x).replace(" ", "") for x in row) for row in A.tolist())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["text"][:40])
def test_known_texts(case, tmp_path):
    source = case["text"]
    if "file" in case:
        source = tmp_path / case["file"]
        source.write_text(case["text"], "utf-8")
    A, said = outcome(lambda: rr.matrix(source, field=case.get("field")))
    if cause := next((c for start, c in CAUSES.items() if case["text"].startswith(start)), None):
        assert "say" in case["need"]
        assert re.search(cause, said)
    elif "solution" in case:
        solution = rr.solve(A)
        assert (solution.status, list(map(str, solution.x))) == ("unique", case["solution"])
    elif "matrix" in case:
        assert [list(map(str, row)) for row in A.tolist()] == case["matrix"]
    else:
        assert outcome(lambda: rr.rank(A))[0] == case["rank"]


@pytest.mark.parametrize(
    "text",
    [
        "2x + y = 5 ... (1)\nx - y = 1 ... (2)",
        "2x + y = 5.....(i)\nx - y = 1 --> (ii)",
        "2x + y = 5 ----- 1\nx - y = 1 ..... 2",
        r"(S) \begin{system}[2]{3} 2x + y = 5 \\ \intertext{and} x - y = 1 \end{system}",
        "2x + y = 5 ①\nx - y = 1 ②",
        "2x + y = 5 (A.9)\nx - y = 1 (A.10)",
        "2x + y = 5 (*)\nx - y = 1 (**)",
        "2x + y = 5 (Eq. 1)\nx - y = 1 eq2",
        "2x + y = 5\n(1)\nx - y = 1\n(2)",
        "I 2x + y = 5\nII x - y = 1",
        "Eq. 1: 2x + y = 5, Eq. 2: x - y = 1",
        "eq1 = 2*x + y == 5; eq2 := x - y = 1;",
        "eqns = [2*x + y == 5, x - y == 1]",
        "(2)x + (1)y = 5\n(1)x - (1)y = 1.",
        "2. x + 1. y == 5., 1. x - 1. y == 1.",
        "- $2x + y = 5$\n- $x - y = 1$",
        "Solve the system:\n• 2x + y = 5\n• x - y = 1",
        "Solve 2x + y = 5 and x - y = 1",
        "2x + y =\n5\nx - y = 1",
        "2x+y=5,1x-y=1",
        "{ 2x+y=5\n{ x-y=1",
        r"2x+y=5 \quad (1) \qquad x-y=1 \quad (2)",
        r"\begin{alignat*}{3} 2&x &{}+{}& y &&= 5 \\ &x &{}-{}& y &&= 1 \end{alignat*}",
        r"\begin{IEEEeqnarray}{rCl} 2x+y&=&5 \\[2pt] x \color{red}{-y}&=&1 \end{IEEEeqnarray}",
        r"\begin{cases} 2x+y=5 & \text{(i)} \\ x-y=1 & \text{(ii)} \end{cases}",
        r"x\begin{bmatrix}2\\1\end{bmatrix} - y\begin{bmatrix}-1\\1\end{bmatrix}=\pmatrix{5\cr 1}",
        "[2 1; 1 -1] * [x; y] = [5; 1]",
        "{{2, 1}, {1, -1}}.{x, y} == {5, 1}",
        "4x cos 60° + y tan π/4 = 5; 2x sin(30 deg) + y cos(180°) = 1",
        ["(1) 2x + y = 5", "(2) x - y = 1"],
    ],
    ids=str,
)
def test_one_system_is_read_in_silence(text):
    A = rr.matrix(text)
    assert (A.columns, rows_of(A)) == (("x", "y", "b"), "2 1 5; 1 -1 1")


@pytest.mark.parametrize(
    ("text", "field", "rows"),
    [
        ("x + y = 1,250,000; 0.5x = 2,500.50", "QQ", "1 1 1250000; 1/2 0 5001/2"),
        ("x + y = $10,000\nx = $2,000", "QQ", "1 1 10000; 1 0 2000"),
        ("x = 1.000.000", "QQ", "1 1000000"),
        ("x = 10 000", "QQ", "1 10000"),
        ("x = 3 -2y", "QQ", "1 2 3"),
        ("x/2 = y/3 = z", "QQ", "1/2 -1/3 0 0; 0 1/3 -1 0"),
        ("3(2) + 2[x + y] = 7 - (3)", "QQ", "2 2 -2"),
        ("x[1][1] + 2x[1][2] = 3", "QQ", "1 2 3"),
        (r"3x \equiv 1 \pmod{26} \\ -x \equiv 2 \; (\text{mod } 26)", "Z/26", "3 1; 25 2"),
        ("Solve modulo 7: 3x = 8, x = 2", "GF(7)", "3 1; 1 2"),
        ("3x = 8, x = 2 in Z_7", "GF(7)", "3 1; 1 2"),
        ("3x ≡ -1 (mod 2^32)", "Z/4294967296", "3 4294967295"),
        ("x ≡ 9 [7]", "GF(7)", "1 2"),
        ("3 3; 2 -5 (mod 26)", "Z/26", "3 3; 2 21"),
        (r"\begin{pmatrix}3&9\end{pmatrix} \pmod 7", "GF(7)", "3 2"),
        ("sage: A = matrix(Zmod(26), 2, 2, [1, 2, 3, 30])", "Z/26", "1 2; 3 4"),
        ("np.linalg.det(np.array([[1, 2], [3, 4]]))", "QQ", "1 2; 3 4"),
        ("RowReduce[{{1, 2}, {3, 4}}] // MatrixForm", "QQ", "1 2; 3 4"),
        (">> A\n\nA =\n\n Columns 1 and 2:\n\n 1 2\n\n Column 3:\n\n -3", "QQ", "1 2 -3"),
        ("  [,1]\na    1\nb    3\n  [,2]\na    2\nb    4", "QQ", "1 2; 3 4"),
        (" 1.  - 2.\n - 3.    4.", "QQ", "1 -2; -3 4"),
        (r"\begin{bmatrix}1{,}5&30\,000\end{bmatrix}", "QQ", "3/2 30000"),
        (r"\begin{matrix}a_{1,12}&a_{11,2}\end{matrix}", "symbolic", "a_1_12 a_11_2"),
        ("a[1,2] a[[2,1]]", "symbolic", "a[1,2] a[2,1]"),
        ("cosθ, 2 sin t, cos 2pi/3", "symbolic", "cos(θ) 2*sin(t) -1/2"),
        ("i 1+2i; j 3j", "symbolic", "I 1+2*I; I 3*I"),
        ("j2 1+j0.5", "symbolic", "2*I 1+I/2"),
        ("0b101 0o17 -0x1B", "QQ", "5 15 -27"),
        ("³⁄₄ 1¹⁄₁₆ 1 ½", "QQ", "3/4 17/16 1 1/2"),
        ("1 2\v3 4\x855 6", "QQ", "1 2; 3 4; 5 6"),
        ("1 2 % first row\n3 4 % last", "QQ", "1 2; 3 4"),
        ("ans =\n\n  1.5 + 2.0i   3.0 - 1.0i\n", "symbolic", "3/2+2*I 3-I"),
        ("[1/2  1 ]\n[       ]\n[3/2  -2]", "QQ", "1/2 1; 3/2 -2"),
        (r"\begin{matrix}1\ &\ -2\ \ \end{matrix}", "QQ", "1 -2"),
        ("2e1 E1 + E2 = 1", "QQ", "20 1 1"),
        ("#\t-----\n1 2", "QQ", "1 2"),
    ],
)
def test_plain_texts_are_read_in_silence(text, field, rows):
    A = rr.matrix(text)
    assert (A.field.name, rows_of(A)) == (field, rows)


@pytest.mark.parametrize(
    "text",
    [
        "A = [1 2; 3 4]; b = [5 6]'",
        "1 2 : 5; 3 4 : 6",
        r"Let $A=\begin{bmatrix}1&2\\3&4\end{bmatrix}$ and $\vec b=\pmatrix{5\\6}$.",
        r"\begin{bmatrix}1&2\\3&4\end{bmatrix}\mathbf{x}=\begin{bmatrix}5\\6\end{bmatrix}",
        r"\left[\begin{matrix}1&2\\3&4\end{matrix}\middle|\begin{matrix}5\\6\end{matrix}\right]",
        r"\begin{amat}{2}1&2&5\\3&4&6\end{amat}",
        r"\begin{array} [t] {cc:c}1&2&5\\3&4&6\end{array}",
    ],
)
def test_augmented_matrices(text):
    A = rr.matrix(text)
    assert (rows_of(A), A._right_hand_sides) == ("1 2 5; 3 4 6", 1)


@pytest.mark.parametrize(
    ("text", "cause", "rows"),
    [
        ("x = 5 (7); y = 1 (12)", r"\(7\) was read as a label", "1 0 5; 0 1 1"),
        ("x = 5 -(1); y = 1 -(2)", "was read as a label", "1 0 5; 0 1 1"),
        ("x = 3(2)", r"\(2\) was read as a factor", "1 6"),
        ("1\tx = 5\n2\ty = 1", "numbers of the equations", "1 0 5; 0 1 1"),
        ("- x = 5\n- y = 1", "not as a bullet", "-1 0 5; 0 -1 1"),
        ("x+y=3 -x+y=1", "second = .* another equation", "1 1 3; -1 1 1"),
        ("x+y=3x-y=1", "second = .* chain", "-2 2 0; 3 -1 1"),
        ("2 x = 3 y = 6", "second = .* chain", "2 -3 0; 0 3 6"),
        ("Find the price.\nx = 1", "'Find the price.' is no equation", "1 1"),
        ("F_1x + F_2x = 1", "F_1x was read as one name", "1 1 1"),
        ("a_1x = 1; x = 2", "a_1 as parameters", "a_1 1; 1 2"),
        ("0.1(6)x = 1", "repeating decimal", "3/5 1"),
        ("x cos(90 - 30) = 1", "in radians", "cos(60) 1"),
        ("x = 5 dollars", "took all of x, dollars", "1 -5 0"),
        ("x = 12,500", "group thousands", "1 12500"),
        ("0,5x = 1,25", "decimal comma", "1/2 5/4"),
        ("x + y = 180°", "left in degrees", "1 1 180"),
        ("a(1) + b(2) = 3; a(4) + b(9) = 1", r"a\(1\) was read as a product", "1 2 3; 4 9 1"),
        ("x(t) + 2x'(t) = 3", r"x\(t\) was read as one name", "1 2 3"),
        ("x = 1 (mod 7); y = 9", "no modulus", "1 0 1; 0 1 2"),
        ("f(t+1) 1", "not a function", "f*t+f 1"),
        ("sin t/2, 1", "covers only t", "sin(t)/2 1"),
        ("5 (4), 3", "read as a factor", "20 3"),
        ("1 2 (1)\n3 4 (2)", "numbers its row", "1 2 1; 3 4 2"),
        ("a b; c ab", "ab was read as one name", "a b; c ab"),
        ("I*R 1", 'imaginary="none"', "I*R 1"),
        ("0110; 1011", "for bits", "110; 1011"),
        ("0e 1", "hexadecimal", "0 1"),
        (r"\begin{matrix}1&2 \ -3&4\end{matrix}", "read as one row", "1 -1 4"),
        ("\\begin{matrix}1&2\n-3&4\\end{matrix}", "read as one row", "1 -1 4"),
        ('{"data": [[8]], "field": "GF(7)"}', "'field' in the JSON had no effect", "8"),
        ("2x10^3", "power of ten", "2*x10**3"),
        ("####\t1/2\n2\t3", "could be a row", "2 3"),
        ("#\tcost\tgain\n1\t2\t3", "could be a row", "1 2 3"),
        ("inv([1 2; 3 4])", "without applying inv", "1 2; 3 4"),
    ],
)
def test_a_doubt_is_named(text, cause, rows):
    A, said = outcome(lambda: rr.matrix(text))
    assert re.search(cause, said)
    assert rows_of(A) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x = 5 (3); y = 1 (3)", r"\(3\) ends several equations"),
        ("x - (y + z = 3", r"bracket \( has no partner"),
        ("x - (y = 3)", "holds an equals sign"),
        ("x + y =\nx - y = 1", "something on each side"),
        ("x_1 + x_2 = 3; x_1x_2 = 1", "'x_1x_2' is not linear"),
        ("x:y = 2", "':' is not expected"),
        ("x = 1,5; y = 2.5", "one decimal mark"),
        ("x ≡ 2", "needs its modulus"),
        ("x ≡ 2 (mod p)", "must be an integer"),
        ("x ≡ 2 (mod 3); x ≡ 3 (mod 5)", "different moduli"),
        ("x ≡ 2 mod 7 + 1", "must end the equation"),
        ("x_1 + ... + x_n = 1", "abbreviated"),
        ("1; log10(100)", "not a known function"),
        ("A = [1 2; 3 4]; B = [5 6; 7 8]", "2 matrices"),
        (r"\pmatrix{1&2\cr 3&4}\pmatrix{x\cr y\cr z}=\pmatrix{1\cr 2}", "as many different"),
        ("Columns 1 through 2\n1 2\nColumns 4 through 5\n1 2", "where 3 should follow"),
        ("Matrix(2, 2, [1, 2, 3])", "do not fit the size"),
        ("(1,1) 5\n(2,2) 7", "sparse matrix"),
        ("10,000; 2,000", "decimals or thousands"),
        ("⎡ 2⎤\n⎢x ⎥\n⎢  ⎥\n⎣y ⎦", "several lines"),
        ("1 ½, 3", "1 1/2 could be a mixed number"),
        ("2 ¾ x = 1", "2 3/4 could be a mixed number"),
        ("2E1 + 3E2 = 1; E1 = E2", "2E1 could be a power of ten"),
        ("x + y = 10 % of z", "'%' is not expected"),
        ("\frac{1}{2}x = 1", "raw string"),
        ("2\times3 1", "raw string"),
    ],
)
def test_a_refusal_names_the_cause(text, cause):
    with pytest.raises(rr.InputError, match=cause):
        rr.matrix(text)


def test_advice_on_the_decimal_mark_can_be_followed():
    assert rows_of(read_bytes(b"1,000, 2,000; 3,000, 4", decimal=".")) == "1000 2000; 3000 4"
    assert rows_of(read_bytes(b"1,000, 2,000; 3,000, 4", decimal=",")) == "1 2; 3 4"
    assert rows_of(read_bytes(b"x = 10.000,5", decimal=",")) == "1 20001/2"


def test_a_modulus_has_to_agree_with_the_field():
    assert rr.solve("3x ≡ 1", field="GF(7)").x.tolist() == [5]
    for field in ("QQ", "GF(4)"):
        with pytest.raises(rr.InputError, match="over Z/4"):
            rr.matrix("x ≡ 1 (mod 4)", field=field)


@pytest.mark.parametrize(
    ("letter", "units"), [("i", "i"), ("j", "j"), ("I", "I"), ("none", ""), (None, "ijI")]
)
def test_the_imaginary_unit_can_be_chosen(letter, units):
    meant = [sympy.I if name in units else sympy.Symbol(name) for name in "ijI"]
    rows = [meant, [2 * x for x in meant]]
    assert rr.matrix("i j I; 2i 2j 2I", imaginary=letter).tolist() == rows
    assert rr.matrix([list("ijI"), ["2i", "2j", "2I"]], imaginary=letter).tolist() == rows


def test_a_factorisation_keeps_its_imaginary_unit():
    factors = rr.lu("j 0; 0 1", imaginary="j")
    for kept in (factors, pickle.loads(pickle.dumps(factors))):
        assert kept.solve(["j", "i"]).x.tolist() == [1, sympy.Symbol("i")]


def test_the_imaginary_unit_in_equations():
    assert rows_of(rr.matrix("(1+j2)x + jy = 3", imaginary="j")) == "1+2*I I 3"
    assert rr.matrix("x + i = 2y", field="CC").tolist() == [[1, -2, -1j]]
    with pytest.raises(rr.InputError, match="imaginary is"):
        rr.matrix("1", imaginary="k")


@pytest.mark.parametrize(
    ("text", "field", "cause", "rows"),
    [
        ("1000|110\n0100|011", "GF(2)", "", "1 0 0 0 1 1 0; 0 1 0 0 0 1 1"),
        ("1101\n1011\n" * 500, "GF(2)", "", "; ".join(["1 1 0 1; 1 0 1 1"] * 500)),
        ("{1101, 0111}", "GF(2)", "read as a row", "1 1 0 1; 0 1 1 1"),
        ("1021; 0112", "GF(3)", "", "1 0 2 1; 0 1 1 2"),
        ("1021; 2112", "GF(5)", "one number", "1; 2"),
        ("10; 12", "GF(7)", "", "3; 5"),
        ("d4 e0; 10 b4", "GF(2^8)", "", "212 224; 16 180"),
        ("02 10", "GF(2^8)", "for hexadecimal", "2 10"),
    ],
    ids=lambda value: value[:20],
)
def test_digit_strings(text, field, cause, rows):
    A, said = outcome(lambda: rr.matrix(text, field=field))
    assert (rows_of(A), bool(said)) == (rows, bool(cause))
    assert cause in said


@pytest.mark.parametrize(
    "text",
    [
        "mass,rate\n1,2-Jan\n3,4-Mar\n",
        "mass,rate\n1,2026-01-02\n3,2026-03-04\n",
        "1/2/2026,1\n3/4/2026,2\n",
        "2-Jan,3-Jan\n1,2\n",
        "1;02.01.2026\n3;4\n",
        "Jan-32,1\n2,3\n",
        "2-Jan,1\n" * 1000,
    ],
    ids=lambda text: text[:20],
)
def test_fractions_that_became_dates_are_refused(text):
    with pytest.raises(rr.InputError, match="is a date; if a spreadsheet made it of a fraction"):
        read_bytes(text.encode(), name="a.csv")


@pytest.mark.parametrize(
    "text",
    [
        "date,mass\n1/2/26,1\n3/4/26,2\n5/6/26,3\n",
        "2024-01-05,1\n2024-01-06,2\n2024-01-07,3\n",
        "marker 1,1\nmarker 2,2\nmarker 3,3\n",
    ],
)
def test_dates_can_still_label_rows(text):
    A = read_bytes(text.encode(), name="a.csv")
    assert (rows_of(A), len(A.rows)) == ("1; 2; 3", 3)
