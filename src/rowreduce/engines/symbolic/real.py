"""Proofs that a stratum has no real point, or none that its symbols' assumptions allow.

Where none is found, the stratum is kept.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import sympy
from flint import fmpq, fmpq_mat, fmpq_poly

from rowreduce.algebra import balls
from rowreduce.algebra.polynomials import (
    Polynomial,
    coefficients_in,
    norm_and_cofactor,
    variables_of,
)
from rowreduce.algebra.ring import QuotientRing
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.zero_dimensional import QuotientAlgebra

_HIGHEST_DEGREE_SEARCHED = 4


def is_possible(stratum: LocallyClosedSet, real: bool) -> bool:
    """Whether it may have a point that the assumptions allow, and with `real`, a real one."""
    ring = stratum.ring
    if ring.restricted:
        if any(map(ring.is_nowhere_zero, stratum.equations)):
            return False
        symbols = (ring.values[i].free_symbols for i in variables_of(*stratum.equations))
        real = real or all(symbol.is_real for symbol in set().union(*symbols))
    return not real or may_have_real_point(stratum)


def may_have_real_point(stratum: LocallyClosedSet) -> bool:
    ring = stratum.ring
    parameters = {i for i in ring.varying if ring.values[i].is_symbol}
    usable = [p for p in stratum.equations if variables_of(p) & ring.varying <= parameters]
    for equation in usable:
        if variables_of(equation) <= ring.independent and _has_no_real_root(ring, equation):
            return False
        for consequence in _consequences(ring, equation):
            if not stratum.vanishes(consequence):
                return any(map(may_have_real_point, stratum.where_zero(consequence)))
    basis = stratum.ideal.basis
    if not basis or not variables_of(*basis) <= parameters | ring.algebraic:
        return True
    if (algebra := QuotientAlgebra.of(stratum.ideal)) is not None:
        return all(
            _real_roots(algebra.multiplication(form).charpoly())
            for form in algebra.linear_forms(parameters)
            if variables_of(form) <= parameters
        )
    return len(basis) > 1 or _has_critical_point(stratum, basis[0])


def _real_roots(polynomial: Any) -> list[balls.Ball]:
    """FLINT proves which roots are real, and gives those an imaginary part of exactly 0."""
    with balls.precision(balls.PRECISIONS[1]):
        return [root for root, _ in polynomial.complex_roots() if root.imag.is_zero()]


def _has_no_real_root(ring: QuotientRing, equation: Polynomial) -> bool:
    """For one parameter: no real root of the norm is a root of the equation itself."""
    variable, *others = sorted(variables_of(equation) - ring.algebraic)
    if others:
        return False
    norm = coefficients_in(norm_and_cofactor(equation, ring.tower)[0], variable)
    roots = _real_roots(fmpq_poly([c.leading_coefficient() for c in norm]))
    with balls.precision(balls.PRECISIONS[1]):
        values = ring.enclosures(balls.PRECISIONS[1])
        samples = ([*values[:variable], root, *values[variable + 1 :]] for root in roots)
        return all(balls.excludes_zero(balls.polynomial_enclosure(equation, x)) for x in samples)


def _consequences(ring: QuotientRing, equation: Polynomial) -> Iterator[Polynomial]:
    """Polynomials that vanish at every real zero of the equation."""
    variables = sorted(variables_of(equation))
    numbers = [i for i in variables if i not in ring.varying]
    unreal = [i for i in numbers if not ring.values[i].is_real]
    if unreal:
        if [ring.values[i] for i in unreal] == [sympy.I]:
            yield from coefficients_in(equation, unreal[0])
        return
    is_even = all(m[i] % 2 == 0 for m in equation.monoms() for i in set(variables) - set(numbers))
    is_positive = all(ring.values[i].is_positive for i in numbers)
    if is_even and is_positive and len({c > 0 for c in equation.coeffs()}) == 1:
        yield ring.context.from_dict({equation.monomial(0): 1})
    elif not numbers and equation.total_degree() == 2 and _is_semidefinite(equation, variables):
        yield from (equation.derivative(i) for i in variables)  # each zero is an extreme value


def _is_semidefinite(quadratic: Polynomial, variables: list[int]) -> bool:
    """By the signs of the eigenvalues of its matrix, with a row and column for the constant 1."""
    origin = (0,) * quadratic.context().nvars()
    parts = [quadratic.derivative(i) for i in variables]
    rows = [[part.derivative(j)[origin] for j in variables] + [part[origin]] for part in parts]
    rows.append([part[origin] for part in parts] + [2 * quadratic[origin]])
    return any(all(c >= 0 for c in (fmpq_mat(rows) * s).charpoly().coeffs()) for s in (1, -1))


def _has_critical_point(stratum: LocallyClosedSet, surface: Polynomial) -> bool:
    """The critical point method (Seidenberg, 1954).

    If a surface has real points, then at the one nearest to c, its gradient is along x − c.
    """
    degree, context = surface.total_degree(), stratum.ring.context
    if degree % 2 or degree > _HIGHEST_DEGREE_SEARCHED or any(d == 1 for d in surface.degrees()):
        return True
    offsets = {i: context.gen(i) - fmpq(i * i, i + 2) for i in variables_of(surface)}
    minors = [
        offsets[i] * surface.derivative(j) - offsets[j] * surface.derivative(i)
        for i, j in combinations(offsets, 2)
    ]
    if all(map(stratum.vanishes, minors)):
        return True
    return any(map(may_have_real_point, stratum.with_nonzero([]).where_zero(*minors)))
