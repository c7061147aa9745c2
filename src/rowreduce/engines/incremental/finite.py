"""A reduced basis over a finite field, updated by Gauss–Jordan elimination in blocks.

    [ I  X1  X2 ]   1. new rows are replaced by their remainders, which are reduced to [ 0  I  Y ]
    [ 0  I   Y  ]   2. X2 ← X2 − X1 Y clears the new pivot columns

Each step is one product or one elimination, so it is as sparse and as fast as those are.
"""

from typing import cast

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.residues import ResidueStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.incremental.base import ListedBasis, cleared, row_rank_profile, stacked

_FIRST = np.zeros(1, np.int64)


class FiniteBasis(ListedBasis):
    def __init__(self, field: Ring, length: int) -> None:
        super().__init__(field, length)
        self._reduced = self.accepted()
        self._pivots = _FIRST[:0]

    def reduced(self) -> tuple[Storage, Array]:
        return self._reduced, self._pivots

    def extend(self, rows: Storage) -> list[int]:
        if not rows.shape[0] or self.dimension == self.length:
            return []
        grown, reduced, pivots = updated(self._reduced, self._pivots, rows)
        positions = self._accept(rows, grown)
        self._reduced, self._pivots = reduced, pivots
        return positions


def updated(reduced: Storage, pivots: Array, rows: Storage) -> tuple[Array, Storage, Array]:
    """Which rows a reduced form does not span, the reduced form with them, and its pivots."""
    if not len(pivots):
        return row_rank_profile(rows)
    if rows.shape[0] == 1 and isinstance(reduced, ResidueStorage):
        return _updated_by_row(reduced, pivots, cast(ResidueStorage, rows.dense()).array)
    remainders = cleared(rows, reduced, pivots)
    if remainders.first_nonzero() is None:
        return pivots[:0], reduced, pivots
    grown, new_rows, new_pivots = row_rank_profile(remainders)
    if reduced.is_sparse:
        new_rows = SparseStorage.of(new_rows)
    both = stacked(cleared(reduced, new_rows, new_pivots), new_rows)
    pivots = np.concatenate([pivots, new_pivots])
    order = pivots.argsort()
    return grown, both.take(order), pivots[order]


def _updated_by_row(
    reduced: ResidueStorage, pivots: Array, row: Array
) -> tuple[Array, Storage, Array]:
    """The same two steps on the kernels themselves. Only rows above the new pivot change."""
    field, kernels, basis = reduced.field, reduced.field.kernels, reduced.array
    cells = kernels.copy_of(row)
    kernels.subtract_product(cells, kernels.encode(row), pivots, kernels.encode(basis))
    remainder = kernels.decode(cells)
    if not len(nonzero := remainder[0].nonzero()[0]):
        return pivots[:0], reduced, pivots
    pivot = int(nonzero[0])
    divisor = field.from_integer(int(remainder[0, pivot]))
    new_row = cast(ResidueStorage, reduced.holding(remainder).divided(divisor)).array
    place = int(pivots.searchsorted(pivot))
    cells = kernels.copy_of(basis[:place, pivot:])
    factors = kernels.encode(basis[:place, pivot : pivot + 1])
    kernels.subtract_product(cells, factors, _FIRST, kernels.encode(new_row[:, pivot:]))
    both = np.concatenate([basis[:place], new_row, basis[place:]])
    both[:place, pivot:] = kernels.decode(cells)
    return _FIRST, reduced.holding(both), np.concatenate([pivots[:place], [pivot], pivots[place:]])
