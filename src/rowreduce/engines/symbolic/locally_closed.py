"""Locally closed sets of parameter values: the solutions of some equations and inequations.

They are the strata of a case split. A stratum is never empty, and its ideal is saturated by its
inequations. The factorizing Gröbner algorithm (Czapor, 1989) nearly always leaves it irreducible.
Nothing relies on that: a component that was missed is split off when a zero divisor reveals it, as
in dynamic evaluation (Della Dora, Dicrescenzo and Duval, 1985).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.factors import vanishing_factors
from rowreduce.algebra.groebner import Ideal
from rowreduce.algebra.polynomials import (
    Polynomial,
    coefficients_in,
    distinct,
    length,
    size,
    substituted,
    variables_of,
)
from rowreduce.algebra.ring import QuotientRing
from rowreduce.engines.symbolic.zero_dimensional import QuotientAlgebra

_MOST_POINTS_MADE_TRIANGULAR = 6


@dataclass(frozen=True, eq=False)
class LocallyClosedSet:
    ring: QuotientRing
    budget: Budget
    solved: dict[int, Polynomial]
    """Variables that are polynomials in the others. They occur nowhere else in the stratum."""
    ideal: Ideal
    nonzero: list[Polynomial]
    is_prime: bool = False
    """Whether the ideal is known to be prime."""
    is_finite: bool = False
    """Whether it is known to be one set of conjugate points, where all but 0 is invertible."""
    _zero_sets: dict[str, list[LocallyClosedSet]] = field(default_factory=dict)
    _splits: dict[str, list[LocallyClosedSet] | None] = field(default_factory=dict)

    @classmethod
    def everywhere(
        cls, ring: QuotientRing, poles: Sequence[Polynomial], budget: Budget
    ) -> LocallyClosedSet:
        """All values at which no pole vanishes."""
        ideal = Ideal(ring.relations, ring.order, budget)
        return cls(ring, budget, {}, ideal, [], ring.is_domain).excluding(poles)

    @property
    def unsolved(self) -> list[Polynomial]:
        """The ideal's basis, less what holds for all values."""
        return [p for p in self.ideal.basis if not self.ring.reduced(p).is_zero()]

    @property
    def equations(self) -> list[Polynomial]:
        solved = [self.ring.context.gen(i) - self.normal(v) for i, v in sorted(self.solved.items())]
        return [p for p in solved if not self.ring.reduced(p).is_zero()] + self.unsolved

    def substituted(self, polynomial: Polynomial) -> Polynomial:
        for variable, value in self.solved.items():
            polynomial = substituted(polynomial, variable, value)
        return polynomial

    def normal(self, polynomial: Polynomial) -> Polynomial:
        return self.ideal.remainder(self.substituted(polynomial))

    def simplest(self, polynomial: Polynomial) -> Polynomial:
        """A short polynomial with the same values on the stratum."""
        return min(self.normal(polynomial), self.substituted(polynomial), key=length)

    def vanishes(self, polynomial: Polynomial) -> bool:
        normal = self.normal(polynomial)
        return bool(normal.is_zero()) or self.ring.is_zero(normal)

    def factors(self, *polynomials: Polynomial) -> list[Polynomial]:
        """Their factors, less those that plainly vanish nowhere on the stratum."""
        if self.is_finite:
            return []
        found = (f for p in polynomials for f in vanishing_factors(self.ring, self.simplest(p)))
        return [factor for factor in distinct(found) if factor not in self.nonzero]

    def excluding(self, polynomials: Sequence[Polynomial]) -> LocallyClosedSet:
        """Where these, which vanish on no whole component, do not vanish."""
        new = self.factors(*polynomials)
        return self.with_nonzero([*self.nonzero, *new]) if new else self

    def with_nonzero(self, nonzero: list[Polynomial]) -> LocallyClosedSet:
        return replace(self, nonzero=nonzero, _zero_sets={}, _splits={})

    def where_zero(self, *polynomials: Polynomial) -> list[LocallyClosedSet]:
        """Disjoint strata that make up the part of this one where the polynomials vanish."""
        key = str(polynomials)
        if key not in self._zero_sets:
            self._zero_sets[key] = list(self._refined([self.normal(p) for p in polynomials]))
        return self._zero_sets[key]

    def has_zero(self, polynomial: Polynomial) -> bool:
        """Whether `where_zero` would find any stratum, without decomposing the zero set."""
        if self.ring.units or not _constants(self.ring) <= self.ring.algebraic:
            return bool(self.where_zero(polynomial))
        ideal = self.ideal.extended([self.normal(polynomial)])
        for avoided in self.nonzero:
            if ideal.contains(avoided):
                return False
            if not (normal := ideal.remainder(avoided)).is_constant():
                ideal = ideal.extended(ideal.saturating(normal))
        return not ideal.is_everything

    def split_by_zero_divisor(self, polynomial: Polynomial) -> list[LocallyClosedSet] | None:
        """Smaller strata, if a polynomial that is not zero on this one is a zero divisor."""
        if self.is_prime or (normal := self.normal(polynomial)).is_constant():
            return None
        key = str(normal)
        if key not in self._splits:
            parts = None
            if new := self.ideal.saturating(normal):
                splitter = min(new, key=length)
                parts = [*self._refined([splitter]), *self._refined([], [splitter])]
                if splitter.is_constant():
                    parts = self.where_zero(normal)
            self._splits[key] = parts
        return self._splits[key]

    def _refined(
        self, equations: Sequence[Polynomial], nonzero: Sequence[Polynomial] = ()
    ) -> Iterator[LocallyClosedSet]:
        return self._with(self.ideal.extended(equations), [*self.nonzero, *nonzero])

    def _with(self, ideal: Ideal, nonzero: list[Polynomial]) -> Iterator[LocallyClosedSet]:
        return LocallyClosedSet(self.ring, self.budget, self.solved, ideal, nonzero)._decomposed()

    def _decomposed(self) -> Iterator[LocallyClosedSet]:
        """Proper strata, from conditions that may be contradictory, reducible or unsaturated."""
        ring = self.ring
        avoided = self.nonzero + [self.substituted(ring.context.gen(i)) for i in ring.units]
        if self.ideal.is_everything or any(map(self.ideal.contains, avoided)):
            return
        parts = self._solved_further() or self._factored()
        if parts is not None:
            yield from parts
            return
        stratum = self.with_nonzero([]).excluding(self.nonzero)
        basis = self.ideal.basis
        inside = variables_of(*basis)
        is_surface = len(basis) == 1 and len(inside) > 1 and not ring.relations
        if inside <= ring.algebraic or is_surface:
            yield replace(stratum, is_prime=True)
        else:
            yield from stratum._zero_dimensional_components() or stratum._saturated(avoided)

    def _solved_further(self) -> Iterator[LocallyClosedSet] | None:
        for equation in sorted(self.unsolved, key=size):
            for variable in sorted(variables_of(equation) & self.ring.varying, reverse=True):
                if equation.degrees()[variable] == 1:
                    rest, leading = coefficients_in(equation, variable)
                    if leading.is_constant():
                        return self._with_solved(variable, -rest / leading, self.ideal.basis)
        return None

    def _with_solved(
        self, variable: int, value: Polynomial, equations: list[Polynomial]
    ) -> Iterator[LocallyClosedSet]:
        solved = {i: substituted(old, variable, value) for i, old in self.solved.items()}
        equations, nonzero = (
            [substituted(p, variable, value) for p in part] for part in (equations, self.nonzero)
        )
        ideal = Ideal(equations, self.ring.order, self.budget)
        return LocallyClosedSet(
            self.ring, self.budget, solved | {variable: value}, ideal, nonzero
        )._decomposed()

    def _factored(self) -> Iterator[LocallyClosedSet] | None:
        for equation in self.unsolved:
            self.budget.spend(20 * len(equation))
            factors = vanishing_factors(self.ring, equation)
            if not any(map(self.ideal.contains, factors)):
                parts = (self._refined([f], factors[:i]) for i, f in enumerate(factors))
                return (stratum for part in parts for stratum in part)
        return None

    def _zero_dimensional_components(self) -> Iterator[LocallyClosedSet] | None:
        """Finitely many values, in sets of conjugates."""
        if (algebra := QuotientAlgebra.of(self.ideal)) is None:
            return None
        for form in algebra.linear_forms(self.ring.varying):
            matrix = algebra.multiplication(form)
            factors = matrix.charpoly().factor()[1]
            if factors[0][0].degree() == algebra.count:
                return self._as_field(form, algebra.count)
            ideals = [algebra.where_zero(factor, matrix) for factor, _ in factors]
            if ideals[0].basis != self.ideal.basis:
                return (stratum for ideal in ideals for stratum in self._with(ideal, self.nonzero))
        return None

    def _as_field(self, form: Polynomial, count: int) -> Iterator[LocallyClosedSet]:
        """The shape lemma: if one variable separates a few points, the others are written in it."""
        ring, inside = self.ring, variables_of(*self.ideal.basis)
        others = (inside & ring.varying) - variables_of(form)
        if others and count <= _MOST_POINTS_MADE_TRIANGULAR:
            ideal = Ideal(
                self.ideal.basis, ring.order.eliminating(inside - variables_of(form)), self.budget
            )
            value = ideal.remainder(ring.context.gen(max(others)))
            yield from self._with_solved(max(others), value, ideal.basis)
            return
        # With parameters left over, the stratum is not finite, but its ideal is prime all the same.
        stratum = replace(self, is_prime=True)
        if ring.varying <= inside | set(self.solved) and ring.independent >= _constants(ring):
            stratum = replace(stratum, nonzero=[], is_finite=True)
        yield stratum

    def _saturated(self, avoided: list[Polynomial]) -> Iterator[LocallyClosedSet]:
        for polynomial in avoided:
            normal = self.ideal.remainder(polynomial)
            if not normal.is_constant() and (new := self.ideal.saturating(normal)):
                yield from self._refined(new)
                return
        yield self


def _constants(ring: QuotientRing) -> set[int]:
    return set(range(1, len(ring.values))) - ring.varying
