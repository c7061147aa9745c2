"""An integer determinant from a divisor, and residues of the quotient up to a bound.

Abbott, Bronstein and Mulders, "Fast deterministic computation of determinants of dense matrices"
(1999). The denominator of a solution is such a divisor, and usually leaves only a few bits.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
from flint import fmpz

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.forking import blas_product, turn
from rowreduce.core.kernels.long_primes import primes_below
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import largest_size, to_flint
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.rational.digits import centre, to_limbs
from rowreduce.engines.rational.lifting import Lifter
from rowreduce.support.errors import LimitError
from rowreduce.support.notify import report_progress

_LEAST_SIDE_TO_ORTHOGONALIZE = 32


def minor_bits(square: Array) -> float:
    """More than log2 |det|, by Hadamard's bound on the rows or on the columns."""
    squares = square * square if square.dtype.hasobject else np.square(square, dtype=float)
    return 1 + min(  # the extra bit covers all rounding
        sum(map(math.log2, map(int, np.maximum(squares.sum(axis), 1).tolist()))) / 2
        for axis in (0, 1)
    )


def determinant_of_long_entries(integers: Array, bits: int) -> Any:
    """FLINT's primes are longer, which makes it quicker while its one call takes under a second."""
    size = len(integers)
    nanoseconds = minor_bits(integers) / 60 * size**2 * (1.5 * size + 60 + bits / 8)
    return (
        to_flint(integers).det()
        if nanoseconds < 9e8
        else determinant_given_divisor(integers, fmpz(1))
    )


def determinant_bits(square: Array) -> float:
    """More than log2 |det|, and for a well-conditioned matrix of short integers by little.

    Hadamard's bound is tight for orthogonal rows. Floats find a triangular W that makes them nearly
    so; W is rounded to integers, W A is formed exactly, and det A = det(W A) / ∏ W[i, i].
    """
    hadamard = minor_bits(square)
    if square.dtype.hasobject or len(square) < _LEAST_SIDE_TO_ORTHOGONALIZE:
        return hadamard
    matrix = square.astype(float)
    largest_weight = 2**52 // np.abs(matrix).sum(axis=0).max(initial=1)
    with turn.lock, np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        weights = _lower_inverse(np.linalg.cholesky(matrix @ matrix.T))
        weights = np.rint(weights * (largest_weight / np.abs(weights).max(axis=1, keepdims=True)))
        if np.isfinite(weights).all() and (diagonal := np.abs(weights.diagonal())).all():
            return min(hadamard, minor_bits(weights @ matrix) - float(np.log2(diagonal).sum()))
    return hadamard


def _lower_inverse(triangle: Array) -> Array:
    half = len(triangle) // 2
    if half < 32:
        return np.tril(np.linalg.inv(triangle))
    first, second = _lower_inverse(triangle[:half, :half]), _lower_inverse(triangle[half:, half:])
    corner = -second @ triangle[half:, :half] @ first
    return np.block([[first, np.zeros(corner.T.shape)], [corner, second]])


def determinant_by_lifting(integers: Array, lifter: Lifter, residue: Any) -> Any:
    """For an invertible matrix, its lifter, and its determinant modulo the lifter's prime."""
    weights, column = np.random.default_rng(0).integers(-99, 100, (2, len(integers)))
    bits = determinant_bits(integers)
    # By Cramer's rule the numerator is a determinant too, of the matrix with a border.
    bordered = np.block([[integers, column[:, None]], [weights, 0]])
    bounds = math.ceil(minor_bits(bordered)), math.ceil(bits)
    divisor = lifter.denominator(weights, column[:, None], bounds)
    return _from_residues(divisor, bits, chain([residue], _residues(integers)))


def determinant_given_divisor(integers: Array, divisor: Any, bits: float | None = None) -> Any:
    """`bits` is `determinant_bits`, if that is known."""
    return _from_residues(divisor, bits or determinant_bits(integers), _residues(integers))


def _from_residues(divisor: Any, bits: float, residues: Iterable[Any]) -> Any:
    """By Chinese remaindering of the quotient."""
    needed_bits = bits - divisor.bit_length() + 3
    quotient, modulus = fmpz(0), fmpz(1)
    for residue in residues:
        prime = residue.modulus()
        if divisor % prime == 0 or modulus % prime == 0:
            continue
        quotient += modulus * int((residue / divisor - quotient) / modulus)
        modulus *= prime
        if modulus.bit_length() > needed_bits:
            return divisor * (quotient - modulus if 2 * quotient > modulus else quotient)
        report_progress("determinant", modulus.bit_length() / needed_bits)
    raise LimitError("the determinant is too long for the primes that the kernels can use")


def _residues(integers: Array) -> Iterator[Any]:
    """The determinant modulo one prime after another."""
    limbs = to_limbs(integers, largest_size(integers).bit_length()).reshape(-1, integers.size)
    for prime in primes_below(min(2**24, 2**37 // len(limbs))):  # so that sums stay below 2^53
        powers = [1]
        for _ in range(len(limbs) - 1):
            powers.append((powers[-1] << 16) % prime)
        residues = centre(blas_product(np.array(powers, dtype=float), limbs), prime)
        residues += prime * (residues < 0)
        reduced = PrimeField(prime).of_integers(residues.reshape(integers.shape))
        yield PLEElimination(reduced).determinant()
