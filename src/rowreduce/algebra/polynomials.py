"""Small helpers on python-flint's polynomials in several variables."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpz

Polynomial: TypeAlias = Any
"""A `flint.fmpq_mpoly` in lexicographic order."""
Quotient: TypeAlias = tuple[Polynomial, Polynomial]

_MOST_COMPARED_IN_PAIRS = 32


def variables_of(*polynomials: Polynomial) -> set[int]:
    return {i for p in polynomials for i, degree in enumerate(p.degrees()) if degree > 0}


def size(polynomial: Polynomial) -> tuple[int, int]:
    """Orders polynomials from the simplest."""
    return int(polynomial.total_degree()), len(polynomial)


def length(polynomial: Polynomial) -> tuple[bool, int]:
    """Orders polynomials from the shortest in print, but constants first."""
    return not polynomial.is_constant(), len(str(polynomial))


def product(polynomials: Iterable[Polynomial], one: Polynomial) -> Polynomial:
    for polynomial in polynomials:
        one = one * polynomial
    return one


class PolynomialSet:
    """In order of insertion. python-flint's polynomials have no hash, so their text serves."""

    def __init__(self, polynomials: Iterable[Polynomial] = ()) -> None:
        self._members: dict[str, Polynomial] = {}
        self.update(polynomials)

    def update(self, polynomials: Iterable[Polynomial]) -> None:
        previous = None
        for polynomial in polynomials:
            if previous is None or polynomial != previous:  # repeats come in runs
                self._members.setdefault(str(polynomial), polynomial)
            previous = polynomial

    def __contains__(self, polynomial: Polynomial) -> bool:
        return str(polynomial) in self._members

    def __iter__(self) -> Iterator[Polynomial]:
        return iter(self._members.values())


def distinct(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
    given = list(polynomials)
    if len(given) > _MOST_COMPARED_IN_PAIRS:
        return list(PolynomialSet(given))
    return [polynomial for i, polynomial in enumerate(given) if polynomial not in given[:i]]


def common_denominator(*polynomials: Polynomial) -> Any:
    return reduce(fmpz.lcm, [c.q for p in polynomials for c in p.coeffs()], fmpz(1))


def integral(numerator: Polynomial, denominator: Polynomial) -> Quotient:
    """The same quotient with integer coefficients."""
    scale = common_denominator(numerator, denominator)
    return (numerator, denominator) if scale == 1 else (numerator * scale, denominator * scale)


def primitive_part(polynomial: Polynomial) -> Polynomial:
    """The multiple with coprime integer coefficients, the leading one positive."""
    if polynomial.is_zero():
        return polynomial
    monic = polynomial / polynomial.leading_coefficient()
    return monic * common_denominator(monic)


def common_multiple(polynomials: Iterable[Polynomial], one: Polynomial) -> Polynomial:
    for polynomial in polynomials:
        if not polynomial.is_one() and polynomial != one:
            one = polynomial if one.is_one() else one * (polynomial / one.gcd(polynomial))
    return one


def cancelled(numerator: Polynomial, denominator: Polynomial) -> Quotient:
    """The same quotient with no common factor and a monic denominator."""
    if denominator.is_one():
        return numerator, denominator
    if not denominator.is_constant() and not (numerator.is_constant() and numerator):
        common = numerator.gcd(denominator)
        if not common.is_one():
            numerator, denominator = numerator / common, denominator / common
    leading = denominator.leading_coefficient()
    return (
        (numerator, denominator) if leading == 1 else (numerator / leading, denominator / leading)
    )


def coefficients_in(polynomial: Polynomial, variable: int) -> list[Polynomial]:
    """The coefficient of each power of one variable, from the lowest."""
    generator, found = polynomial.context().gen(variable), []
    while not polynomial.is_zero():
        polynomial, coefficient = divmod(polynomial, generator)
        found.append(coefficient)
    return found


def substituted(polynomial: Polynomial, variable: int, value: Polynomial) -> Polynomial:
    if polynomial.degrees()[variable] <= 0:
        return polynomial
    images = list(polynomial.context().gens())
    images[variable] = value
    return polynomial.compose(*images)


def remainder(polynomial: Polynomial, relations: Sequence[Polynomial]) -> Polynomial:
    """Modulo relations that are each monic in their own first variable, the last one first."""
    for relation in reversed(relations):
        polynomial = polynomial % relation
    return polynomial


def norm_and_cofactor(element: Polynomial, relations: Sequence[Polynomial]) -> Quotient:
    """N, free of the relations' first variables, and c with element · c = N modulo them.

    By Cayley–Hamilton, if z^n + ... + c1 z + c0 is the characteristic polynomial of a,
    then a (a^(n−1) + ... + c1) = −c0. Variable 0 is auxiliary, and stands for z.
    """
    context = element.context()
    cofactor = context.constant(1)
    for relation in reversed(relations):
        variable = min(variables_of(relation))
        if element.degrees()[variable] <= 0:
            continue
        if relation.degrees()[variable] == 2:  # the conjugate
            other_root = -context.gen(variable) - coefficients_in(relation, variable)[1]
            partial = substituted(element, variable, other_root)
        else:
            characteristic = relation.resultant(context.gen(0) - element, variable)
            partial = context.constant(0)
            for coefficient in coefficients_in(remainder(characteristic, relations), 0)[:0:-1]:
                partial = remainder(partial * element + coefficient, relations)
        element, cofactor = (remainder(x * partial, relations) for x in (element, cofactor))
    return element, cofactor
