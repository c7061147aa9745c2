"""The fields with kernels in C++: GF(2), primes below 2^64, and GF(2^k) up to k = 8."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from rowreduce import _native
from rowreduce.core.kernels.base import Kernels
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.residues import narrowest_type

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField


class CompiledKernels(Kernels):
    native: _native._FieldKernels
    panel_width = 64
    triangle_size = 64

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        self.native.subtract_product(target, left, columns, right)

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        return self.native.factor_panel(matrix, top, left, width, row_order, pivots)

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        self.native.solve_triangle(rows, columns, upper, cells)

    def negated(self, cells: Array) -> Array:
        return cells  # in characteristic 2


class PrimeKernels(CompiledKernels):
    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.native = _native.PrimeKernels(prime)
        self.dtype = narrowest_type(prime)
        self.call_size = 2**30 if prime < 2**16 else 2**29 if prime < 2**32 else 2**27
        if prime > 2**24:  # panels cost several times more an entry from here on
            self.panel_width = self.triangle_size = 32

    def negated(self, cells: Array) -> Array:
        return cast(Array, (self.prime - cells) * (cells != 0))


class FullWordKernels(PrimeKernels):
    """Primes from 2^63 to 2^64. They are stored as Python integers, since int64 would wrap."""

    def __init__(self, prime: int) -> None:
        super().__init__(prime)
        self.dtype = np.dtype(np.uint64)

    def encode(self, stored: Array) -> Array:
        return self.copy_of(stored)

    def decode(self, cells: Array) -> Array:
        return cells.astype(object)


class ByteKernels(CompiledKernels):
    """Up to 256 elements, by tables. In odd characteristic only panels and triangles work."""

    dtype = np.dtype(np.uint8)
    call_size = 2**30

    def __init__(self, field: FiniteField) -> None:
        prime, order = field.characteristic, field.order
        places = prime ** np.arange(field.degree)
        digits = np.arange(order)[:, None] // places % prime
        x = field.from_integer(prime)
        times_x = np.array([field.to_python(x * field.from_integer(b)) for b in range(order)])
        products, multiples = np.zeros((order, *digits.shape), int), np.arange(order)
        for digit in digits.T:  # a·b = Σ a_i · (b x^i)
            products += digit[:, None, None] * digits[multiples]
            multiples = times_x[multiples]
        tables = np.zeros((2, 256, 256), np.uint8)
        tables[:, :order, :order] = np.array([products, digits[:, None] - digits]) % prime @ places
        self.native = _native.ByteKernels(field.degree, tables.ravel())


class BitKernels(CompiledKernels):
    """Entry j of a row is bit j % 64 of word j // 64. Bits past the last column are 0."""

    dtype = np.dtype(np.uint64)
    cell_entries = 64
    panel_width = triangle_size = 512
    call_size = 2**37
    native = _native.BitKernels()

    def take_columns(self, cells: Array, columns: Array) -> Array:
        taken = self.zeros(len(cells), len(columns))
        _native.take_bit_columns(cells, columns, taken)
        return taken

    def put_columns(self, cells: Array, columns: Array, values: Array) -> None:
        _native.put_bit_columns(values, columns, cells)

    def clear_columns(self, cells: Array, columns: Array) -> None:
        kept = np.ones(64 * cells.shape[1], bool)
        kept[columns] = False
        masks = np.packbits(kept, bitorder="little").view(np.uint64)
        emptied = int(np.argmax(masks != 0)) if masks.any() else len(masks)  # often most words
        cells[:, :emptied] = 0
        cells[:, emptied:] &= masks[emptied:]

    def set_ones(self, cells: Array, rows: Array, columns: Array) -> None:
        np.bitwise_or.at(cells, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype("u8"))

    def split_triangles(self, cells: Array) -> tuple[Array, Array]:
        rows, words = np.arange(len(cells)), np.arange(cells.shape[1])
        lower = cells * (words < rows[:, None] >> 6)
        rows = rows[: 64 * len(words)]
        before_diagonal = (np.uint64(1) << (rows & 63).astype("u8")) - np.uint64(1)
        lower[rows, rows >> 6] = cells[rows, rows >> 6] & before_diagonal
        return lower, cells ^ lower
