"""An oracle for case splits: exact arithmetic at points whose coordinates are algebraic numbers.

It shares nothing with the engine. SymPy finds the points, and a number is a polynomial modulo an
irreducible one.
"""

from functools import cache, reduce
from operator import add, mul

import sympy
from flint import fmpq, fmpq_poly

_ROOT = sympy.Dummy("root")


class Point:
    def __init__(self, coordinates, modulus=None):
        self.modulus = fmpq_poly([0, 1]) if modulus is None else modulus
        self.coordinates = {x: fmpq_poly(value) for x, value in coordinates.items()}
        self.value = cache(self._value)

    def __repr__(self):
        return f"{self.coordinates} where {self.modulus} = 0"

    def _value(self, expression):
        """ZeroDivisionError where the expression is undefined."""
        if expression.is_Rational:
            return fmpq_poly([fmpq(expression.p, expression.q)])
        if expression in self.coordinates:
            return self.coordinates[expression] % self.modulus
        if expression.is_Pow:
            base, exponent = self.value(expression.base), int(expression.exp)
            return (base if exponent > 0 else self.inverse(base)) ** abs(exponent) % self.modulus
        if expression.is_Piecewise:
            return next(self.value(value) for value, test in expression.args if self.holds(test))
        parts = map(self.value, expression.args)
        return reduce(add if expression.is_Add else mul, parts) % self.modulus

    def holds(self, test):
        if test.is_Relational:
            return (self.value(test.lhs - test.rhs) == 0) == test.is_Equality
        return (any if isinstance(test, sympy.Or) else all)(map(self.holds, test.args))

    def inverse(self, number):
        if number == 0:
            raise ZeroDivisionError
        return number.xgcd(self.modulus)[1]

    def rows(self, rows):
        return [[self.value(sympy.sympify(x)) for x in row] for row in rows]

    def is_defined(self, rows):
        try:
            self.rows(rows)
        except ZeroDivisionError:
            return False
        return True

    def satisfies(self, zero, nonzero):
        return all(self.value(x) == 0 for x in zero) and all(self.value(x) != 0 for x in nonzero)

    def product(self, left, right):
        columns = list(zip(*right, strict=True))
        return [[sum(map(mul, row, c)) % self.modulus for c in columns] for row in left]

    def rref(self, rows):
        rows, pivots = [list(row) for row in rows], []
        for j in range(len(rows[0]) if rows else 0):
            top = len(pivots)
            i = next((i for i in range(top, len(rows)) if rows[i][j] != 0), None)
            if i is not None:
                rows[i], rows[top] = rows[top], rows[i]
                scale = self.inverse(rows[top][j])
                lead = [x * scale % self.modulus for x in rows[top]]
                rows = [
                    [(x - row[j] * y) % self.modulus for x, y in zip(row, lead, strict=True)]
                    for row in rows
                ]
                rows[top] = lead
                pivots.append(j)
        return rows, tuple(pivots)


def points_on(equations, parameters, random):
    """General points of the largest components of a zero set: it is cut by random planes."""

    def form():
        return sum(random.randint(-40, 40) * x for x in parameters) + random.randint(-40, 40)

    for cuts in range(len(parameters) - bool(equations), -1, -1):
        system = [*equations, *(form() for _ in range(cuts)), _ROOT - form()]
        basis = sympy.groebner(system, *parameters, _ROOT, order="grevlex", domain="QQ")
        if basis.exprs == [1]:
            continue
        if not basis.is_zero_dimensional:  # an unlucky draw
            return points_on(equations, parameters, random)
        *_, eliminant = members = basis.fglm("lex").exprs
        found = []
        for factor, _ in _univariate(eliminant).factor()[1]:
            point = _point(members, factor, parameters)
            if point is None:
                return points_on(equations, parameters, random)
            found.append(point)
        return found
    return []


def _point(members, factor, parameters):
    """The zero at which the last variable is a root of `factor`, if there is only one."""
    modulus = sum(sympy.Rational(int(c.p), int(c.q)) * _ROOT**i for i, c in enumerate(factor))
    if len(members) != len(parameters) + 1 or not _is_shaped(members, parameters):
        members = sympy.groebner([*members, modulus], *parameters, _ROOT, domain="QQ").exprs
        if not _is_shaped(members, parameters):
            return None
    return Point({x: _univariate(x - m) for x, m in zip(parameters, members, strict=False)}, factor)


def _is_shaped(members, parameters):
    return all((x - m).free_symbols <= {_ROOT} for x, m in zip(parameters, members, strict=False))


def _univariate(expression):
    coefficients = sympy.Poly(expression, _ROOT).all_coeffs()
    return fmpq_poly([fmpq(c.p, c.q) for c in reversed(coefficients)])
