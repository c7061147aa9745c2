"""The fields with kernels in C++: GF(2), primes below 2^64, and GF(2^k) up to k = 8."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.kernels.bits import BitKernels
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.residues import narrowest_type
from rowreduce.support.machine import native

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField


class CompiledKernels(Kernels):
    compiled: native._FieldKernels
    panel_width = 64
    triangle_size = 64

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        self.compiled.subtract_product(target, left, columns, right)

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        return self.compiled.factor_panel(matrix, top, left, width, row_order, pivots)

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        self.compiled.solve_triangle(rows, columns, upper, cells)

    def negated(self, cells: Array) -> Array:
        return cells  # in characteristic 2


class PrimeKernels(CompiledKernels):
    def __init__(self, prime: int) -> None:
        self.prime = prime
        self.compiled = native.PrimeKernels(prime)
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
        self.compiled = native.ByteKernels(field.degree, tables.ravel())


class CompiledBitKernels(BitKernels, CompiledKernels):
    panel_width = triangle_size = 512
    call_size = 2**37

    def __init__(self) -> None:
        self.compiled = native.BitKernels()

    def take_columns(self, cells: Array, columns: Array) -> Array:
        taken = self.zeros(len(cells), len(columns))
        native.take_bit_columns(cells, columns, taken)
        return taken

    def put_columns(self, cells: Array, columns: Array, values: Array) -> None:
        native.put_bit_columns(values, columns, cells)

    def transpose(self, cells: Array, target: Array) -> None:
        native.transpose_bits(cells, target)
