"""Arrays of long integers to and from their digits in an odd base p, taken in −p/2..p/2."""

from typing import Any, cast

import numpy as np
from flint import fmpz

from rowreduce.core.forking import blas_product
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import largest_size, narrowed
from rowreduce.support.machine import HAS_KERNELS, native

_MOST_DIGITS_IN_A_TABLE = 512
_SUMS_AT_A_TIME = 2**19


def to_digits(integers: Array, base: int) -> Array:
    """Doubles, with a new first axis for the digits, lowest first."""
    largest = fmpz(largest_size(integers))
    count = max(1, int(largest.bit_length() / np.log2(base)))
    while fmpz(base) ** count <= 4 * largest:
        count += 1
    if count == 1:
        return integers.astype(np.int64, copy=False).astype(float)[None]
    if 2 < count <= _MOST_DIGITS_IN_A_TABLE and integers.size > 8 * count:
        return _from_limbs(to_limbs(integers, largest.bit_length()), base, count)
    # Adding p/2 to every digit at once makes them the ordinary digits of a positive number.
    offset = fmpz(base) ** count // 2
    shifted = (
        integers.astype(np.int64) + int(offset)
        if offset < 2**61
        else integers.astype(object) + offset
    )
    digits = np.empty((count, *integers.shape))
    _split(shifted, base, digits)
    digits -= base // 2
    return digits


def to_limbs(integers: Array, bits: int) -> Array:
    """Doubles, with a new first axis for 16-bit limbs, lowest first. The last holds the sign."""
    count = bits // 16 + 1
    if integers.dtype.hasobject or count > 4:
        data = b"".join([int(x).to_bytes(2 * count, "little", signed=True) for x in integers.flat])
        unsigned = np.frombuffer(data, np.uint16).reshape(-1, count)
    else:
        unsigned = integers.astype(np.int64).reshape(-1, 1).view(np.uint16)[:, :count]
    limbs = unsigned.T.astype(float, order="C")
    limbs[-1] -= 2**16 * (limbs[-1] >= 2**15)
    return limbs.reshape(count, *integers.shape)


def _from_limbs(limbs: Array, base: int, count: int) -> Array:
    """One matrix product with the digits of the powers of 2^16, then the carries."""
    modulus = fmpz(base) ** count
    powers = object_array(((fmpz(1) << 16 * j) % modulus for j in range(len(limbs))), (-1,))
    table = np.empty((count, len(limbs)))
    _split(powers, base, table)
    digits, carry = blas_product(table, limbs.reshape(len(limbs), -1)), 0.0
    for digit in digits:
        total = digit + carry
        digit[...] = centre(total, base)
        carry = (total - digit) / base
    return digits.reshape(count, *limbs.shape[1:])


def _split(integers: Array, base: int, digits: Array) -> None:
    if len(digits) == 1:
        digits[0] = integers.astype(np.int64)
        return
    half = len(digits) // 2
    unit: Any = fmpz(base) ** half
    if len(digits) * base.bit_length() < 63:
        integers, unit = integers.astype(np.int64), int(unit)
    _split(integers % unit, base, digits[:half])
    _split(integers // unit, base, digits[half:])


def from_digits(digits: Array, base: int) -> Array:
    """The integers Σ digits[i] · base^i, for digits below the base in size."""
    count = len(digits)
    if count <= 2:
        return cast(
            Array, digits[0].astype(np.int64) + base * digits[1:].sum(axis=0).astype(np.int64)
        )
    if count > _MOST_DIGITS_IN_A_TABLE:
        half = count // 2
        low, high = from_digits(digits[:half], base), from_digits(digits[half:], base)
        return cast(Array, high.astype(object) * fmpz(base) ** half + low)
    # One matrix product with the powers of the base in 16-bit limbs, then the carries.
    size = 2 * (count * base.bit_length() // 16 + 3)
    powers, power = bytearray(), 1
    for _ in range(count):
        powers += power.to_bytes(size, "little")
        power *= base
    table = np.frombuffer(powers, np.uint16).reshape(count, -1).astype(float)
    flat, step = digits.reshape(count, -1), max(1, _SUMS_AT_A_TIME // size)
    integers = []
    for first in range(0, flat.shape[1], step):
        sums = blas_product(flat[:, first : first + step].astype(float).T, table)
        integers += join_digits(sums.T, 16)
    return narrowed(object_array(integers, digits.shape[1:]))


def join_digits(digits: Array, bits: int) -> list[int]:
    """For each column, Σ digits[k] · 2^(bits · k), where digits are integers below 2^53 in size."""
    if HAS_KERNELS:
        return native.join_digits(digits, bits)
    sums = digits.astype(np.int64).astype(object)
    while len(sums) > 1:  # neighbours join, which halves the digits and doubles their length
        sums[: len(sums) - 1 : 2] += sums[1::2] << bits
        sums, bits = sums[::2], 2 * bits
    return cast(list[int], sums[0].tolist())


def centre(values: Array, prime: int) -> Array:
    """Integers in doubles, reduced to at most p/2 + 1 in size."""
    if not HAS_KERNELS:
        return cast(Array, values - np.rint(values / prime) * prime)
    centred = np.empty(values.shape)
    native.centre(np.ascontiguousarray(values), prime, centred)
    return centred
