"""Many fractions in lowest terms, without a long gcd for each."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import starmap
from math import gcd
from numbers import Rational
from typing import Any, TypeAlias

from flint import fmpq, fmpz

Rows: TypeAlias = Sequence[Sequence[Any]]

_BATCH = 256
_LONG_BITS = 256


@Rational.register
class _Coprime:
    """Fraction copies a Rational's parts as they are, which saves a second, slower gcd."""

    __slots__ = ("denominator", "numerator")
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


def cancelled(numerators: Rows, denominators: Rows, shared: int) -> list[list[Fraction]]:
    """For denominators that are 1 or one d, and a divisor of d that every gcd(n, d) divides."""
    fraction, zero = _cancelling(max(map(max, denominators)), shared), Fraction(0)
    return [
        [
            zero if not n else Fraction(int(n)) if d == 1 else fraction(int(n))
            for n, d in zip(*row, strict=True)
        ]
        for row in zip(numerators, denominators, strict=True)
    ]


def shared_with_product(numerators: Iterable[Any], denominator: Any) -> Any:
    """gcd(∏ n, d), which each gcd(n, d) divides."""
    product = fmpz(1)
    for numerator in numerators:
        product = product * numerator % denominator
    return product.gcd(denominator)


def _batch(numerators: Sequence[Any], denominators: Sequence[Any]) -> list[Fraction]:
    """What d shares with the product is usually short, and serves for d."""
    pairs, longest = list(zip(numerators, denominators, strict=True)), fmpz(max(denominators))
    if longest.bit_length() < _LONG_BITS or len(pairs) <= 2:
        return list(starmap(_by_own_gcd, pairs))
    shared = int(shared_with_product((n for n, d in pairs if d == longest), longest))
    if 4 * shared.bit_length() > longest.bit_length():
        return list(starmap(_by_own_gcd, pairs))
    fraction = _cancelling(longest, shared)
    return [fraction(int(n)) if d == longest else _by_own_gcd(n, d) for n, d in pairs]


def _cancelling(denominator: Any, shared: int) -> Callable[[int], Fraction]:
    divided = cache(int(denominator).__floordiv__)

    def fraction(numerator: int) -> Fraction:
        common = gcd(numerator, shared) if shared > 1 else 1
        return _fraction(numerator // common if common > 1 else numerator, divided(common))

    return fraction


def _by_own_gcd(numerator: Any, denominator: Any) -> Fraction:
    return to_fraction(fmpq(numerator, denominator))


def _fraction(numerator: int, denominator: int) -> Fraction:
    parts: Any = _Coprime()
    parts.numerator, parts.denominator = numerator, denominator
    return Fraction(parts)
