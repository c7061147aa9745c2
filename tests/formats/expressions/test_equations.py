from fractions import Fraction as F

import pytest
import sympy

import rowreduce as rr
from rowreduce.formats.expressions.equations import read_equation_list
from rowreduce.formats.sources import read_text

a, b, k, x, y = sympy.symbols("a b k x y")


@pytest.mark.parametrize(
    "system",
    [
        "2x + y = 7; x - y = -1",
        "y + 2*x = 7,\nx + 1 = y.",
        "2(x + y) - 3 = y + 4\nx/2 − y/2 = -0.5",
        "(1) 2x + y = 7\n(2) x - y = -1",
        "{2 x + y == 7, x - y == -1}",
        "$2x + y = 7$\n$x - y = -1$",
        "2x + y = 7 and x = y - 1",
        r"\begin{cases} 2x + y &= 7 \\ \frac{x}{3} - \frac{y}{3} &= -\frac13 \end{cases}",
        r"\left\{\begin{array}{rcl} 2x + y &=& 7 \\ x - y &=& -1 \end{array}\right.",
        ["2x + y = 7", "x - y = -1"],
        [sympy.Eq(2 * x + y, 7), sympy.Eq(x, y - 1)],
        [sympy.Eq(2 * (x + y), 7 + y), x - y + 1],
    ],
    ids=str,
)
def test_every_spelling_gives_one_solution(system):
    assert rr.solve(system).x.to_dict() == {"x": 2, "y": 3}


@pytest.mark.parametrize(
    ("text", "unknowns", "rows"),
    [
        ("x10 + 2x2 = 1", ("x2", "x10"), [[2, 1, 1]]),
        ("x₁ + x_1 + x1 = x_{2}", ("x₁", "x_2"), [[3, -1, 0]]),
        ("I1 + I2 = I3", ("I1", "I2", "I3"), [[1, 1, -1, 0]]),
        ("2I + 3i = 1", ("I", "i"), [[2, 3, 1]]),
        ("x + 2y + 3z + 4w = 0", ("x", "y", "z", "w"), [[1, 2, 3, 4, 0]]),
        ("a + 2b = 3c + 2d-3", ("a", "b", "c", "d"), [[1, 2, -3, -2, -3]]),
        ("pears + 2 apples = 1.5", ("pears", "apples"), [[1, 2, F(3, 2)]]),
        ("x = y = 3", ("x", "y"), [[1, -1, 0], [0, 1, 3]]),
        ("0x + 1e-3y = 1", ("x", "y"), [[0, F(1, 1000), 1]]),
        ("sqrt(2)x = pi", ("x",), [[sympy.sqrt(2), sympy.pi]]),
    ],
)
def test_plain_systems_are_read_in_silence(text, unknowns, rows):
    A = rr.matrix(text)
    assert (A.columns[:-1], A.tolist()) == (unknowns, rows)


@pytest.mark.parametrize(
    ("system", "parameters", "rows"),
    [
        ("kx + y = 1; x + ky = 1", "k", [[k, 1, 1], [1, k, 1]]),
        ("(k + 1)x + y = a", "k, a", [[k + 1, 1, a]]),
        ("x + y = a; x - y = b", "a, b", [[1, 1, a], [1, -1, b]]),
        ("(1 + 2i)x + y = 3", "i .the imaginary unit.", [[1 + 2 * sympy.I, 1, 3]]),
        ([sympy.Eq(k * x + y, 1)], "k", [[k, 1, 1]]),
    ],
)
def test_inferred_parameters_are_told(system, parameters, rows):
    with pytest.warns(rr.ReadingWarning, match=f"x, y as unknowns and {parameters} as param"):
        assert rr.matrix(system).tolist() == rows


def test_given_unknowns_settle_the_reading_and_the_order():
    A = read_text("ax + by = k; xk = 0.5", None, ["y", "x", "z"])
    assert A.tolist() == [[b, a, 0, k], [0, k, 0, sympy.Rational(1, 2)]]
    assert read_text("vx + vy = 3", None, ["vx", "vy"]).tolist() == [[1, 1, 3]]
    assert rr.solve("x₁ = 2", unknowns=["x1"]).x["x1"] == 2
    assert rr.solve([k * x - 1], unknowns=[x]).x["x"] == 1 / k


