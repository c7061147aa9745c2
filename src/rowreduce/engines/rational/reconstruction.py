"""Rational reconstruction (Wang, 1981), by Lehmer's form of Euclid's algorithm."""

from collections.abc import Iterable
from typing import Any

from flint import fmpz

_LEADING_BITS = 1024


def common_denominator(residues: Iterable[Any], modulus: Any, spare_bits: int) -> Any | None:
    """A d for which d and each d · residue are well below √modulus, or None.

    A random residue passes with a chance of about 2^−spare_bits, so callers prove what they build.
    """
    modulus = fmpz(modulus)
    bits = (modulus.bit_length() - spare_bits) // 2
    denominator = fmpz(1)
    for residue in residues:
        denominator *= _denominator(residue * denominator % modulus, modulus, bits)
        if denominator.bit_length() > bits:
            return None
    return denominator


def reconstruct(
    residue: Any, modulus: Any, numerator_bits: int, denominator_bits: int
) -> tuple[Any, Any]:
    """In lowest terms, the fraction with this residue that is known to fit these bounds.

    Two such fractions n/d and n'/d' have n d' ≡ n' d, and are equal if the modulus exceeds the
    difference.
    """
    denominator = fmpz(_denominator(residue % modulus, modulus, numerator_bits))
    numerator = (residue * denominator + modulus // 2) % modulus - modulus // 2
    if (
        numerator.bit_length() > numerator_bits
        or denominator.bit_length() > denominator_bits
        or modulus.bit_length() <= numerator_bits + denominator_bits + 1
    ):
        raise ArithmeticError("the bounds do not determine a fraction with this residue")
    shared = numerator.gcd(denominator)
    return numerator // shared, denominator // shared


def _denominator(residue: Any, modulus: Any, bits: int) -> Any:
    """Euclid's algorithm on (modulus, residue), stopped at a remainder of that many bits."""
    integer = int if modulus.bit_length() < 4 * _LEADING_BITS else fmpz  # whichever is quicker
    a, b, s, t = map(integer, (modulus, residue, 0, 1))  # a ≡ s · residue and b ≡ t · residue
    bits = max(bits, 0)
    while b.bit_length() > bits:
        shift = a.bit_length() - _LEADING_BITS
        if shift > 0 and b.bit_length() > bits + _LEADING_BITS // 2:
            # Lehmer: the leading bits alone decide the next few hundred quotients.
            (e, f), (g, h) = _leading_steps(int(a >> shift), int(b >> shift))
            a, b, s, t = e * a + f * b, g * a + h * b, e * s + f * t, g * s + h * t
            if b < 0:
                b, t = -b, -t
            if b.bit_length() <= bits:
                break
        quotient, remainder = divmod(a, b)
        a, b, s, t = b, remainder, t, s - quotient * t
    return abs(t)


def _leading_steps(a: int, b: int) -> tuple[tuple[int, int], tuple[int, int]]:
    e, f, g, h = 1, 0, 0, 1
    while b >> (_LEADING_BITS // 2 + 32):
        quotient, remainder = divmod(a, b)
        a, b = b, remainder
        e, f, g, h = g, h, e - quotient * g, f - quotient * h
    return (e, f), (g, h)
