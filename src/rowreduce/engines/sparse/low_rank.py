"""A Schur complement S with far more rows than its rank, eliminated without writing it out.

Random combinations of the rows, Y = R S, soon span them all (Bouillaguet and Delaplace, "Sparse
Gaussian elimination modulo p: an update", 2016). Here that is also proved. The rows of Y lie in the
row space of S, and the exact product S N = 0, for a basis N of the null space of Y, shows the
converse. So Y has the rank, the pivots and the reduced form of S, whatever R was.
"""

import math
from collections.abc import Iterator
from typing import cast

import numpy as np

from rowreduce.core.storage.base import ALL, Array, Element, Storage, stacked
from rowreduce.core.storage.residues import FiniteStorage
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.sparse.schur import SchurComplement
from rowreduce.support.lazy import cached_property

_FIRST_SAMPLE = 128
_SPARE_BITS = 24
"""A proof is tried when the chance that the sample falls short is about 2^−24."""


def sample_sizes(width: int) -> Iterator[int]:
    """Doubling, with a stop just past the largest possible rank."""
    size, enough = _FIRST_SAMPLE, 64 * math.ceil((width + _SPARE_BITS) / 64)
    while True:
        size = enough if size // 2 < enough < size * 5 // 4 else size
        yield size
        size *= 2


class RowSample:
    """Random combinations of the rows of S."""

    def __init__(self, schur: SchurComplement, transposed: SchurComplement) -> None:
        self._schur, self._transposed = schur, transposed
        self._rows = schur.field.assemble((0, schur.shape[1]))
        self._random = np.random.PCG64(0)
        self._bits = schur.field.order.bit_length() - 1

    def spanning(self, size: int) -> PLEElimination | None:
        """The sample, grown to this size and eliminated, if that is proved to span the rows."""
        more = self._transposed.times(size - self._rows.shape[0], self._fill_at_random)
        self._rows = stacked(self._rows, more.transposed())
        sample = PLEElimination(self._rows)
        if len(sample.free) and (size - sample.rank) * self._bits < _SPARE_BITS:
            return None
        kernels, combinations = self._schur.field.kernels, sample.free_part()

        def null_vectors(cells: Array, columns: slice) -> None:
            part = cast(FiniteStorage, combinations.take(ALL, columns))
            cells[sample.pivots] = kernels.negated(kernels.encode(part.array))
            self._schur.select(sample.free, cells, columns)

        return sample if self._schur.annihilates(len(sample.free), null_vectors) else None

    def _fill_at_random(self, cells: Array, columns: slice) -> None:
        """For a multiple of 64 columns."""
        words = self._random.random_raw(cells.nbytes // 8)
        unused_bits = 8 * cells.itemsize - self._bits * self._schur.field.kernels.cell_entries
        np.right_shift(words.view(cells.dtype).reshape(cells.shape), unused_bits, out=cells)


class LowRankElimination:
    """What `Elimination` offers, from a few rows and a few columns of S, each made on demand."""

    def __init__(
        self, schur: SchurComplement, transposed: SchurComplement, sample: PLEElimination
    ) -> None:
        """`sample` spans the rows of S, or the columns if S is wider than tall."""
        self._schur, self._transposed, self._sample = schur, transposed, sample
        self.rank = sample.rank

    @cached_property
    def _row_basis(self) -> PLEElimination:
        if self._schur.shape[0] >= self._schur.shape[1]:
            return self._sample
        return PLEElimination(self._transposed.columns(self._sample.pivots).transposed())

    @cached_property
    def _column_basis(self) -> PLEElimination:
        """The row operations depend on the pivot columns alone."""
        if self._sample.rank == self._schur.shape[0] < self._schur.shape[1]:
            return self._row_basis  # which is all of S
        return PLEElimination(self._schur.columns(self.pivots))

    @property
    def pivots(self) -> Array:
        return self._row_basis.pivots

    @property
    def free(self) -> Array:
        return self._row_basis.free

    def free_part(self) -> Storage:
        return self._row_basis.free_part()

    @property
    def row_order(self) -> Array:
        return self._column_basis.row_order

    def apply(self, columns: Storage) -> Storage:
        return self._column_basis.apply(columns)

    def determinant(self) -> Element:
        return self._column_basis.determinant()
