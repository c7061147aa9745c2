"""Number fields, as towers: each generator has its minimal polynomial over those before it."""

import math
from collections.abc import Callable, Sequence
from itertools import count

from rowreduce.core.symbolic import balls
from rowreduce.core.symbolic.polynomials import (
    Polynomial,
    coefficients_in,
    norm_and_cofactor,
    remainder,
    substituted,
    variables_of,
)

LARGEST_DEGREE = 128
"""Past this degree over QQ an inverse has too many terms to be worth writing out."""


def minimal_relation(
    relation: Polynomial, tower: Sequence[Polynomial], values: Callable[[int], list[balls.Ball]]
) -> Polynomial | None:
    """The irreducible factor of `relation` that its first variable satisfies, by Trager's method.

    `values(bits)` encloses the generators. None means that the field would be too large.
    """
    context, variable = relation.context(), min(variables_of(relation))
    if math.prod(map(_degree, [*tower, relation])) > LARGEST_DEGREE:
        return None
    if not variables_of(relation) <= {variable} | variables_of(*tower):
        return None
    root = context.gen(variable)
    earlier = [context.gen(min(variables_of(member))) for member in tower]
    for step in count():
        shift = sum((step ** (i + 1) * g for i, g in enumerate(earlier)), context.constant(0))
        norm = substituted(relation, variable, root - shift)
        for i, member in reversed(list(enumerate(tower))):
            norm = remainder(member.resultant(norm, min(variables_of(member))), tower[:i])
        factors = norm.factor()[1]
        if all(multiplicity == 1 for _, multiplicity in factors):
            break
    if len(factors) == 1:
        return _monic(relation, variable, tower)
    candidates = [remainder(substituted(f, variable, root + shift), tower) for f, _ in factors]
    for bits in balls.PRECISIONS:
        with balls.precision(bits):
            candidates = [
                candidate
                for candidate in candidates
                if not balls.excludes_zero(balls.polynomial_enclosure(candidate, values(bits)))
            ]
        if len(candidates) == 1:
            return _gcd(relation, candidates[0], variable, tower)
    return None


def inverse(number: Polynomial, tower: Sequence[Polynomial]) -> Polynomial:
    norm, cofactor = norm_and_cofactor(number, tower)
    return cofactor / norm


def _degree(relation: Polynomial) -> int:
    return int(relation.degrees()[min(variables_of(relation))])


def _monic(polynomial: Polynomial, variable: int, tower: Sequence[Polynomial]) -> Polynomial:
    return remainder(polynomial * inverse(coefficients_in(polynomial, variable)[-1], tower), tower)


def _gcd(
    first: Polynomial, second: Polynomial, variable: int, tower: Sequence[Polynomial]
) -> Polynomial:
    while not second.is_zero():
        second = _monic(second, variable, tower)
        first, second = second, remainder(first % second, tower)
    return first
