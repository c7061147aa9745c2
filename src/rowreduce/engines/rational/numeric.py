"""Numeric-symbolic lifting, for a well-conditioned matrix of short integers.

Wan, "An algorithm to solve integer linear systems exactly using numerical methods" (2006). Given a
denominator d, the numerators N = A⁻¹ d B come by long division in base 2^k, highest digit first:

    T = 2^k R + (next digit of d) · B,    x = round(C T),    R ← T − A x,    with C ≈ A⁻¹ in floats.

Whatever C is, A N + R = d B holds as long as the integers stay below 2^53, which each step checks.
So R = 0 at the end is a proof. The digits are longer than p-adic ones, and are already binary.
"""

import math
from fractions import Fraction
from typing import Any, Self

import numpy as np

from rowreduce.core.forking import blas_product, turn
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import narrowed
from rowreduce.engines.rational.digits import join_digits
from rowreduce.support.notify import report_progress

_EXACT = 2.0**52
_LEAST_BITS = 18
"""Shorter digits would lose to p-adic lifting."""
_MOST_LOST = 2**12
"""The largest factor of the denominator that is recovered from the last remainder."""


class NumericLifter:
    def __init__(self, matrix: Array, inverse: Array, accurate_bits: float) -> None:
        self._matrix, self._inverse, self._accurate_bits = matrix, inverse, accurate_bits
        self._norm = max(_row_sum_norm(matrix), _MOST_LOST)  # digits are multiplied by both

    @classmethod
    def of(cls, integers: Array) -> Self | None:
        """For a matrix whose top square is invertible; None if doubles would not do."""
        if integers.dtype.hasobject:
            return None
        matrix, side = integers.astype(float), integers.shape[1]
        if _row_sum_norm(matrix) * 2**_LEAST_BITS > _EXACT:
            return None
        try:
            with turn.lock, np.errstate(all="ignore"):
                inverse = np.linalg.inv(matrix[:side])
                error = _row_sum_norm(inverse @ matrix[:side] - np.eye(side))
        except np.linalg.LinAlgError:
            return None
        if not error < 2.0 ** -(_LEAST_BITS + 2):
            return None
        return cls(matrix, inverse, -math.log2(error + 1 / _EXACT) - 2)

    def solve(
        self, columns: Array, denominator: Any, progress: tuple[float, float]
    ) -> tuple[Array, Any] | None:
        """N, and a small multiple d of the denominator, with A N = d · columns; or None."""
        if columns.dtype.hasobject:
            return None
        given, side = columns.astype(float), len(self._inverse)
        largest = max(_size(given), self._norm * _size(blas_product(self._inverse, given[:side])))
        bits = math.floor(min(self._accurate_bits, math.log2(_EXACT / (largest + self._norm))))
        if bits < _LEAST_BITS:
            return None
        whole, count = int(denominator), -(-denominator.bit_length() // bits)
        digits, remainder = np.empty((count, side, given.shape[1])), np.zeros(given.shape)
        for place in reversed(range(count)):
            remainder *= 2.0**bits
            remainder += given * (whole >> bits * place & (1 << bits) - 1)
            if not self._divide(remainder, digits[place]):
                return None
            report_progress("lifting", progress[0] + progress[1] * (1 - place / count))
        lost, rest = self._lost_factor(remainder), np.empty(digits.shape[1:])
        remainder *= lost
        if not self._divide(remainder, rest) or remainder.any():
            return None
        if lost > 1:
            digits *= lost
        digits[0] += rest
        numerators = object_array(join_digits(digits.reshape(count, -1), bits), rest.shape)
        return narrowed(numerators), denominator * lost

    def _divide(self, remainder: Array, quotient: Array) -> bool:
        """Leaves the remainder in place of the dividend. False if that might not be exact."""
        np.rint(blas_product(self._inverse, remainder[: len(quotient)]), out=quotient)
        if not (_size(remainder) < _EXACT and _size(quotient) * self._norm < _EXACT):
            return False
        remainder -= blas_product(self._matrix, quotient)
        return True

    def _lost_factor(self, remainder: Array) -> int:
        """The likely denominator of A⁻¹ R: what a random combination's denominator lacked."""
        fractions, factor = blas_product(self._inverse, remainder[: len(self._inverse)]), 1
        while factor < _MOST_LOST:
            worst = _size(fractions * factor - np.rint(fractions * factor))
            if (more := Fraction(worst).limit_denominator(_MOST_LOST // factor).denominator) == 1:
                break
            factor *= more
        return factor


def _size(values: Array) -> float:
    return float(max(values.max(), -values.min()))


def _row_sum_norm(matrix: Array) -> float:
    return float(np.abs(matrix).sum(axis=1).max())
