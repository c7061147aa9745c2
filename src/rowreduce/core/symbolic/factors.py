"""Lowest terms and factors in a ring with relations, where FLINT's own gcd is not the last word."""

from contextlib import suppress

from rowreduce.core.errors import LimitError, UndecidableError
from rowreduce.core.symbolic.budget import Budget
from rowreduce.core.symbolic.groebner import Ideal
from rowreduce.core.symbolic.numbers import inverse
from rowreduce.core.symbolic.polynomials import (
    Polynomial,
    Quotient,
    cancelled,
    coefficients_in,
    distinct,
    norm_and_cofactor,
    remainder,
    size,
    variables_of,
)
from rowreduce.core.symbolic.ring import Ring

_GCD_WORK = 2e6
_LARGEST_DEGREE_FACTORED = 400
_MOST_TERMS_RATIONALIZED = 60


def lowest_terms(ring: Ring, above: Polynomial, below: Polynomial) -> Quotient:
    """A quotient whose denominator is known not to be zero, in its simplest form."""
    if ring.is_plain:
        return cancelled(above, below)
    with suppress(UndecidableError):
        if ring.is_zero(above):
            return ring.zero, ring.one
    above, below = cancelled(*map(ring.reduced, cancelled(above, below)))
    if len(ring.relations) > len(ring.tower):
        above, below = min(_spellings(ring, above, below), key=_length)
    if variables_of(above, below) & ring.algebraic:
        common = _common_factor(ring, above, below)
        if not common.is_constant():
            above, below = _divided(ring, above, common), _divided(ring, below, common)
        scale = _normalizer(ring, below)
        above, below = remainder(above * scale, ring.tower), remainder(below * scale, ring.tower)
    return above, below


def is_factorable(polynomial: Polynomial) -> bool:
    """FLINT cannot be interrupted, and would work for minutes on a polynomial of huge degree."""
    degree = (polynomial / polynomial.term_content()).total_degree() if len(polynomial) else 0
    return bool(degree <= _LARGEST_DEGREE_FACTORED)


def vanishing_factors(ring: Ring, polynomial: Polynomial) -> list[Polynomial]:
    """The distinct factors of a non-zero polynomial that vanish for some parameters."""
    if not is_factorable(polynomial):
        raise LimitError(f"a condition has degree {polynomial.total_degree()}, too high to factor")
    found = []
    for factor, _ in remainder(polynomial, ring.tower).factor()[1]:
        variables = variables_of(factor)
        if not variables & ring.varying:
            if ring.is_zero(factor):  # raises if a constant that is dropped may be zero
                return [ring.zero]
        elif len(factor) > 1 or not variables <= ring.units:
            found += _split_by_norm(ring, factor) if variables & ring.algebraic else [factor]
    return sorted(distinct(found), key=size)


def _spellings(ring: Ring, above: Polynomial, below: Polynomial) -> list[Quotient]:
    """With sin² + cos² = 1 or sqrt(x)² = x, a common factor may show in only one spelling."""
    forms = [(above, below)]
    functions = [relation for relation in ring.relations if relation not in ring.tower]
    for relation in functions:
        first, *others = sorted(variables_of(relation))
        if len(others) == 1 and ring.values[others[0]].is_Function:
            images = list(ring.context.gens())
            images[first], images[others[0]] = images[others[0]], images[first]
            swapped = relation.compose(*images)
            turned = [(p.compose(*images) % swapped).compose(*images) for p in forms[-1]]
            forms.append(cancelled(*turned))
    roots = variables_of(below) & {min(variables_of(relation)) for relation in functions}
    if 0 < len(roots) <= 2 and len(below) <= _MOST_TERMS_RATIONALIZED and ring.is_domain:
        norm, cofactor = norm_and_cofactor(below, functions)
        rational = cancelled(ring.reduced(above * cofactor), ring.reduced(norm))
        if size(rational[1]) < size(below):
            forms.append(rational)
    return forms


def _length(quotient: Quotient) -> tuple[bool, int, int]:
    above, below = quotient
    return not below.is_constant(), len(above) + len(below), int(below.total_degree())


def _common_factor(ring: Ring, first: Polynomial, second: Polynomial) -> Polynomial:
    """The gcd over the number field, from the least common multiple, which is an intersection."""
    if variables_of(first) <= ring.algebraic or variables_of(second) <= ring.algebraic:
        return ring.one
    norms = [norm_and_cofactor(part, ring.tower)[0] for part in (first, second)]
    if norms[0].gcd(norms[1]).is_constant():
        return ring.one
    spare = ring.context.gen(0)
    order = ring.order.eliminating(set(range(len(ring.values))) - ring.algebraic).eliminating([0])
    try:
        both = Ideal(
            [*ring.tower, spare * first, (1 - spare) * second], order, Budget(work=_GCD_WORK)
        )
    except LimitError:  # the quotient is right even with the factor left in
        return ring.one
    multiple = next(m for m in both.basis if not variables_of(m) <= ring.algebraic)
    return _divided(ring, first * second, multiple)


def _divided(ring: Ring, multiple: Polynomial, divisor: Polynomial) -> Polynomial:
    norm, cofactor = norm_and_cofactor(divisor, ring.tower)
    return remainder(multiple * cofactor, ring.tower) / norm


def _normalizer(ring: Ring, polynomial: Polynomial) -> Polynomial:
    """The algebraic number that makes a polynomial monic."""
    for variable in sorted(variables_of(polynomial) - ring.algebraic):
        polynomial = coefficients_in(polynomial, variable)[-1]
    return inverse(polynomial, ring.tower)


def _split_by_norm(ring: Ring, polynomial: Polynomial) -> list[Polynomial]:
    norm = norm_and_cofactor(polynomial, ring.tower)[0]
    parts = [_common_factor(ring, polynomial, factor) for factor, _ in norm.factor()[1]]
    if any(part.is_constant() for part in parts):
        parts = [polynomial]
    return [remainder(part * _normalizer(ring, part), ring.tower) for part in parts]
