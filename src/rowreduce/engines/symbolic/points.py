"""Ideals with finitely many zeros, taken apart by linear algebra in their quotient ring."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq_mat

from rowreduce.core.symbolic.groebner import Ideal, Monomial, divides
from rowreduce.core.symbolic.polynomials import Polynomial, variables_of

_COMBINATIONS_TRIED = 4


def standard_monomials(ideal: Ideal) -> list[Monomial] | None:
    """A basis of the quotient ring in the ideal's own variables, if it is finite."""
    variables, leads = variables_of(*ideal.basis), ideal.leading_monomials
    if not variables or not all(any(0 < m[i] == sum(m) for m in leads) for i in variables):
        return None
    found = [(0,) * len(leads[0])]
    for i in variables:
        for monomial in found:  # the list grows as it is read
            higher = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
            if not any(divides(lead, higher) for lead in leads):
                found.append(higher)
    return found


def linear_forms(ideal: Ideal, parameters: set[int]) -> Iterator[Polynomial]:
    """Each parameter, then combinations of all variables; nearly any one tells the zeros apart."""
    context, variables = ideal.order.context, sorted(variables_of(*ideal.basis))
    yield from (context.gen(i) for i in variables if i in parameters)
    for step in range(1, _COMBINATIONS_TRIED + 1):
        yield sum((-step) ** power * context.gen(i) for power, i in enumerate(variables))


def characteristic_polynomial(ideal: Ideal, monomials: list[Monomial], form: Polynomial) -> Any:
    """The `fmpq_poly` whose roots are the values of `form` at the ideal's zeros."""
    context = ideal.order.context
    products = [ideal.remainder(form * context.from_dict({m: 1})) for m in monomials]
    return fmpq_mat([[product[m] for m in monomials] for product in products]).charpoly()


def evaluated(univariate: Any, form: Polynomial, ideal: Ideal) -> Polynomial:
    value = form * 0
    for coefficient in reversed(univariate.coeffs()):
        value = ideal.remainder(value * form + coefficient)
    return value
