"""One symbolic entry: a quotient of polynomials that becomes a SymPy expression on request."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.factors import is_factorable, lowest_terms, vanishing_factors
from rowreduce.algebra.polynomials import (
    Polynomial,
    common_denominator,
    distinct,
    size,
    variables_of,
)
from rowreduce.algebra.ring import QuotientRing, ring_of, ring_over


class Entry:
    """A quotient in lowest terms. It is undefined where one of `poles` vanishes, too."""

    __slots__ = ("_expression", "_source", "denominator", "numerator", "poles", "ring")

    def __init__(
        self,
        ring: QuotientRing,
        numerator: Polynomial,
        denominator: Polynomial,
        poles: Sequence[Polynomial] = (),
        source: Expression | None = None,
    ) -> None:
        self.ring = ring
        self.numerator = numerator
        self.denominator = denominator
        self.poles = poles
        self._source = source
        self._expression: Expression | None = None

    @classmethod
    def of_quotient(
        cls, ring: QuotientRing, numerator: Polynomial, denominator: Polynomial
    ) -> Entry:
        return cls(ring, *lowest_terms(ring, numerator, denominator))

    @classmethod
    def of_expression(cls, expression: Expression, ring: QuotientRing) -> Entry:
        poles: list[Polynomial] = []
        numerator, denominator = lowest_terms(ring, *ring.quotient(expression, poles))
        return cls(ring, numerator, denominator, poles, expression)

    @property
    def expression(self) -> Expression:
        if self._expression is None:
            self._expression = self.ring.expression(self.numerator, self.denominator)
        return self._expression

    @property
    def source(self) -> Expression:
        """The expression as it was given, with the divisions that lowest terms may have lost."""
        return self.expression if self._source is None else self._source

    @property
    def variables(self) -> set[int]:
        return variables_of(self.numerator, self.denominator)

    def moved_to(self, ring: QuotientRing) -> Entry:
        """The same entry in a ring that has all its atoms."""
        if ring is self.ring:
            return self
        if not self.ring.is_plain:
            return Entry.of_expression(self.source, ring)
        places = {i: ring.values.index(value) for i, value in enumerate(self.ring.values)}
        numerator, denominator, *poles = (
            polynomial.project_to_context(ring.context, mapping=places)
            for polynomial in (self.numerator, self.denominator, *self.poles)
        )
        return Entry(ring, numerator, denominator, poles, self._source)

    def __neg__(self) -> Entry:
        return Entry(self.ring, -self.numerator, self.denominator)

    def __eq__(self, other: object) -> bool:
        """True is a proof; for a proof of the opposite, ask the field's `is_zero`."""
        if not isinstance(other, Entry):
            return NotImplemented
        ring, (left, right) = in_one_ring([self, other])
        return bool(
            ring.reduced(
                left.numerator * right.denominator - right.numerator * left.denominator
            ).is_zero()
        )

    def __repr__(self) -> str:
        return str(self.expression)

    def __reduce__(self) -> tuple[object, ...]:
        return entry_of, (self.source,)


def entry_of(expression: Expression) -> Entry:
    return Entry.of_expression(expression, ring_of([expression]))


def in_one_ring(
    entries: Sequence[Entry], *, beside: QuotientRing | None = None
) -> tuple[QuotientRing, list[Entry]]:
    """The entries in a ring that holds them all, and all that `beside` holds."""
    rings = {entry.ring for entry in entries} | ({beside} if beside else set())
    atoms = frozenset().union(*(ring.atoms for ring in rings))
    ring = beside if beside and beside.atoms == atoms else ring_over(atoms)
    foreign = [entry for entry in entries if entry.ring is not ring and not entry.ring.is_plain]
    if foreign:  # a result is written in generators, which need not be among its ring's atoms
        ring = ring_over(atoms | ring_of(entry.source for entry in foreign).atoms)
    return ring, [entry.moved_to(ring) for entry in entries]


def condition(ring: QuotientRing, polynomial: Polynomial) -> Expression:
    """A polynomial that matters only for its zeros, with small integer coefficients."""
    whole = polynomial * common_denominator(polynomial)
    content = math.gcd(*(int(c.p) for c in whole.coeffs())) or 1
    return ring.expression(whole / (content if whole.leading_coefficient() > 0 else -content))


def conditions(ring: QuotientRing, polynomials: Iterable[Polynomial]) -> tuple[Expression, ...]:
    """What must not vanish for these not to: their distinct factors that hold a parameter."""
    varying = [p for p in distinct(polynomials) if variables_of(p) & ring.varying]
    parts = (vanishing_factors(ring, p) if is_factorable(p) else [p] for p in varying)
    factors = distinct(factor for part in parts for factor in part)
    return tuple(condition(ring, factor) for factor in sorted(factors, key=size))
