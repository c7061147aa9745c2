"""Zero-dimensional ideals, decomposed by linear algebra in their quotient algebra."""

from collections.abc import Iterator
from typing import Any

from flint import fmpq_mat

from rowreduce.algebra.groebner import Ideal, Monomial, divides
from rowreduce.algebra.polynomials import Polynomial, variables_of

_COMBINATIONS_TRIED = 4


class QuotientAlgebra:
    """The quotient by such an ideal, in its own variables, with the standard monomials as basis."""

    def __init__(self, ideal: Ideal, monomials: list[Monomial]) -> None:
        self._ideal = ideal
        self._context = ideal.order.context
        self._monomials = sorted(monomials, key=ideal.order.rank, reverse=True)
        self._variables = sorted(variables_of(*ideal.basis))
        self.count = len(monomials)
        """How many zeros there are, with their multiplicities."""

    @classmethod
    def of(cls, ideal: Ideal) -> "QuotientAlgebra | None":
        variables, leads = variables_of(*ideal.basis), ideal.leading_monomials
        if not variables or not all(any(0 < m[i] == sum(m) for m in leads) for i in variables):
            return None
        found = [(0,) * len(leads[0])]
        for i in variables:
            for monomial in found:  # the list grows as it is read
                ideal.budget.spend(len(found) ** 2)
                higher = (*monomial[:i], monomial[i] + 1, *monomial[i + 1 :])
                if not any(divides(lead, higher) for lead in leads):
                    found.append(higher)
        return cls(ideal, found)

    def linear_forms(self, parameters: set[int]) -> Iterator[Polynomial]:
        """Each parameter, then sums of all the variables; nearly any one separates the zeros."""
        generators = self._context.gens()
        yield from (generators[i] for i in self._variables if i in parameters)
        for step in range(1, _COMBINATIONS_TRIED + 1):
            yield sum((-step) ** power * generators[i] for power, i in enumerate(self._variables))

    def multiplication(self, form: Polynomial) -> Any:
        """The matrix whose eigenvalues are the values at the zeros (Stickelberger)."""
        terms = (self._context.from_dict({m: 1}) for m in self._monomials)
        products = [self._ideal.remainder(form * term) for term in terms]
        return fmpq_mat([[product[m] for m in self._monomials] for product in products])

    def where_zero(self, univariate: Any, multiplication: Any) -> Ideal:
        """The ideal with a polynomial in a form added.

        The multiples of that polynomial span a subspace, and its reduced rows complete the Gröbner
        basis. Buchberger's algorithm would get there through far larger numbers.
        """
        one = fmpq_mat([[int(not any(monomial)) for monomial in self._monomials]])
        value = one * 0
        for coefficient in reversed(univariate.coeffs()):
            self._ideal.budget.spend()
            value = value * multiplication + one * coefficient
        rows, rank = self.multiplication(self._polynomial(value.entries())).rref()
        new = [self._polynomial(row) for row in rows.tolist()[:rank]]
        return Ideal([], self._ideal.order, self._ideal.budget, basis=self._ideal.basis + new)

    def _polynomial(self, coefficients: list[Any]) -> Polynomial:
        return self._context.from_dict(dict(zip(self._monomials, coefficients, strict=True)))
