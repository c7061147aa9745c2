"""Polynomials in the generators of some expressions, modulo the relations among them."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

import sympy
from flint import acb, fmpq, fmpq_mpoly_ctx

from rowreduce.algebra import balls
from rowreduce.algebra.balls import Expression
from rowreduce.algebra.expressions import quoted, rewritten
from rowreduce.algebra.generators import Generator, Generators, leaves
from rowreduce.algebra.groebner import Order
from rowreduce.algebra.heights import vanishes_by_height
from rowreduce.algebra.number_fields import minimal_relation
from rowreduce.algebra.polynomials import (
    Polynomial,
    Quotient,
    cancelled,
    coefficients_in,
    integral,
    remainder,
    substituted,
    variables_of,
)
from rowreduce.algebra.symbols import has_assumptions, is_plain, may_give_zero_divisors, namesakes
from rowreduce.algebra.writing import Writer
from rowreduce.support.errors import InputError, LimitError, UndecidableError
from rowreduce.support.lazy import cached_property

_LARGEST_DEGREE = 10**4
_LARGEST_DEGREE_SIGNED = 24
_MOST_TERMS = 10**6
_MOST_TERMS_REWRITTEN = 500


class QuotientRing:
    """Variable 0 is auxiliary. The others run from those with relations down to algebraic numbers.

    A polynomial whose remainder is zero is proved zero. The converse holds among the
    `independent` variables; elsewhere a proof comes from ball arithmetic.
    """

    def __init__(
        self, atoms: frozenset[Expression], declared: frozenset[Expression], expand_angles: bool
    ) -> None:
        self.atoms = atoms
        self.expands_angles = expand_angles
        symbols = frozenset().union(*(atom.free_symbols for atom in atoms))
        self.restricted = frozenset(filter(has_assumptions, symbols))
        """The symbols with assumptions."""
        self.names = frozenset(
            s for s in symbols - declared if is_plain(s) and not namesakes(s, self.restricted)
        )
        """The symbols that were typed. Each gives way to a caller's symbol of the same name."""
        self.declared = symbols - self.names
        generators = Generators(atoms, expand_angles)
        self._definitions = generators.definitions
        ordered = _lexicographic(generators)
        self.context = fmpq_mpoly_ctx.get(("v", len(ordered) + 1), "lex")
        self.zero, self.one = self.context.constant(0), self.context.constant(1)
        self.values = [sympy.S.Zero, *(generator.value for generator in ordered)]
        self._writer = Writer(list(self.values))
        self._scales: dict[int, Polynomial] = {}
        self._quotients = {
            generator.placeholder: (self.context.gen(i), self.one)
            for i, generator in enumerate(ordered, 1)
        }
        self.varying = {i for i, value in enumerate(self.values) if value.free_symbols}
        self.is_plain = all(value.is_symbol for value in self.values[1:])
        self.relations: list[Polynomial] = []
        self.tower: list[Polynomial] = []
        """The relations that are minimal polynomials of algebraic numbers."""
        self.algebraic: set[int] = set()
        self.independent = {i for i, v in enumerate(self.values) if v.is_symbol or v is sympy.pi}
        self.is_domain = not any(map(may_give_zero_divisors, self.values))
        """Whether a product of non-zero remainders is known to have a non-zero remainder."""
        self._enclosures: dict[tuple[int, int], list[balls.Ball]] = {}
        for variable, generator in reversed(list(enumerate(ordered, 1))):
            if generator.relation is not None:
                self._relate(variable, generator)

    @cached_property
    def order(self) -> Order:
        """For Gröbner bases: parameters come before constants."""
        levels = [int(i == 0 or i in self.varying) for i in range(len(self.values))]
        return Order(self.context, levels)

    @cached_property
    def units(self) -> set[int]:
        """The variables that are nowhere zero, such as exp(x)."""
        bases = {i: self.values[i].as_base_exp()[0] for i in self.varying}
        return {i for i, base in bases.items() if base.is_number and base.is_zero is False}

    def embedding(self, wider: "QuotientRing") -> Callable[[Polynomial], Polynomial] | None:
        """Carries polynomials to a wider ring, if that takes no more than renaming variables."""
        if wider is self or (wider.atoms, wider.values, wider.relations) == (
            self.atoms,
            self.values,
            self.relations,
        ):
            return lambda polynomial: polynomial
        if not (self.is_plain and self.atoms <= wider.atoms):
            return None
        places = {i: wider.values.index(value) for i, value in enumerate(self.values)}
        return lambda polynomial: polynomial.project_to_context(wider.context, mapping=places)

    def has_parameter(self, polynomial: Polynomial) -> bool:
        if self.is_plain:
            return not polynomial.is_constant()
        return bool(variables_of(polynomial) & self.varying)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        return remainder(polynomial, self.relations) if self.relations else polynomial

    def quotient(self, expression: Expression, poles: list[Polynomial]) -> Quotient:
        """An expression in this ring's atoms. What it divides by is added to `poles`."""
        if expression.is_Rational:
            return self.context.constant(fmpq(expression.p, expression.q)), self.one
        if expression in self._quotients:
            return self._quotients[expression]
        if expression in self._definitions:
            return self.quotient(self._definitions[expression], poles)
        if expression.is_Pow:
            return self._power(expression, poles)
        (numerator, denominator), *others = (self.quotient(part, poles) for part in expression.args)
        for p, q in others:
            if expression.is_Mul:
                _require_within_limits(len(numerator) * len(p) // 100, 0)
                numerator, denominator = (
                    self.reduced(numerator * p),
                    self.reduced(denominator * q),
                )
            elif q == denominator:
                numerator = numerator + p
            else:
                numerator, denominator = cancelled(numerator * q + p * denominator, denominator * q)
                numerator, denominator = self.reduced(numerator), self.reduced(denominator)
        return numerator, denominator

    def expression(
        self, numerator: Polynomial, denominator: Polynomial | None = None
    ) -> Expression:
        """A polynomial, or a quotient in lowest terms, which gets integer coefficients."""
        denominator = self.one if denominator is None else denominator
        if self.is_plain:
            if denominator.is_constant() or numerator.is_zero():
                return self._writer.polynomial(
                    numerator if denominator.is_one() else numerator / denominator
                )
            return self._writer.quotient(*integral(numerator, denominator))
        written = self._writer.evaluated
        for variable, scale in reversed(self._scales.items()):
            radical = scale * self.context.gen(variable)
            numerator, denominator = cancelled(
                *(substituted(p, variable, radical) for p in (numerator, denominator))
            )
        if denominator.is_one():
            return written(numerator)
        if len(denominator) == 1 and variables_of(denominator) <= self.units:
            reciprocal, terms = (
                1 / written(denominator),
                sympy.Add.make_args(written(numerator)),
            )
            return sympy.Add(*(term * reciprocal for term in terms))
        numerator, denominator = integral(numerator, denominator)
        return written(numerator) / written(denominator)

    def is_zero(self, polynomial: Polynomial) -> bool:
        """Whether it vanishes for all values of the parameters: proved, or UndecidableError."""
        polynomial = self.reduced(polynomial)
        if polynomial.is_zero():
            return True
        if self.is_plain or variables_of(polynomial) <= self.independent:
            return False
        for bits in balls.PRECISIONS:
            is_first = bits == balls.PRECISIONS[0]
            for point in range(balls.SAMPLE_POINTS if is_first and self.varying else 1):
                if self._is_nonzero_at(polynomial, bits, point):
                    return False
            if is_first and vanishes_by_height(polynomial, self.values, self.relations):
                return True
        if len(polynomial) <= _MOST_TERMS_REWRITTEN and self._vanishes_rewritten(polynomial):
            return True
        raise UndecidableError(
            f"cannot prove that {quoted(self.expression(polynomial))} is zero, nor that it is "
            "not; simplify the entries that it comes from"
        )

    def is_nowhere_zero(self, polynomial: Polynomial) -> bool:
        """Whether the assumptions on its symbols are seen to keep it from vanishing."""
        if not self.restricted or len(polynomial) > _MOST_TERMS_REWRITTEN:
            return False
        if polynomial.total_degree() > _LARGEST_DEGREE_SIGNED:  # SymPy would isolate its roots
            return False
        expression = self.expression(polynomial)
        return bool(expression.free_symbols & self.restricted) and expression.is_zero is False

    def enclosures(self, bits: int, point: int = 0) -> list[balls.Ball]:
        if (bits, point) not in self._enclosures:
            with balls.precision(bits):
                found = [acb(0), *(balls.enclosure(value, point) for value in self.values[1:])]
            self._enclosures[bits, point] = found
        return self._enclosures[bits, point]

    def _is_nonzero_at(self, polynomial: Polynomial, bits: int, point: int) -> bool:
        with balls.precision(bits):
            value = balls.polynomial_enclosure(polynomial, self.enclosures(bits, point))
            return balls.excludes_zero(value)

    def _vanishes_rewritten(self, polynomial: Polynomial) -> bool:
        """By identities that hold everywhere. SymPy's `simplify` has no bound on its time."""
        expression = self.expression(polynomial)
        expression = expression.xreplace({a: rewritten(a) for a in leaves(expression)})
        try:
            ring = ring_of([expression], expand_angles=True)
            rest = ring.reduced(ring.quotient(expression, [])[0])
            return bool(rest.is_zero()) or vanishes_by_height(rest, ring.values, ring.relations)
        except (InputError, LimitError):
            return False

    def _power(self, power: Expression, poles: list[Polynomial]) -> Quotient:
        (numerator, denominator), exponent = self.quotient(power.base, poles), int(power.exp)
        if exponent < 0:
            if self.is_zero(numerator):
                raise InputError(f"division by {quoted(power.base)}, which is zero")
            poles.append(numerator)
            numerator, denominator, exponent = denominator, numerator, -exponent
        if exponent == 1:
            return numerator, denominator
        for part in (numerator, denominator):
            degree = max(int(part.total_degree()), 0) * exponent
            _require_within_limits(0, max(degree, exponent * (not part.is_one())))
            by_terms = math.comb(exponent + max(len(part), 1) - 1, exponent)
            by_degree = math.comb(degree + len(variables_of(part)), degree)
            _require_within_limits(min(by_terms, by_degree), degree)
        return self.reduced(numerator**exponent), self.reduced(denominator**exponent)

    def _relate(self, variable: int, generator: Generator) -> None:
        relation = self.quotient(generator.relation, [])[0]
        *lower, leading = coefficients_in(relation, variable)
        root = self.context.gen(variable)
        if leading.is_constant():
            relation = relation / leading
        else:  # if d r^n = b, then d r is the root of a monic polynomial
            relation = self.reduced(root ** len(lower) + lower[0] * leading ** (len(lower) - 1))
            self._quotients[generator.placeholder] = root, leading
            self.values[variable] = self.expression(leading) * generator.value
            self._scales[variable] = leading
            self._enclosures.clear()
        minimal = None
        if len(relation) > 1:
            minimal = minimal_relation(relation, self.tower, self.enclosures)
        if minimal is not None:
            self.tower.append(minimal)
            self.algebraic.add(variable)
            self.independent.add(variable)
        elif generator.radicand is not None and not self._is_new_radical(lower[0] * leading):
            self.is_domain = False
        self.relations.append(relation if minimal is None else minimal)

    def _is_new_radical(self, radicand: Polynomial) -> bool:
        """Eisenstein's criterion: a simple factor that is coprime to every earlier relation."""
        if variables_of(radicand) & {min(variables_of(r)) for r in self.relations}:
            return False
        earlier = [r.subs({min(variables_of(r)): 0}) for r in self.relations]
        return any(
            power == 1 and all(factor.gcd(other).is_one() for other in earlier)
            for factor, power in radicand.factor()[1]
        )


@lru_cache(maxsize=512)
def ring_over(
    atoms: frozenset[Expression], declared: frozenset[Expression], expand_angles: bool, /
) -> QuotientRing:
    return QuotientRing(atoms, declared, expand_angles)


def ring_of(
    expressions: Iterable[Expression],
    declared: Iterable[Expression] = (),
    *,
    expand_angles: bool = False,
) -> QuotientRing:
    atoms = frozenset(leaf for whole in expressions for leaf in leaves(whole))
    return ring_over(atoms, frozenset(declared), expand_angles)


def _lexicographic(generators: Generators) -> list[Generator]:
    """Each generator before those in its relation; parameters by name; algebraic numbers last."""
    numbers: list[Generator] = []
    related: list[Generator] = []
    for generator in generators.found:
        if generator.relation is not None:
            needs = _placeholders(generator.relation, generators) - {generator.placeholder}
            is_number = needs <= {number.placeholder for number in numbers}
            (numbers if is_number else related).append(generator)
    free = [generator for generator in generators.found if generator.relation is None]
    free.sort(key=lambda generator: not generator.value.free_symbols)
    return [*reversed(related), *free, *reversed(numbers)]


def _placeholders(expression: Expression, generators: Generators) -> set[Expression]:
    found = set()
    for leaf in leaves(expression):
        definition = generators.definitions.get(leaf)
        found |= {leaf} if definition is None else _placeholders(definition, generators)
    return found


def _require_within_limits(terms: int, degree: int) -> None:
    if terms > _MOST_TERMS or degree > _LARGEST_DEGREE:
        raise LimitError(
            f"an entry is too large to multiply out: the limits are degree {_LARGEST_DEGREE:,} "
            f"and {_MOST_TERMS:,} terms"
        )
