"""Sparse matrices over QQ: the modular engine's proof, on sparse elimination modulo its prime."""

import math
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from scipy.sparse import csr_array, vstack

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import ALL, Array, Block, Shape, Storage
from rowreduce.core.storage.rational import RationalStorage, largest_size, narrowed
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.core.storage.sparse_product import integer_rows
from rowreduce.engines.base import Elimination
from rowreduce.engines.rational.base import IntegerRows
from rowreduce.engines.rational.digits import centre, to_digits
from rowreduce.engines.rational.lifting import IntegerSystem
from rowreduce.engines.rational.modular import ModularElimination
from rowreduce.engines.rational.reconstruction import common_denominator
from rowreduce.engines.sparse import costs
from rowreduce.engines.sparse.finite import SparseElimination

_MOST_DISTINCT_FRACTIONS = 2**12


class SparseRationalElimination(ModularElimination):
    integer_matrix: SparseStorage

    def __init__(self, matrix: SparseStorage, any_pivots: bool) -> None:
        values, row_multiples = integer_rows(matrix)
        self.any_pivots = any_pivots
        bits = largest_size(values).bit_length()
        super().__init__(matrix, IntegerRows(_with_values(matrix, values), row_multiples, bits))

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return costs.assemble_in_less_room(self.field, shape, blocks, ones)

    def most_terms(self) -> int:
        return int(np.diff(self.integer_matrix.starts).max(initial=1))

    def eliminate_modulo(self, field: PrimeField) -> Elimination:
        integers = self.integer_matrix
        residues = field.of_integers(_values_of(integers)[None] % field.order)
        reduced = SparseStorage.of_coordinates(integers.shape, *integers.nonzero(), residues)
        return SparseElimination(reduced, self.any_pivots)

    def combinations(self, columns: Array) -> Storage:
        """Networks and boundary maps have small fractions here, which one prime already shows."""
        guess = self.guess
        if guess.rank and len(columns):
            residues = guess.free_part().take(ALL, np.searchsorted(guess.free, columns))
            if (found := self._reconstructed(SparseStorage.of(residues), columns)) is not None:
                return found
        return super().combinations(columns)

    def system(self, rows: Array) -> IntegerSystem:
        guess, prime, terms, bits = self.guess, self.prime, self.most_terms(), self.bits
        field, rank = cast(PrimeField, guess.field), guess.rank
        block = self.integer_matrix.take(rows, guess.pivots)
        digits = to_digits(_values_of(block), prime)
        planes = [csr_array((plane, block.columns, block.starts), block.shape) for plane in digits]

        def times_inverse(columns: Array) -> Array:
            residues = field.of_integers(columns + prime * (columns < 0))
            shape = (self.matrix.shape[0], columns.shape[1])
            spread = field.assemble(shape, [Block(rows[:rank], ALL, residues)])
            return guess.apply(spread).take(slice(0, rank)).to_numpy().astype(float)

        times_digits, minor_bits = vstack(planes, "csr").dot, rank * (bits + math.log2(terms) / 2)
        return IntegerSystem(
            block.shape, len(digits), terms, times_digits, times_inverse, minor_bits
        )

    def _reconstructed(self, residues: SparseStorage, columns: Array) -> Storage | None:
        """Rational reconstruction from the one prime, if an exact product proves it right."""
        values = residues.values.to_numpy()[0]
        distinct = np.unique(values)[:_MOST_DISTINCT_FRACTIONS].tolist()
        if (denominator := common_denominator(distinct, self.prime, 2)) is None:
            return None
        numerators = centre(values * float(denominator), self.prime).astype(np.int64)
        wanted = self.integer_matrix.take(ALL, columns)
        wanted = _with_values(wanted, narrowed(_values_of(wanted).astype(object) * denominator))
        pivot_columns = self.integer_matrix.take(ALL, self.guess.pivots)
        if not pivot_columns.product(_with_values(residues, numerators)).equals(wanted):
            return None
        return _with_values(residues, numerators, denominator)


def _values_of(integers: SparseStorage) -> Array:
    return cast(Array, cast(RationalStorage, integers.values).numerators[0])


def _with_values(pattern: SparseStorage, numerators: Array, denominator: Any = 1) -> SparseStorage:
    values = RationalStorage.over(QQ, numerators[None], denominator)
    return SparseStorage(pattern.shape, pattern.starts, pattern.columns, values)
