"""Number fields, as towers: each generator has its minimal polynomial over those before it."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from rowreduce.algebra import balls
from rowreduce.algebra.polynomials import (
    Polynomial,
    coefficients_in,
    norm_and_cofactor,
    remainder,
    substituted,
    variables_of,
)

_LARGEST_DEGREE = 256
"""Past this degree over QQ an inverse has too many terms to be worth writing out."""
_LARGEST_DEGREE_FACTORED = 48


def minimal_relation(
    relation: Polynomial, tower: Sequence[Polynomial], values: Callable[[int], list[balls.Ball]]
) -> Polynomial | None:
    """The irreducible factor of `relation` that its first variable satisfies.

    Trager's algorithm (1976): shift until the norm is squarefree, and factor that over QQ.
    `values(bits)` encloses the generators. None means that the field would be too large.
    """
    context, variable = relation.context(), min(variables_of(relation))
    degree = math.prod(map(_degree, [*tower, relation]))
    if degree > _LARGEST_DEGREE or not variables_of(relation) <= {variable} | variables_of(*tower):
        return None
    if _are_independent_radicals([*tower, relation]):
        return relation
    if degree > _LARGEST_DEGREE_FACTORED and tower:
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


def coprime_basis(numbers: Iterable[int]) -> list[int]:
    """Factor refinement (Bach, Driscoll and Shallit, 1993): a coprime base, without factoring."""
    basis: list[int] = []
    waiting = list(numbers)
    while waiting:
        number = waiting.pop()
        other = next((member for member in basis if math.gcd(member, number) > 1), None)
        if other is not None:
            common = math.gcd(other, number)
            basis.remove(other)
            waiting += [common, other // common, number // common]
        elif number > 1:
            basis.append(number)
    return sorted(basis)


def _are_independent_radicals(relations: Sequence[Polynomial]) -> bool:
    """Besicovitch (1940): real roots of coprime integers, none a perfect power, and perhaps I."""
    radicands = []
    for relation in relations:
        constant = relation.subs({min(variables_of(relation)): 0})
        if len(relation) != 2 or not constant.is_constant() or constant.is_zero():
            return False
        radicand = -constant.leading_coefficient()
        is_real = radicand.q == 1 and radicand > 1 and not radicand.p.is_perfect_power()
        if not (is_real or (radicand == -1 and _degree(relation) == 2)):
            return False
        radicands.append(int(radicand.p))
    return radicands.count(-1) <= 1 and math.lcm(*radicands) == abs(math.prod(radicands))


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
