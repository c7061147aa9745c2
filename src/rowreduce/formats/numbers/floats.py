"""Binary floating-point numbers of any precision, and the decimals that they stand for."""

import math
from bisect import bisect_left
from fractions import Fraction
from typing import Any, NamedTuple

import flint
import numpy as np

from rowreduce.core.fields.base import require_finite
from rowreduce.formats.expressions.foreign import is_instance, is_sage
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

DOUBLE_BITS = 53
_DIGITS_PER_BIT = math.log10(2)


class BinaryFloat(NamedTuple):
    """mantissa · 2^exponent, rounded to `precision` bits."""

    mantissa: int
    exponent: int
    precision: int

    @property
    def magnitude(self) -> int:
        """The least k for which the absolute value is below 2^k."""
        return self.exponent + self.mantissa.bit_length()

    def as_double(self) -> float | None:
        """The same number, if a double holds it."""
        if self.mantissa.bit_length() <= DOUBLE_BITS and -1021 <= self.magnitude <= 1024:
            return math.ldexp(self.mantissa, self.exponent)
        return None

    def shortest_decimal(self) -> Fraction:
        """The decimal of fewest digits that rounds to this number, as `repr` finds for a double."""
        if not self.mantissa:
            return Fraction(0)
        size = math.ceil(self.magnitude * _DIGITS_PER_BIT)
        require_within("exponent", abs(size), "the exponent of the entry")
        value = abs(self.mantissa) * Fraction(2) ** self.exponent
        half_ulp = Fraction(2) ** (self.magnitude - self.precision - 1)
        lowest = -half_ulp / 2 if self.mantissa.bit_count() == 1 else -half_ulp  # a power of two

        def rounds_back(places: int) -> bool:
            return lowest < round(value, places) - value < half_ulp

        places = range(-size, math.ceil(self.precision * _DIGITS_PER_BIT) + 3 - size)
        decimal = round(value, places[bisect_left(places, True, key=rounds_back)])
        return decimal if self.mantissa > 0 else -decimal


def binary_parts(entry: Any) -> tuple[BinaryFloat, ...] | None:
    """A real float as one part and a complex one as two; None for anything else."""
    if is_instance(entry, "mpmath.ctx_iv", "ivmpf", "ivmpc") or (
        isinstance(entry, flint.arb | flint.acb) and not entry.is_exact()
    ):
        raise InputError(
            f"{quoted(entry)} is an interval, whose width would be lost; give its midpoint"
        )
    if isinstance(entry, np.complexfloating | flint.acb) or hasattr(entry, "_mpc_"):
        return _real(entry.real), _real(entry.imag)
    if isinstance(entry, np.floating | flint.arb) or hasattr(entry, "_mpf_"):
        return (_real(entry),)
    if is_sage(entry) and hasattr(entry, "prec") and not entry.parent().is_exact():
        if hasattr(entry, "as_integer_ratio"):
            return (_real(entry),)
        if hasattr(entry, "argument") and hasattr(entry.real(), "as_integer_ratio"):
            return _real(entry.real()), _real(entry.imag())
    return None


def _real(number: Any) -> BinaryFloat:
    precision = _precision(number)
    if number != number or abs(number) == math.inf:
        require_finite(float(number))
    if number == 0 or (hasattr(number, "_mpf_") and not number._mpf_[1]):
        mantissa = exponent = 0
    elif hasattr(number, "_mpf_"):
        sign, size, exponent, _ = number._mpf_
        mantissa = int(-size if sign else size)
    else:
        mantissa, denominator = map(int, number.as_integer_ratio())
        exponent = 1 - denominator.bit_length()
    zeros = max(0, (mantissa & -mantissa).bit_length() - 1)
    mantissa >>= zeros
    return BinaryFloat(mantissa, int(exponent) + zeros, max(precision, mantissa.bit_length()))


def _precision(number: Any) -> int:
    """mpmath and Arb keep it in a context. That may have been lowered since, so it only counts
    for a number that has no more bits."""
    if isinstance(number, np.floating):
        return int(np.finfo(number.dtype).nmant) + 1
    if isinstance(number, flint.arb):
        return int(flint.ctx.prec)
    if is_sage(number):
        return int(number.prec())
    if hasattr(number, "context"):
        return int(number.context.prec)
    return int(getattr(number, "_prec", None) or getattr(number, "precision", DOUBLE_BITS))