def test_equations_over_a_finite_field():
    assert rr.solve("3x = 1; x/2 + y = 0", field="GF(7)").x.tolist() == [5, 1]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("x + 2x*y = 1", r"'2x\*y' is not linear"),
        ("xy + x = 1", "'xy' is not linear"),
        ("y + x^2 = 1", r"'x\^2' is not linear"),
        ("y + 1/x = 1", "'1/x' is not linear"),
        ("sin(x) = y", r"'sin\(x\)' is not linear"),
        ([sympy.Eq(x * (y + 1), 1)], r"'x\*y' is not linear"),
        ("R1*I1 = V", "--unknowns"),
        ("ax + by = 1", "--unknowns"),
        ("x = 1; x - y", "equation 2: 'x - y' needs an ="),
        ("x + y <= 3", "inequality"),
        ([x < 1], "not a SymPy equation"),
        ("2e+3f = 1", "power of ten or a multiple"),
        ("x = 1; y = 1/0", "equation 2: .* divides by zero"),
        ("x = nan", "NaN"),
        ("1 = 2", "no unknowns"),
    ],
    ids=str,
)
def test_errors_name_the_cause(system, message):
    with pytest.raises(rr.InputError, match=message):
        rr.matrix(system)


def test_a_large_system_is_stored_sparse():
    n = 100
    text = "\n".join(f"2x{i} - x{(i + 1) % n} + 0x{(i + 2) % n} = 1" for i in range(n))
    A = rr.matrix(text)
    assert (A._storage.is_sparse, A._storage.nonzero_count()) == (True, 3 * n)
    assert rr.solve(A).x.tolist() == rr.solve(text + " (mod 26)").x.tolist() == [1] * n
    with pytest.raises(rr.InputError, match="equation 101, coefficient of x7"):
        rr.matrix(text + "\nx7/7 = 1", field="GF(7)")


@pytest.mark.parametrize("field", [None, "RR"])
def test_sparse_systems_over_other_fields(field):
    names = [f"x{i}" for i in range(40)]
    text = "; ".join(f"sqrt(2) {name} = sqrt(8)" for name in names)
    assert read_text(text, None, names)._storage.is_sparse
    assert rr.solve(text, field=field).x.tolist() == pytest.approx([2] * 40)


t, u, v = sympy.Symbol("t"), sympy.Function("u"), sympy.IndexedBase("v")


@pytest.mark.parametrize(
    "pair",
    [
        (u(t), u(2 * t + 2)),
        (u(t).diff(t), u(t).diff(t, 2)),
        (u(t), u(t).diff(t)),
        (v[0], v[1]),
        tuple(sympy.MatrixSymbol("X", 2, 1)),
        (sympy.sin(t), sympy.cos(t)),
    ],
    ids=str,
)
def test_sympy_unknowns_need_not_be_symbols(pair):
    p, q = pair
    system = [sympy.Eq(t * (p + q), 3 * t), p - q - 1, sympy.Eq(p, p)]
    for given in (system, sympy.Matrix([t * (p + q) - 3 * t, p - q - 1])):
        assert rr.solve(given, unknowns=[q, p]).x.to_dict() == {p: 2, q: 1}


def test_sympy_unknowns_are_found_unasked():
    assert rr.solve([sympy.Eq(v[0] + v[1], 3), sympy.Eq(v[0], 2)]).x.to_dict() == {v[0]: 2, v[1]: 1}
    with pytest.raises(rr.InputError, match=r"'u\(t\)' is not linear in t"):
        rr.solve([sympy.Eq(u(t) + t, 1)], unknowns=[t])
    assert rr.solve([sympy.Eq(x, 1), sympy.Eq(1, 2)]).status == "none"


def test_sympy_coefficients_keep_their_assumptions():
    m = sympy.Symbol("m", positive=True)
    assert rr.solve([sympy.Eq(m * x, 1)], unknowns=[x]).x["x"] * m == 1


@pytest.mark.parametrize(
    "expression",
    [
        x * (a - b) / k - y * (a + 1) ** 2 + a * (b + 1),
        (x + a) * (y + 1) - x * y,
        x * y * (a + b) - a * x * y - b * x * y + x,
        k * (a * (x + 1) + y) - x * (1 + 1 / k),
    ],
)
def test_sympy_coefficients_are_those_of_the_expanded_equation(expression):
    A, constant = sympy.linear_eq_to_matrix([expression.expand()], [x, y])
    difference = read_equation_list([expression], None, [x, y]).to_sympy()
    assert (difference - A.row_join(constant)).applyfunc(sympy.cancel).is_zero_matrix


def test_sympy_coefficients_keep_their_poles_and_their_field():
    assert rr.solve([(k * x - x) / (k - 1) - 1], unknowns=[x]).assumes == (k - 1,)
    assert rr.solve([(1 + sympy.I) * (1 - sympy.I) * x - 1], unknowns=[x]).field == rr.QQ
