"""One symbolic entry: a quotient of polynomials that becomes a SymPy expression on request."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.factors import distinct_factors, lowest_terms
from rowreduce.algebra.polynomials import (
    Polynomial,
    distinct,
    primitive_part,
    size,
    variables_of,
)
from rowreduce.algebra.ring import QuotientRing, ring_of, ring_over
from rowreduce.algebra.symbols import bindings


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
        if self._source is None:
            return with_poles(self.expression, map(self.ring.expression, self.poles))
        return self._source

    @property
    def variables(self) -> set[int]:
        return variables_of(self.numerator, self.denominator)

    def moved_to(self, ring: QuotientRing) -> Entry:
        """The same entry in a ring that has all its atoms."""
        if ring is self.ring:
            return self
        if (move := self.ring.embedding(ring)) is None:
            return Entry.of_expression(self.source, ring)
        numerator, denominator, *poles = map(move, (self.numerator, self.denominator, *self.poles))
        return Entry(ring, numerator, denominator, poles, self._source)

    @property
    def cancelled_poles(self) -> tuple[Expression, ...]:
        """What it was divided by, where its denominator no longer shows that."""
        varying = (p for p in self.poles if self.ring.has_parameter(p))
        return tuple(self.ring.expression(p) for p in varying if self.denominator % p != 0)

    def renamed(self, symbols: dict[Expression, Expression]) -> Entry:
        expression, *poles = (x.xreplace(symbols) for x in (self.expression, *self.cancelled_poles))
        return entry_of(expression, self.ring.declared, poles)

    def __neg__(self) -> Entry:
        return Entry(self.ring, -self.numerator, self.denominator, self.poles)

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
        return entry_of, (self.expression, self.ring.declared, self.cancelled_poles)


def entry_of(
    expression: Expression, declared: Iterable[Expression] = (), poles: Iterable[Expression] = ()
) -> Entry:
    source = with_poles(expression, poles)
    return Entry.of_expression(source, ring_of([source], declared))


def with_poles_of(result: Entry, *operands: Entry) -> Entry:
    """The result of arithmetic, left undefined wherever an operand is."""
    if not any(x.poles or not x.denominator.is_constant() for x in operands):
        return result
    ring, (result, *moved) = in_one_ring([result, *operands])
    poles = distinct(p for x in moved for p in (x.denominator, *x.poles) if not p.is_constant())
    return Entry(ring, result.numerator, result.denominator, poles)


def with_poles(expression: Expression, poles: Iterable[Expression]) -> Expression:
    """The expression plus 0/p for each pole p, unevaluated."""
    zeros = [sympy.Mul(0, sympy.Pow(p, -1, evaluate=False), evaluate=False) for p in poles]
    return sympy.Add(expression, *zeros, evaluate=False) if zeros else expression


def with_names_bound(entries: Sequence[Entry]) -> Sequence[Entry]:
    """A typed m beside the caller's positive m is that m. With no such name, `entries` itself."""
    rings = {entry.ring for entry in entries}
    if not (restricted := frozenset().union(*(ring.restricted for ring in rings))):
        return entries
    names = frozenset().union(*(ring.names for ring in rings))
    if not (meant := bindings(names.difference(*(ring.declared for ring in rings)), restricted)):
        return entries
    return [x if x.ring.names.isdisjoint(meant) else x.renamed(meant) for x in entries]


def in_one_ring(
    entries: Sequence[Entry], *, beside: QuotientRing | None = None
) -> tuple[QuotientRing, list[Entry]]:
    """The entries in a ring that holds them all, and all that `beside` holds."""
    rings = {entry.ring for entry in entries}
    if len(rings) == 1 and beside in (None, *rings):
        return rings.pop(), list(entries)
    if (bound := with_names_bound(entries)) is not entries:
        return in_one_ring(bound)
    rings |= {beside} if beside else set()
    atoms = frozenset().union(*(ring.atoms for ring in rings))
    declared = frozenset().union(*(ring.declared for ring in rings))
    expand = any(ring.expands_angles for ring in rings)
    is_enough = beside and (beside.atoms, beside.declared) == (atoms, declared)
    ring = beside if beside and is_enough else ring_over(atoms, declared, expand)
    foreign = [entry for entry in entries if entry.ring is not ring and not entry.ring.is_plain]
    if foreign:  # a result is written in generators, which need not be among its ring's atoms
        ring = ring_over(atoms | ring_of(entry.source for entry in foreign).atoms, declared, expand)
    moved = {key: x.moved_to(ring) for key, x in {id(x): x for x in entries}.items()}
    return ring, [moved[id(entry)] for entry in entries]


def condition(ring: QuotientRing, polynomial: Polynomial) -> Expression:
    """A polynomial that matters only for its zeros, with small integer coefficients."""
    return ring.expression(primitive_part(polynomial))


def conditions(ring: QuotientRing, polynomials: Iterable[Polynomial]) -> tuple[Expression, ...]:
    """What must not vanish for these not to: their distinct factors that hold a parameter."""
    return factor_conditions(ring, distinct_factors(ring, polynomials))


def factor_conditions(ring: QuotientRing, factors: Iterable[Polynomial]) -> tuple[Expression, ...]:
    """Simplest first, and without those that the symbols' assumptions already keep from 0."""
    kept = (factor for factor in factors if not ring.is_nowhere_zero(factor))
    return tuple(condition(ring, factor) for factor in sorted(kept, key=size))
