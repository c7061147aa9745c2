"""Dixon's p-adic lifting: an integer system solved one base-p digit at a time.

Dixon, "Exact solution of linear equations using p-adic expansions" (1982).

Each step finds the digit x = A⁻¹ R mod p and leaves the residual R ← (R − A x) / p. Both are
products of doubles that stay below 2^53, so they are exact; long entries are split into digits.

A random combination of the solution is lifted first, until it shows its denominator d. Then d·B is
lifted until the residual is zero, and that is the proof: it says that A N = d B in the integers.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from flint import fmpz, fmpz_poly

from rowreduce.core.forking import blas_product
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.rational import integer_product, largest_size, narrowed
from rowreduce.engines.rational.digits import centre, from_digits, to_digits
from rowreduce.engines.rational.numeric import NumericLifter
from rowreduce.engines.rational.reconstruction import common_denominator, reconstruct
from rowreduce.support.machine import HAS_KERNELS, native
from rowreduce.support.notify import report_progress

_RESIDUALS_AT_A_TIME = 2**17
_SPARE_BITS = 32
_DIGITS_THAT_REPAY_AN_INVERSE = 16  # for each row
# A random combination loses a prime q of the denominator one time in q. Allowing for the small
# primes costs three more digits, and spares most second attempts.
_OFTEN_LOST = 2**8 * 3**5 * 5**3 * 7**2 * 11**2 * 13 * 17 * 19 * 23 * 29 * 31

Digit: TypeAlias = tuple[Array, Callable[[], bool]]
"""One digit of every unknown, and a test of whether nothing remains to be lifted."""


class NoSolution(Exception):
    """The rows beyond the square block are not satisfied."""


def lifting_primes(terms: int, bits: int) -> Iterator[int]:
    """Primes, largest first, that keep lifting exact for rows of this many such entries."""
    for size in range(24, 7, -1):
        # A residual digit collects up to 2 · terms · digits products of size about p²/4.
        digits = (bits + 1) // (size - 1) + 1
        limit = min(2**size, math.isqrt(2**53 // (terms * digits + 1) * 19 // 10))
        for candidate in range(limit - 1 | 1, 2 ** (size - 1), -2):
            if fmpz(candidate).is_prime():
                yield candidate


class IntegerSystem(NamedTuple):
    """A matrix A whose top square is invertible modulo the prime."""

    shape: Shape
    planes: int
    """How many digits its entries have."""
    terms: int
    """At least the number of entries in any row."""
    times_digits: Callable[[Array], Array]
    """Multiplies by A's digit planes, one on top of the other."""
    times_inverse: Callable[[Array], Array]
    minor_bits: float
    """About the size of the square's determinant; it guides the search and proves nothing."""
    integers: Array | None = None
    """A itself, if it is dense."""

    @classmethod
    def dense(cls, integers: Array, inverse: Array, prime: int, minor_bits: float) -> Self:
        digits, (height, side) = to_digits(integers, prime), integers.shape
        times_digits = _multiplier(digits.reshape(-1, side))
        times_inverse = _multiplier(centre(inverse.astype(float), prime))
        return cls(
            (height, side), len(digits), side, times_digits, times_inverse, minor_bits, integers
        )


