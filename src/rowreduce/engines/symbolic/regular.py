"""A regular function on a stratum, as one quotient that is defined at all of its points.

On a d = b c, the quotients b/a and d/c are the same function, but they fail at different points.
"""

from collections.abc import Iterator
from itertools import count

from rowreduce.algebra.entry import Entry
from rowreduce.algebra.factors import lowest_terms
from rowreduce.algebra.groebner import Ideal
from rowreduce.algebra.polynomials import (
    Polynomial,
    Quotient,
    cancelled,
    coefficients_in,
    product,
    variables_of,
)
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet

_SHORT = 8
"""Terms of a denominator that is cheap to invert, or to test for zeros."""


class RegularFunctions:
    def __init__(self, stratum: LocallyClosedSet) -> None:
        self._stratum = stratum
        self._inverses: dict[str, Ideal] = {}
        self._has_zeros: dict[str, bool] = {}

    def entry(self, numerator: Polynomial, denominator: Polynomial) -> Entry:
        return Entry(self._stratum.ring, *self._quotient(numerator, denominator))

    def _quotient(self, numerator: Polynomial, denominator: Polynomial) -> Quotient:
        stratum, ring = self._stratum, self._stratum.ring
        if stratum.vanishes(numerator):
            return ring.zero, ring.one
        forms = [
            lowest_terms(ring, stratum.substituted(numerator), stratum.substituted(denominator))
        ]
        if ring.is_plain and not stratum.ideal.basis:  # lowest terms are unique
            return forms[0]
        forms.append(lowest_terms(ring, *map(stratum.normal, forms[0])))
        best = min(forms, key=_length)
        if stratum.unsolved and not best[1].is_constant() and self._is_small(best[1]):
            whole = self._polynomial(*best)
            if whole is not None and len(whole) <= _length(best)[1]:
                return whole, ring.one
        for form in sorted(forms, key=_length):
            if not any(map(self._has_zero, stratum.factors(form[1]))):
                return form
        for multiplier in self._denominators(best[1]):
            if (whole := self._polynomial(best[0] * multiplier, best[1])) is not None:
                return cancelled(whole, multiplier)
        raise AssertionError("a regular function is a polynomial over a power of the inequations")

    def _is_small(self, denominator: Polynomial) -> bool:
        return len(denominator) <= _SHORT and all(len(p) <= _SHORT for p in self._stratum.unsolved)

    def _has_zero(self, polynomial: Polynomial) -> bool:
        if (key := str(polynomial)) not in self._has_zeros:
            self._has_zeros[key] = self._stratum.has_zero(polynomial)
        return self._has_zeros[key]

    def _denominators(self, denominator: Polynomial) -> Iterator[Polynomial]:
        """Ever larger products of what vanishes nowhere on the stratum."""
        stratum, ring = self._stratum, self._stratum.ring
        units = [stratum.substituted(ring.context.gen(i)) for i in sorted(ring.units)]
        inverse = self._inverse(denominator)
        for member, lead in zip(inverse.basis, inverse.leading_monomials, strict=True):
            for variable in {0} | ring.varying:
                member = coefficients_in(member, variable)[lead[variable]]
            if not variables_of(member) <= ring.algebraic and not ring.is_zero(member):
                units.append(member)  # a constant, such as pi − 1
        yield ring.one
        yield from stratum.nonzero
        for power in count(1):
            stratum.budget.spend()
            yield product(stratum.nonzero + units, ring.one) ** power

    def _polynomial(self, numerator: Polynomial, denominator: Polynomial) -> Polynomial | None:
        """The polynomial that equals the quotient on the stratum, if there is one."""
        value = self._inverse(denominator).remainder(numerator * self._stratum.ring.context.gen(0))
        return None if value.degrees()[0] > 0 else value

    def _inverse(self, denominator: Polynomial) -> Ideal:
        if (key := str(denominator)) not in self._inverses:
            self._inverses[key] = self._stratum.ideal.with_inverse(denominator)
        return self._inverses[key]


def _length(quotient: Quotient) -> tuple[bool, int]:
    numerator, denominator = quotient
    return not denominator.is_constant(), len(numerator) + len(denominator)
