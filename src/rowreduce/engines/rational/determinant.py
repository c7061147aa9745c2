"""An integer determinant from its residues, as many as Hadamard's bound asks for."""

import math
from typing import Any

import numpy as np
from flint import fmpz

from rowreduce.core.errors import LimitError
from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.notify import report_progress
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import largest_size
from rowreduce.engines.blocked import BlockedElimination
from rowreduce.engines.rational.digits import centre, to_digits
from rowreduce.engines.rational.lifting import lifting_primes


def minor_bits(square: Array) -> float:
    """More than log2 |det|, by the product of the rows' lengths or the columns'."""
    squares = square * square if square.dtype.hasobject else np.square(square, dtype=float)
    return 1 + min(  # the extra bit covers all rounding
        sum(math.log2(max(1, int(total))) for total in squares.sum(axis).tolist()) / 2
        for axis in (0, 1)
    )


def determinant_given_divisor(integers: Array, divisor: Any) -> Any:
    needed_bits = minor_bits(integers) - divisor.bit_length() + 3
    primes = lifting_primes(1, largest_size(integers).bit_length())
    base = next(primes)
    digits = to_digits(integers, base).reshape(-1, integers.size)
    quotient, modulus = fmpz(0), fmpz(1)
    for prime in primes:
        if divisor % prime == 0:
            continue
        powers = np.array([pow(base, i, prime) for i in range(len(digits))], dtype=float)
        residues = centre(centre(powers, prime) @ digits, prime)
        residues += prime * (residues < 0)
        reduced = PrimeField(prime).of_integers(residues.reshape(integers.shape))
        wanted = BlockedElimination(reduced).determinant() / divisor
        quotient += modulus * int((wanted - quotient) / modulus)
        modulus *= prime
        if modulus.bit_length() > needed_bits:
            return divisor * (quotient - modulus if 2 * quotient > modulus else quotient)
        report_progress("determinant", modulus.bit_length() / needed_bits)
    raise LimitError("the determinant is too long for the primes that the kernels can use")
