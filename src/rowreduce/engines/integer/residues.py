"""Arithmetic modulo any n, on scalars and on arrays, without the factors of n."""

from collections.abc import Sequence
from math import gcd

import numpy as np
from flint import fmpz

from rowreduce.core.kernels import prime_kernels
from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.rational import integer_product, narrowed
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import HAS_KERNELS, native, note_large_work

LARGEST_WORD_MODULUS = 2**64
_LEAST_SIDE_OF_A_BLOCK = 16
_PRODUCTS_IN_ONE_CALL = 2**27


def coprime_part(n: int, other: int) -> int:
    """The largest divisor of n that shares no prime with `other`."""
    return n // gcd(n, pow(other, n.bit_length(), n))


def stabilizer(a: int, b: int, n: int) -> int:
    """A c with gcd(a + c·b, n) = gcd(a, b, n)."""
    shared = gcd(a, b, n)
    return 1 if gcd(a + b, n) == shared else coprime_part(n // shared, a // shared)


def normalizing_unit(a: int, n: int) -> int:
    """A unit u with u·a ≡ gcd(a, n), for a ≢ 0."""
    shared = gcd(a, n)
    cofactor = n // shared
    inverse = int(pow(fmpz(a // shared), -1, cofactor))
    if gcd(inverse, shared) == 1:
        return inverse
    return (inverse + stabilizer(inverse, cofactor, n) * cofactor) % n


def generating_combination(entries: Sequence[int], n: int) -> dict[int, int]:
    """Weights by position, 1 on the first entry, whose sum has the gcd with n that all have."""
    weights, total = {0: 1}, int(entries[0])
    reached = gcd(total, n)
    for i, entry in enumerate(map(int, entries)):
        if entry % reached:
            weights[i] = stabilizer(total, entry, n)
            total = (total + weights[i] * entry) % n
            reached = gcd(total, n)
    return weights


class Residues:
    """Arrays of residues in 0..n − 1: uint64 for n up to 2^64, and objects beyond."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus
        self.dtype = np.dtype(np.uint64 if modulus <= LARGEST_WORD_MODULUS else object)

    def zeros(self, shape: Shape) -> Array:
        require_dense_fits(shape, 8)
        return np.zeros(shape, self.dtype)

    def encode(self, integers: Array) -> Array:
        wide = integers if self.modulus < 2**63 else integers.astype(object)
        modulus = fmpz(self.modulus) if self.dtype.hasobject else self.modulus
        residues: Array = (wide % modulus).astype(self.dtype, order="C", copy=False)
        return residues

    def decode(self, residues: Array) -> Array:
        fits = not residues.dtype.hasobject and int(residues.max(initial=0)) < 2**62
        return residues.astype(np.int64) if fits else narrowed(residues.astype(object))

    def combination(self, weights: Sequence[int], rows: Array) -> Array:
        """Σ weights[i] · rows[i], as one row."""
        total = np.zeros((1, rows.shape[1]), self.dtype)
        self.subtract_product(
            total, np.array([[-x % self.modulus for x in weights]], self.dtype), rows
        )
        return total

    def subtract_product(self, target: Array, left: Array, right: Array) -> None:
        """target −= left · right, in calls short enough to be interrupted."""
        n = self.modulus
        if not (target.size and right.size):
            return
        is_block = min(len(left), *right.shape) >= _LEAST_SIDE_OF_A_BLOCK
        if self.dtype.hasobject or not (HAS_KERNELS or n < 2**32):
            left, right = left.astype(object, copy=False), right.astype(object, copy=False)
            product = integer_product(left, right) if is_block else left @ right
            target[...] = (target - product) % fmpz(n)
        elif not HAS_KERNELS or (is_block and (n < 2**32 or n % 2)):
            note_large_work(target.size * len(right))
            kernels = prime_kernels(n)  # their products never divide modulo n
            result, left, right = (x.astype(kernels.dtype, "C") for x in (target, left, right))
            kernels.subtract_product(result, left, np.arange(len(right)), right)
            target[...] = result
        else:
            step = max(1, _PRODUCTS_IN_ONE_CALL // right.size)
            for top in range(0, len(left), step):
                rows = slice(top, top + step)
                native.subtract_product_modulo(target[rows], left[rows], right, n % 2**64)