class Lifter:
    def __init__(self, system: IntegerSystem, prime: int) -> None:
        self._system = system
        self._prime = prime
        self._random = np.random.default_rng(prime)

    def solve(self, columns: Array) -> tuple[Array, Array]:
        """X with A X = columns, as numerators and a row of denominators; or NoSolution."""
        system, width = self._system, columns.shape[1]
        least, denominator, steps = self._probe(columns, fmpz(1), 1)
        repays = steps * width >= _DIGITS_THAT_REPAY_AN_INVERSE * system.shape[1]
        numeric = repays and system.integers is not None and NumericLifter.of(system.integers)
        step = max(16, _RESIDUALS_AT_A_TIME // (system.planes * len(columns)))
        parts: list[Array] = []
        denominators: list[Any] = []
        for part in np.array_split(columns, -(-width // step), axis=1):
            progress = (len(denominators) / width, part.shape[1] / width)
            if numeric and (solved := numeric.solve(part, least, progress)):
                numerators, least = solved
                parts.append(numerators)
                denominators += [least] * part.shape[1]
                continue
            while (found := self._integer_solution(part, denominator, steps, progress)) is None:
                least, denominator, steps = self._probe(part, denominator, steps + steps // 8 + 2)
            parts.append(found)
            denominators += [denominator] * part.shape[1]
        is_shared = denominators.count(denominators[0]) == width
        return np.hstack(parts), object_array(
            denominators[:1] if is_shared else denominators, (1, -1)
        )

    def denominator(self, weights: Array, column: Array, bits: tuple[int, int]) -> Any:
        """Of weights · A⁻¹ · column, given bounds on the bits of its numerator and denominator."""
        steps = math.ceil((sum(bits) + 2) / math.log2(self._prime))
        (residue,) = self._projected(weights[None], self._lift(column, fmpz(1)), steps)
        return reconstruct(residue, fmpz(self._prime) ** steps, *bits)[1]

    def _projected(self, weights: Array, lifted: Iterator[Digit], steps: int) -> Array:
        """The weights times the number that the next digits of one column make."""
        digits = np.hstack([digit for digit, _ in islice(lifted, steps)])
        rows = (weights @ digits.astype(np.int64)).tolist()
        return object_array((fmpz_poly(row)(self._prime) for row in rows), (-1,))

    def _probe(self, columns: Array, known: Any, least_steps: int) -> tuple[Any, Any, int]:
        """A random combination's denominator; a likely one for all; the numerators' likely digits.

        The second is a multiple of `known`.
        """
        prime, side, minor_bits = self._prime, self._system.shape[1], self._system.minor_bits
        if (width := columns.shape[1]) > 1:
            columns = integer_product(columns, self._random.integers(1, 2**10, (width, 1)))
        weights = self._random.integers(1, 2**10, (3, side))
        longer_by = max(0, largest_size(columns).bit_length() - minor_bits / side)
        enough = math.ceil((2 * (minor_bits + longer_by + 24) + _SPARE_BITS) / math.log2(prime))
        lifted = self._lift(columns, fmpz(1))
        sums, modulus, done = np.zeros(3, object), fmpz(1), 0
        while not (denominator := done and common_denominator(sums, modulus, _SPARE_BITS)):
            steps = max(6, 2 * done if done < 100 else done * 3 // 2)
            steps = max(least_steps, enough if done < enough < steps * 4 // 3 else steps)
            sums += self._projected(weights, lifted, steps - done) * modulus
            modulus, done = fmpz(prime) ** steps, steps
        numerators = (sums * denominator + modulus // 2) % modulus - modulus // 2
        failure_costs = denominator > _OFTEN_LOST or least_steps > 1
        wanted = known.lcm(denominator * (_OFTEN_LOST if failure_costs else 1))
        bits = (largest_size(numerators) * wanted // denominator).bit_length()
        return denominator, wanted, max(least_steps, math.ceil(bits / math.log2(prime)))

    def _integer_solution(
        self, columns: Array, denominator: Any, likely_steps: int, progress: tuple[float, float]
    ) -> Array | None:
        """The N with A N = denominator · columns, if one shows within about that many digits."""
        most_steps = likely_steps + self._system.planes + 4
        digits = np.empty((most_steps, self._system.shape[1], columns.shape[1]), np.float32)
        lifted = islice(self._lift(columns, denominator), most_steps)
        for step, (digit, is_last) in enumerate(lifted):
            digits[step] = digit
            report_progress("lifting", progress[0] + progress[1] * step / most_steps)
            if is_last():
                return from_digits(digits[: step + 1], self._prime)
        return None

    def _lift(self, columns: Array, multiple: Any) -> Iterator[Digit]:
        """The digits of A⁻¹ · multiple · columns."""
        prime, system = self._prime, self._system
        planes, (height, side) = system.planes, system.shape
        feed = self._right_hand_digits(columns, multiple)
        residual = np.zeros((planes, *columns.shape))  # its value is Σ residual[j] · p^j
        incoming = next(feed, None)

        def is_last() -> bool:
            return incoming is None and not residual[:, :1].any() and not residual.any()

        while True:
            if incoming is not None:
                residual[0] += incoming
                incoming = next(feed, None)
            digit = centre(system.times_inverse(centre(residual[0, :side], prime)), prime)
            product = system.times_digits(digit).reshape(residual.shape)
            carry = residual[0] - product[0]
            if height > side and centre(carry[side:], prime).any():
                raise NoSolution
            carry /= prime
            if planes == 1:
                residual = carry[None]
            else:
                np.subtract(residual[1:], product[1:], out=product[1:])
                residual[:-1], residual[-1] = product[1:], 0
                residual[0] += carry
            yield digit, is_last

    def _right_hand_digits(self, columns: Array, multiple: Any) -> Iterator[Array]:
        """multiple · columns, power by power of p, as a convolution of their digits."""
        prime, most_terms = self._prime, self._system.planes * self._system.terms
        digits = to_digits(columns, prime)
        if len(digits) > most_terms and multiple != 1:  # the sums would pass 2^53
            digits, multiple = to_digits(narrowed(columns.astype(object) * multiple), prime), 1
        factors = to_digits(object_array([multiple], (1,)), prime)[::-1, 0]
        flat, last = digits.reshape(len(digits), -1), len(factors) - 1
        for power in range(last + len(digits)):
            first, stop = max(0, power - last), min(power + 1, len(digits))
            matching = factors[last - power + first : last - power + stop]
            if stop - first == 1:
                yield digits[first] * matching[0]
            else:
                yield blas_product(matching.copy(), flat[first:stop]).reshape(columns.shape)


def _multiplier(matrix: Array) -> Callable[[Array], Array]:
    """Multiplies by a matrix of small integers. One column is quickest on a narrow copy."""
    if not HAS_KERNELS:
        return partial(blas_product, matrix)
    dtype = np.int8 if largest_size(matrix) < 2**7 else np.int32
    width = matrix.shape[1]
    narrow = np.zeros((len(matrix), -(-width // 64) * 64), dtype)  # whole vectors are quicker
    narrow[:, :width], column = matrix, np.zeros(narrow.shape[1])

    def multiply(columns: Array) -> Array:
        if columns.shape[1] > 1:
            return blas_product(matrix, columns)
        column[:width], product = columns[:, 0], np.empty((len(matrix), 1))
        native.multiply_vector(narrow, column, product[:, 0])
        return product

    return multiply
