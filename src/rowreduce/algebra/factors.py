"""Lowest terms and factors in a ring with relations, where FLINT's gcd can miss a factor."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from flint import fmpq

from rowreduce.algebra import balls
from rowreduce.algebra.budget import Budget
from rowreduce.algebra.groebner import Ideal
from rowreduce.algebra.number_fields import inverse
from rowreduce.algebra.polynomials import (
    Polynomial,
    Quotient,
    cancelled,
    coefficients_in,
    distinct,
    norm_and_cofactor,
    primitive_part,
    remainder,
    size,
    variables_of,
)
from rowreduce.algebra.ring import QuotientRing
from rowreduce.support.errors import LimitError, UndecidableError

_GCD_WORK = 2e6
_LARGEST_DEGREE_FACTORED = 400
_LARGEST_RECOGNISED = 2**100
_MOST_TERMS_RATIONALIZED = 60


def lowest_terms(ring: QuotientRing, numerator: Polynomial, denominator: Polynomial) -> Quotient:
    """A quotient whose denominator is known not to be zero, in its simplest form."""
    if ring.is_plain:
        return cancelled(numerator, denominator)
    with suppress(UndecidableError):
        if ring.is_zero(numerator):
            return ring.zero, ring.one
        if (rational := _rational_value(ring, numerator, denominator)) is not None:
            return ring.one * rational, ring.one
    numerator, denominator = cancelled(*map(ring.reduced, cancelled(numerator, denominator)))
    if len(ring.relations) > len(ring.tower):
        numerator, denominator = min(_representatives(ring, numerator, denominator), key=_length)
    if variables_of(numerator, denominator) & ring.algebraic:
        common = _common_factor(ring, numerator, denominator)
        if not common.is_constant():
            numerator, denominator = (
                _divided(ring, numerator, common),
                _divided(ring, denominator, common),
            )
        scale = _normalizer(ring, denominator)
        numerator, denominator = (
            remainder(numerator * scale, ring.tower),
            remainder(denominator * scale, ring.tower),
        )
    return numerator, denominator


def is_factorable(polynomial: Polynomial) -> bool:
    """FLINT cannot be interrupted, and would work for minutes on a polynomial of huge degree."""
    if polynomial.total_degree() > _LARGEST_DEGREE_FACTORED:
        polynomial = polynomial / polynomial.term_content()
    return bool(polynomial.total_degree() <= _LARGEST_DEGREE_FACTORED)


def vanishing_factors(ring: QuotientRing, polynomial: Polynomial) -> list[Polynomial]:
    """The distinct factors of a non-zero polynomial that vanish for some parameters."""
    if not is_factorable(polynomial):
        raise LimitError(f"a condition has degree {polynomial.total_degree()}, too high to factor")
    if ring.is_plain and polynomial.total_degree() == 1:
        return [primitive_part(polynomial)]
    found = []
    for factor, _ in remainder(polynomial, ring.tower).factor()[1]:
        variables = variables_of(factor)
        if not variables & ring.varying:
            if ring.is_zero(factor):  # raises if a constant that is dropped may be zero
                return [ring.zero]
        elif len(factor) > 1 or not variables <= ring.units:
            found += _split_by_norm(ring, factor) if variables & ring.algebraic else [factor]
    return sorted(distinct(found), key=size)


def distinct_factors(ring: QuotientRing, polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    """The factors that hold a parameter. A polynomial of too high a degree is left whole."""
    varying = [p for p in distinct(polynomials) if ring.has_parameter(p)]
    parts = (vanishing_factors(ring, p) if is_factorable(p) else [p] for p in varying)
    return distinct(factor for part in parts for factor in part)


def factors_by_trial(
    ring: QuotientRing, polynomials: Iterable[Polynomial], likely: Sequence[Polynomial]
) -> Iterator[Polynomial]:
    """`distinct_factors`, with repeats, of many products of much the same `likely` factors."""
    multiple = ring.one
    for polynomial in sorted(polynomials, key=size, reverse=True):
        if polynomial.total_degree() == 1:
            yield from distinct_factors(ring, [polynomial])
        elif not (multiple % polynomial).is_zero():
            multiple = rest = polynomial
            for factor in likely:
                while (division := divmod(rest, factor))[1].is_zero():
                    rest = division[0]
                    yield factor
                if rest.is_constant():
                    break
            yield from distinct_factors(ring, [rest])


def _rational_value(ring: QuotientRing, numerator: Polynomial, denominator: Polynomial) -> Any:
    """Angles kept as given can hide a rational, as in cos 20° cos 40° cos 80° = 1/8.

    Its continued fraction suggests it, and the zero test proves it.
    """
    variables = variables_of(numerator, denominator)
    if variables & ring.varying or variables <= ring.independent:
        return None
    with balls.precision(bits := balls.PRECISIONS[1]):
        values = ring.enclosures(bits)
        value = balls.polynomial_enclosure(numerator, values)
        value /= balls.polynomial_enclosure(denominator, values)
        if not abs(value) < _LARGEST_RECOGNISED:
            return None
        scaled = (value.real * _LARGEST_RECOGNISED**3).mid().floor().unique_fmpz()
        guess = Fraction(int(scaled), _LARGEST_RECOGNISED**3).limit_denominator(_LARGEST_RECOGNISED)
        rational = fmpq(*guess.as_integer_ratio())
        if not (value - rational).contains(0):
            return None
    with suppress(UndecidableError):
        return rational if ring.is_zero(numerator - rational * denominator) else None
    return None


def _representatives(
    ring: QuotientRing, numerator: Polynomial, denominator: Polynomial
) -> list[Quotient]:
    """With sin² + cos² = 1 or sqrt(x)² = x, a common factor may show in only one representative."""
    forms = [(numerator, denominator)]
    functions = [relation for relation in ring.relations if relation not in ring.tower]
    for relation in functions:
        first, *others = sorted(variables_of(relation))
        if len(others) == 1 and ring.values[others[0]].is_Function:
            images = list(ring.context.gens())
            images[first], images[others[0]] = images[others[0]], images[first]
            swapped = relation.compose(*images)
            turned = [(p.compose(*images) % swapped).compose(*images) for p in forms[-1]]
            forms.append(cancelled(*turned))
    roots = variables_of(denominator) & {min(variables_of(relation)) for relation in functions}
    if 0 < len(roots) <= 2 and len(denominator) <= _MOST_TERMS_RATIONALIZED and ring.is_domain:
        norm, cofactor = norm_and_cofactor(denominator, functions)
        rational = cancelled(ring.reduced(numerator * cofactor), ring.reduced(norm))
        if size(rational[1]) < size(denominator):
            forms.append(rational)
    return forms


def _length(quotient: Quotient) -> tuple[bool, int, int]:
    numerator, denominator = quotient
    return (
        not denominator.is_constant(),
        len(numerator) + len(denominator),
        int(denominator.total_degree()),
    )


def _common_factor(ring: QuotientRing, first: Polynomial, second: Polynomial) -> Polynomial:
    """The gcd over the number field, from the lcm: (f) ∩ (g) = (t f, (1 − t) g) ∩ K[x]."""
    if variables_of(first) <= ring.algebraic or variables_of(second) <= ring.algebraic:
        return ring.one
    norms = [norm_and_cofactor(part, ring.tower)[0] for part in (first, second)]
    if norms[0].gcd(norms[1]).is_constant():
        return ring.one
    t = ring.context.gen(0)
    order = ring.order.eliminating(set(range(len(ring.values))) - ring.algebraic).eliminating([0])
    try:
        both = Ideal([*ring.tower, t * first, (1 - t) * second], order, Budget(work=_GCD_WORK))
    except LimitError:  # the quotient is right even with the factor left in
        return ring.one
    multiple = next(m for m in both.basis if not variables_of(m) <= ring.algebraic)
    return _divided(ring, first * second, multiple)


def _divided(ring: QuotientRing, multiple: Polynomial, divisor: Polynomial) -> Polynomial:
    norm, cofactor = norm_and_cofactor(divisor, ring.tower)
    return remainder(multiple * cofactor, ring.tower) / norm


def _normalizer(ring: QuotientRing, polynomial: Polynomial) -> Polynomial:
    """The algebraic number that makes a polynomial monic."""
    for variable in sorted(variables_of(polynomial) - ring.algebraic):
        polynomial = coefficients_in(polynomial, variable)[-1]
    return inverse(polynomial, ring.tower)


def _split_by_norm(ring: QuotientRing, polynomial: Polynomial) -> list[Polynomial]:
    """Factors over the number field, as gcds with the factors of the norm."""
    norm = norm_and_cofactor(polynomial, ring.tower)[0]
    parts = [_common_factor(ring, polynomial, factor) for factor, _ in norm.factor()[1]]
    if any(part.is_constant() for part in parts):
        parts = [polynomial]
    return [remainder(part * _normalizer(ring, part), ring.tower) for part in parts]
