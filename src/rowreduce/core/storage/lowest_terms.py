"""Many fractions in lowest terms, without a long gcd for each."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import starmap
from math import gcd
from numbers import Rational
from typing import Any, NamedTuple

from flint import fmpq, fmpz

_BATCH = 256
_LONG_BITS = 256


@Rational.register
class _Coprime(NamedTuple):
    """Fraction copies a Rational's parts as they are, which saves a second, slower gcd."""

    numerator: int
    denominator: int


def to_fraction(rational: Any) -> Fraction:
    return _fraction(int(rational.p), int(rational.q))


def in_lowest_terms(numerators: Sequence[Any], denominators: Sequence[Any]) -> list[Fraction]:
    """For non-zero numerators and positive denominators."""
    fractions: list[Fraction] = []
    for start in range(0, len(numerators), _BATCH):
        batch = slice(start, start + _BATCH)
        fractions += _batch(numerators[batch], denominators[batch])
    return fractions


def _batch(numerators: Sequence[Any], denominators: Sequence[Any]) -> list[Fraction]:
    """Each gcd(n, d) divides gcd(∏ n, d), which is usually short and serves in place of d."""
    pairs, longest = list(zip(numerators, denominators, strict=True)), fmpz(max(denominators))
    if longest.bit_length() < _LONG_BITS or len(pairs) <= 2:
        return list(starmap(_by_own_gcd, pairs))
    product = fmpz(1)
    for numerator, denominator in pairs:
        if denominator == longest:
            product = product * numerator % longest
    shared = int(product.gcd(longest))
    if 4 * shared.bit_length() > longest.bit_length():
        return list(starmap(_by_own_gcd, pairs))
    divided = cache(int(longest).__floordiv__)

    def by_shared_gcd(numerator: int) -> Fraction:
        common = gcd(numerator, shared)
        return _fraction(numerator // common if common > 1 else numerator, divided(common))

    return [
        by_shared_gcd(int(numerator))
        if denominator == longest
        else _by_own_gcd(numerator, denominator)
        for numerator, denominator in pairs
    ]


def _by_own_gcd(numerator: Any, denominator: Any) -> Fraction:
    return to_fraction(fmpq(numerator, denominator))


def _fraction(numerator: int, denominator: int) -> Fraction:
    parts: Any = _Coprime(numerator, denominator)
    return Fraction(parts)
