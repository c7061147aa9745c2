"""Many fractions in lowest terms, without a long gcd for each."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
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
    longest = fmpz(max(denominators))
    if longest.bit_length() >= _LONG_BITS and len(numerators) > 2:
        product = fmpz(1)
        for above, below in zip(numerators, denominators, strict=True):
            if below == longest:
                product = product * above % longest
        shared, whole = int(product.gcd(longest)), int(longest)
        if 4 * shared.bit_length() <= whole.bit_length():
            divided = cache(whole.__floordiv__)

            def cancelled(numerator: int) -> Fraction:
                common = gcd(numerator, shared)
                return _fraction(numerator // common if common > 1 else numerator, divided(common))

            return [
                cancelled(int(above)) if below == longest else to_fraction(fmpq(above, below))
                for above, below in zip(numerators, denominators, strict=True)
            ]
    return list(map(to_fraction, map(fmpq, numerators, denominators)))


def _fraction(numerator: int, denominator: int) -> Fraction:
    parts: Any = _Coprime(numerator, denominator)
    return Fraction(parts)
