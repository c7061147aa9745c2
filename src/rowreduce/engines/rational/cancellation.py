"""A solution X = N / d of A X = B in lowest terms, from one row and one column of it.

With D = det A, every 2×2 minor of X is an integer over D (Sylvester's identity), so

    D (N[i, j] N[0, 0] − N[i, 0] N[0, j]) ≡ 0   modulo d².

A prime of d that does not divide D / gcd(D, d) therefore divides N[i, j] only if it divides
N[i, 0] N[0, j]. The few primes that remain are all that any entry can cancel.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self, cast

import numpy as np
from flint import fmpz

from rowreduce.core.storage.base import ALL, Array, Block, Selection, Storage
from rowreduce.core.storage.lowest_terms import cancelled, shared_with_product
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.engines.rational.determinant import determinant_bits, determinant_given_divisor

_LEAST_SIDE, _LEAST_BITS = 32, 1024
_MOST_BITS_LEFT_TO_PRIMES = 100
_LEAST_ENTRIES = 2**12
"""Fewer do not repay the determinant."""


class SolutionStorage(RationalStorage):
    """Entries that are those of one solution up to sign, or integers over 1.

    Whatever else is made from it is a plain `RationalStorage`.
    """

    def __init__(self, plain: RationalStorage, cancellable: Callable[[], int | None]) -> None:
        super().__init__(plain.field, plain.numerators, plain.denominators)
        self._cancellable = cancellable

    @classmethod
    def of(cls, solution: RationalStorage, square: Array) -> RationalStorage:
        """For the solution of an integer system with this matrix."""
        numerators, denominator = solution.numerators, solution.denominators[0, 0]
        is_long = denominator.bit_length() >= _LEAST_BITS and solution.denominators.size == 1
        if not is_long or min(solution.shape) < _LEAST_SIDE or square.dtype.hasobject:
            return solution
        border = [*numerators[0].tolist(), *numerators[1:, 0].tolist()]
        return cls(solution, partial(_cancellable, square, border, denominator))

    @staticmethod
    def kept(assembled: Storage, blocks: Sequence[Block]) -> Storage:
        """A solution among zeros and ones is still one."""
        if len(blocks) == 1 and isinstance(part := blocks[0].storage, SolutionStorage):
            return part._holding(cast(RationalStorage, assembled))
        return assembled

    def _holding(self, plain: RationalStorage) -> Self:
        return type(self)(plain, self._cancellable)

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> Self:
        return self._holding(super().take(rows, columns))

    def transposed(self) -> Self:
        return self._holding(super().transposed())

    def negated(self) -> Self:
        return self._holding(super().negated())

    def columns_divided(self, divisors: Array) -> RationalStorage:
        return self if (divisors == 1).all() else super().columns_divided(divisors)

    def tolist(self) -> list[list[Any]]:
        if self.nonzero_count() < _LEAST_ENTRIES or (cancellable := self._cancellable()) is None:
            return super().tolist()
        denominators = np.broadcast_to(self.denominators, self.shape)
        return cancelled(self.numerators.tolist(), denominators.tolist(), cancellable)


def _cancellable(square: Array, border: list[Any], denominator: Any) -> int | None:
    """A short multiple of every gcd(N[i, j], d) with N[i, j] ≠ 0, or None."""
    primes = shared_with_product(border, denominator)
    if 4 * primes.bit_length() > denominator.bit_length():
        return None
    divisor = denominator // math.gcd(int(primes), *map(int, border))  # a denominator divides D
    if (bits := determinant_bits(square)) > divisor.bit_length() + _MOST_BITS_LEFT_TO_PRIMES:
        return None
    determinant = determinant_given_divisor(square, divisor, bits)
    primes *= determinant // determinant.gcd(denominator)
    part = fmpz(1)
    while (more := (denominator // part).gcd(primes)) > 1:
        part *= more
    return int(part)
