"""An integer determinant from its residues, as many as Hadamard's bound asks for."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpz

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.forking import blas_product
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import largest_size, to_flint
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.rational.digits import centre, to_limbs
from rowreduce.support.errors import LimitError
from rowreduce.support.notify import report_progress


def minor_bits(square: Array) -> float:
    """More than log2 |det|, by the product of the rows' lengths or the columns'."""
    squares = square * square if square.dtype.hasobject else np.square(square, dtype=float)
    return 1 + min(  # the extra bit covers all rounding
        sum(math.log2(max(1, int(total))) for total in squares.sum(axis).tolist()) / 2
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


def determinant_given_divisor(integers: Array, divisor: Any) -> Any:
    needed_bits = minor_bits(integers) - divisor.bit_length() + 3
    bits = largest_size(integers).bit_length()
    limbs = to_limbs(integers, bits).reshape(-1, integers.size)
    quotient, modulus = fmpz(0), fmpz(1)
    for prime in _primes_below(min(2**24, 2**37 // len(limbs))):  # so that sums stay below 2^53
        if divisor % prime == 0:
            continue
        powers = [1]
        for _ in range(len(limbs) - 1):
            powers.append((powers[-1] << 16) % prime)
        residues = centre(blas_product(np.array(powers, dtype=float), limbs), prime)
        residues += prime * (residues < 0)
        reduced = PrimeField(prime).of_integers(residues.reshape(integers.shape))
        wanted = PLEElimination(reduced).determinant() / divisor
        quotient += modulus * int((wanted - quotient) / modulus)
        modulus *= prime
        if modulus.bit_length() > needed_bits:
            return divisor * (quotient - modulus if 2 * quotient > modulus else quotient)
        report_progress("determinant", modulus.bit_length() / needed_bits)
    raise LimitError("the determinant is too long for the primes that the kernels can use")


def _primes_below(limit: int) -> Iterator[int]:
    return (n for n in range(limit - 2 | 1, 2, -2) if fmpz(n).is_prime())
