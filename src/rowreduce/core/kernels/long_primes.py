"""Primes past 2^64: a residue number system, and FLINT's products for the very longest."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.kernels.composed import ColumnAtATime
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, compact
from rowreduce.core.storage.residues import narrowest_type
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import native

_MOST_BITS_IN_RESIDUES = 2560
"""Converting an entry takes time in the square of its length, and GMP's products take less."""

# As in native/long_primes.h.
_TILE_ROWS, _MOST_DEPTH = 4, 128


def long_prime_kernels(prime: int) -> Kernels:
    is_short = prime.bit_length() <= _MOST_BITS_IN_RESIDUES
    return LongPrimeKernels(prime) if is_short else FlintKernels(prime)


class LongPrimeKernels(Kernels):
    """One matrix for each word of the entries, lowest first."""

    dtype = np.dtype(np.uint64)

    def __init__(self, prime: int) -> None:
        self._words = words = -(-prime.bit_length() // 64)
        self.panel_width, self.triangle_size = (16 if words <= 9 else 8), 64
        self.call_size = 2**28 // words
        step = partial(_one_minus_inverse, fmpz(prime))
        self.compiled = native.LongPrimeKernels(words, *_residue_system(prime), step)

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        self.compiled.subtract_product(target, left[..., compact(columns)], right)

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        return self.compiled.factor_panel(matrix, top, left, width, row_order, pivots)

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        self.compiled.solve_triangle(rows[..., compact(columns)], upper, cells)

    def negated(self, cells: Array) -> Array:
        row, one = cells.reshape(self._words, 1, -1), np.zeros((self._words, 1, 1), self.dtype)
        one[0] = 1
        result = np.zeros(row.shape, self.dtype)
        self.compiled.subtract_product(result, one, row)
        return result.reshape(cells.shape)

    def zeros(self, height: int, width: int) -> Array:
        require_dense_fits((height, width), 8 * self._words)
        return np.zeros((self._words, height, width), self.dtype)

    def encode(self, stored: Array) -> Array:
        cells = self.zeros(*stored.shape)
        native.split_words(stored.ravel().tolist(), cells.reshape(self._words, -1))
        return cells

    copy_of = encode

    def decode(self, cells: Array) -> Array:
        if cells.size < 2**12:
            return object_array(native.join_words(cells.reshape(self._words, -1)), cells.shape[1:])
        integers, is_nonzero = np.zeros(cells.shape[1:], object), cells.any(axis=0)
        integers[is_nonzero] = object_array(native.join_words(cells[:, is_nonzero]), (-1,))
        return integers

    def set_ones(self, cells: Array, rows: Array, columns: Array) -> None:
        cells[0, rows, columns] = 1


def _one_minus_inverse(prime: Any, entry: bytes) -> bytes:
    inverse = pow(fmpz(int.from_bytes(entry, "little")), -1, prime)
    return int((1 - inverse) % prime).to_bytes(len(entry), "little")


def _residue_system(prime: int) -> tuple[int, Array, Array, Array, Array, Array]:
    """The length b of a limb, and the tables of native/kernels/long_prime_product.h.

    The product M of the moduli m is over four times any dot product x. With y ≡ x (M/m)⁻¹ mod m,

        x = Σ y M/m − w M,   where w is the integer nearest to Σ y/m.

    `to_residues` holds 2^(b l) mod m, and `to_scaled_residues` the same times (M/m)⁻¹, so that a
    product of residues is y. `to_limbs` holds M/m mod p in limbs, then its ratio to p, then 1/m.
    `corrections` holds M mod p likewise, p in limbs, and the ratio of each limb's place to p.

    Every sum is exact. Residues are below 2^23 in size, so 128 of their products stay below 2^53,
    and b keeps the two sums of residues times limbs below 2^50 each.
    """
    moduli, whole, candidates = [], 1, primes_below(2**24 - 2**12)
    while whole <= 4 * _MOST_DEPTH * prime**2:
        moduli.append(next(candidates))
        whole *= moduli[-1]
    bits = 50 - 23 - math.ceil(math.log2(len(moduli) + 2))
    count = -(-prime.bit_length() // bits)

    def limbs(number: int) -> list[float]:
        return [number >> bits * place & (1 << bits) - 1 for place in range(count)]

    def with_ratio(number: int) -> list[float]:
        return [*limbs(number % prime), number % prime / prime]

    column = np.array(moduli)
    powers = [np.ones_like(column)]
    for _ in range(count - 1):
        powers.append((powers[-1] << bits) % column)
    inverses = [pow(whole // m, -1, m) for m in moduli]
    places = [(1 << bits * place) / prime for place in range(count)]
    return (
        bits,
        _table([column, 1 / column]),
        _table((np.array(powers) + column // 2) % column - column // 2),
        _table((np.array(powers) * inverses + column // 2) % column - column // 2),
        _table([[*with_ratio(whole // m), 1 / m] for m in moduli]),
        _table([[*with_ratio(whole), 0], [*limbs(prime), 0, 0], [*places, 0, 0]]),
    )


def _table(rows: Any) -> Array:
    table = np.array(rows, float)
    return np.pad(table, ((0, 0), (0, -table.shape[1] % _TILE_ROWS)))


def primes_below(limit: int) -> Iterator[int]:
    return (n for n in range(limit - 2 | 1, 2, -2) if fmpz(n).is_prime())


class FlintKernels(ColumnAtATime):
    """Cells hold FLINT's integers."""

    dtype = np.dtype(object)

    def __init__(self, prime: int) -> None:
        self._prime, self._stored_type = fmpz(prime), narrowest_type(prime)
        self.call_size = max(2**4, min(2**25, 2**40 // prime.bit_length() ** 2))

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        a, b = (fmpz_mat(*x.shape, x.ravel().tolist()) for x in (left[:, columns], right))
        target[...] = (target - object_array((a * b).entries(), target.shape)) % self._prime

    def one_minus_inverse(self, entry: Array) -> Array:
        return object_array([(1 - pow(fmpz(entry.item()), -1, self._prime)) % self._prime], (1, 1))

    def negated(self, cells: Array) -> Array:
        negatives: Array = -cells % self._prime
        return negatives

    def encode(self, stored: Array) -> Array:
        return object_array(map(fmpz, stored.ravel().tolist()), stored.shape)

    copy_of = encode

    def decode(self, cells: Array) -> Array:
        return np.fromiter(map(int, cells.flat), self._stored_type).reshape(cells.shape)
