"""A zero test for algebraic numbers that builds no number field.

By Liouville's inequality, a non-zero algebraic number of degree D and logarithmic Weil height h is
at least 2^(−D h) in size (Waldschmidt, 2000, chapter 3). So a small enough ball proves it zero.
For integer coefficients, h(P(x)) ≤ log ‖P‖₁ + Σ deg_i(P) h(x_i). Logarithms are to base 2.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import sympy
from flint import acb, arb, fmpz

from rowreduce.algebra import balls
from rowreduce.algebra.balls import Expression
from rowreduce.algebra.polynomials import Polynomial, common_denominator, variables_of

_MOST_BITS = 2**18
_TRIGONOMETRIC_HEIGHTS = {sympy.cos: 1, sympy.sin: 1, sympy.tan: 2}
"""At a rational multiple of π, 2 cos is an algebraic integer with conjugates in [−2, 2]."""


def vanishes_by_height(
    polynomial: Polynomial, values: Sequence[Expression], relations: Sequence[Polynomial]
) -> bool:
    """Whether each coefficient, as a polynomial in the algebraic `values`, is proved zero."""
    heights, degree = _heights(variables_of(polynomial), values, relations)
    if not heights:
        return False
    coefficients: dict[tuple[int, ...], dict[tuple[int, ...], Any]] = defaultdict(dict)
    for monomial, coefficient in (polynomial * common_denominator(polynomial)).terms():
        outer = tuple(e for i, e in enumerate(monomial) if i not in heights)
        coefficients[outer][tuple(e * (i in heights) for i, e in enumerate(monomial))] = coefficient
    numbers = [polynomial.context().from_dict(terms) for terms in coefficients.values()]
    height = max(_height(number, heights) for number in numbers)
    if degree * height > _MOST_BITS:
        return False
    with balls.precision((degree + 1) * height + 64):
        point = [balls.enclosure(x) if i in heights else acb(0) for i, x in enumerate(values)]
        least = arb(2) ** (-degree * height)
        return all(abs(balls.polynomial_enclosure(number, point)) < least for number in numbers)


def rational_angle(value: Expression) -> Any:
    """For the sine, cosine or tangent of r π with r rational, r; otherwise None."""
    if value.func in _TRIGONOMETRIC_HEIGHTS:
        multiple, rest = value.args[0].as_coeff_Mul(rational=True)
        if rest is sympy.pi:
            return multiple
    return None


def _heights(
    variables: set[int], values: Sequence[Expression], relations: Sequence[Polynomial]
) -> tuple[dict[int, int], int]:
    """Bounds on the heights of the algebraic variables, and on the degree of their field."""
    defining = {min(variables_of(relation)): relation for relation in relations}
    for i in sorted(defining):
        if i in variables and rational_angle(values[i]) is None:
            variables = variables | variables_of(defining[i])
    heights: dict[int, int] = {}
    degree = order = 1
    for i in sorted(variables, reverse=True):
        if (angle := rational_angle(values[i])) is not None:
            heights[i] = _TRIGONOMETRIC_HEIGHTS[values[i].func]
            order = math.lcm(order, 4, 2 * angle.q)
        elif i in defining and variables_of(defining[i]) - {i} <= heights.keys():
            # A root's height has the same bound as a value of its monic polynomial's tail.
            heights[i] = _height(defining[i] * common_denominator(defining[i]), heights)
            degree *= int(defining[i].degrees()[i])
    if order > _MOST_BITS**2:
        return {}, 1
    return heights, degree * max(int(fmpz(order).euler_phi()) // 2, 1)  # the real cyclotomic field


def _height(polynomial: Polynomial, heights: dict[int, int]) -> int:
    degrees, norm = polynomial.degrees(), sum(abs(c.p) for c in polynomial.coeffs())
    return int(norm.bit_length() + sum(degrees[i] * height for i, height in heights.items()))
