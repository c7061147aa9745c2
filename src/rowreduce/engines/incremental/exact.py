"""Bases over the infinite exact fields, whose entries grow.

A remainder has far longer entries than the row itself, so the reduced form is not updated: it is
found from the accepted rows when it is needed. Over QQ it seldom is, since rows that are
independent modulo a prime are independent, and a basis modulo that prime is cheap to update.
"""

from typing import cast

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import GF
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.engines.choose import eliminate, eliminate_for_rank
from rowreduce.engines.incremental.base import ListedBasis, row_rank_profile, stacked
from rowreduce.engines.incremental.finite import FiniteBasis
from rowreduce.support.errors import InputError

_PRIME = 65521
_RANKS_PER_REDUCTION = 4  # so many ranks cost about as much as a reduced form


class ExactBasis(ListedBasis):
    def __init__(self, field: Ring, length: int) -> None:
        super().__init__(field, length)
        self._known: tuple[Storage, Array] | None = (self.accepted(), np.empty(0, np.int64))

    def reduced(self) -> tuple[Storage, Array]:
        if self._known is None:
            form = eliminate(self.accepted())
            self._known = form.reduced(), form.pivots
        return self._known

    def extend(self, rows: Storage) -> list[int]:
        count, before = rows.shape[0], self.dimension
        if not count or before == self.length:
            return []
        if count == 1:
            return [] if self.contains(rows) else self._accept_row(rows)
        profile, reduced, pivots = row_rank_profile(stacked(self.accepted(), rows))
        positions = self._accept(rows, profile[before:] - before)
        self._known = reduced, pivots
        return positions

    def _accept_row(self, row: Storage) -> list[int]:
        self._known = None
        return self._accept(row, np.arange(1))


class RationalBasis(ExactBasis):
    def __init__(self, field: Ring, length: int) -> None:
        super().__init__(field, length)
        self._image = FiniteBasis(GF(_PRIME), length)
        self._imaged = 0  # the accepted rows that it has been given
        self._ranks_found = 0

    def extend(self, rows: Storage) -> list[int]:
        if rows.shape[0] == 1 and (image := self._image_with(rows)) is not None:
            positions = self._accept_row(rows)
            self._image, self._imaged, self._ranks_found = image, self.dimension, 0
            return positions
        return super().extend(rows)

    def contains(self, rows: Storage) -> bool:
        if self.dimension == self.length:
            return True
        if self._known is not None or self._ranks_found >= _RANKS_PER_REDUCTION:
            return super().contains(rows)
        self._ranks_found += 1
        return eliminate_for_rank(stacked(self.accepted(), rows)).rank == self.dimension

    def _image_with(self, row: Storage) -> FiniteBasis | None:
        """The basis modulo the prime with one more row, if that proves the row independent."""
        try:
            if self._imaged < self.dimension:
                image = self._image.copy()
                image.extend(_residues(self.accepted().take(slice(self._imaged, None))))
                self._image, self._imaged = image, self.dimension
            image = self._image.copy()
            image.extend(_residues(row))
        except InputError:  # the prime divides a denominator
            return None
        return image if image.dimension > self.dimension else None


def _residues(rows: Storage) -> Storage:
    """Of multiples of the rows."""
    if rows.is_sparse:
        return converted(rows, GF(_PRIME))
    return GF(_PRIME).of_integers(cast(RationalStorage, rows).integer_rows()[0] % _PRIME)
