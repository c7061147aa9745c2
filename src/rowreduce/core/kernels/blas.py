"""Products modulo a prime below 2^32 by BLAS, for an install without the compiled kernels."""

from typing import Any, cast

import numpy as np

from rowreduce.core.forking import blas_product
from rowreduce.core.kernels.bits import BitKernels
from rowreduce.core.kernels.composed import ColumnAtATime
from rowreduce.core.storage.base import Array, compact
from rowreduce.core.storage.residues import narrowest_type

_DEPTH_BITS = 10


class BlasKernels(ColumnAtATime):
    """The right factor is cut into limbs so short that 2^10 products sum to less than 2^53."""

    call_size = 2**28

    def __init__(self, prime: int) -> None:
        self.prime, self.dtype = prime, narrowest_type(prime)
        self._limb_bits = min(prime.bit_length(), 53 - _DEPTH_BITS - prime.bit_length())

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        prime, bits = self.prime, self._limb_bits
        for first in range(0, len(columns), 2**_DEPTH_BITS):
            part = slice(first, first + 2**_DEPTH_BITS)
            factors = left[:, compact(columns[part])].astype(float)
            total: Any = 0
            for shift in reversed(range(0, prime.bit_length(), bits)):  # Horner's rule
                limbs = (right[part].astype(np.int64) >> shift & (1 << bits) - 1).astype(float)
                total = (total % prime << bits) + blas_product(factors, limbs).astype(np.int64)
            target[...] = (target - total) % prime

    def one_minus_inverse(self, entry: Array) -> Array:
        return np.array([[(1 - pow(entry.item(), -1, self.prime)) % self.prime]], self.dtype)

    def negated(self, cells: Array) -> Array:
        return cast(Array, (self.prime - cells) * (cells != 0))


class BlasBitKernels(BitKernels):
    """Products are unpacked, a piece at a time. A panel is one word wide."""

    panel_width = triangle_size = 64
    call_size = 2**30

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        for first in range(0, len(columns), 2**20):  # single precision counts exactly to 2^24
            part = slice(first, first + 2**20)
            factors = _bits_at(left, columns[part]).astype(np.float32)
            sums = blas_product(factors, _unpacked(right[part]).astype(np.float32))
            target ^= _packed(sums.astype(np.int32).astype(np.uint8) & 1)

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        words, rank = matrix[:, left // 64], top
        for j in range(width):
            rows = rank + np.flatnonzero(words[rank:] & np.uint64(1 << j))
            if len(rows):
                pair = [rank, rows[0]]
                matrix[pair], row_order[pair] = matrix[pair[::-1]], row_order[pair[::-1]]
                words[rows[1:]] ^= words[rank] & np.uint64((1 << width) - (2 << j))
                pivots[rank], rank = left + j, rank + 1
        return rank - top

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        square = _bits_at(rows, columns)
        square = np.triu(square, 1) if upper else np.tril(square, -1)
        for i in reversed(range(len(square))) if upper else range(len(square)):
            cells[i] ^= np.bitwise_xor.reduce(cells[square[i] != 0], axis=0)

    def take_columns(self, cells: Array, columns: Array) -> Array:
        taken = self.zeros(len(cells), len(columns))
        for rows in _row_ranges(taken):
            taken[rows] = _packed(_bits_at(cells[rows], columns))
        return taken

    def put_columns(self, cells: Array, columns: Array, values: Array) -> None:
        for rows in _row_ranges(cells):
            bits = _unpacked(cells[rows])
            bits[:, compact(columns)] = _unpacked(values[rows])[:, : len(columns)]
            cells[rows] = _packed(bits)

    def transpose(self, cells: Array, target: Array) -> None:
        for word in range(target.shape[1]):
            bits = _unpacked(cells[64 * word : 64 * word + 64])[:, : len(target)]
            target[:, word : word + 1] = _packed(bits.T)


def _unpacked(words: Array) -> Array:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=1, bitorder="little")


def _packed(bits: Array) -> Array:
    row_bytes = np.zeros((len(bits), -(-bits.shape[1] // 64) * 8), np.uint8)
    row_bytes[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return row_bytes.view(np.uint64)


def _bits_at(words: Array, columns: Array) -> Array:
    used, places = np.unique(columns >> 6, return_inverse=True)
    return _unpacked(words[:, compact(used)])[:, compact(64 * places + (columns & 63))]


def _row_ranges(words: Array) -> list[slice]:
    step = max(1, 2**16 // max(1, words.shape[1]))
    return [slice(top, top + step) for top in range(0, len(words), step)]
