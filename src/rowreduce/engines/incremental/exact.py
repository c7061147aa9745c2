"""A reduced basis over an exact field, updated by Gauss–Jordan elimination in blocks.

    [ I  X1  X2 ]   1. new rows are replaced by their remainders, which are reduced to [ 0  I  Y ]
    [ 0  I   Y  ]   2. X2 ← X2 − X1 Y clears the new pivot columns

Each step is one product or one elimination, so it is as sparse and as fast as those are.
"""

from functools import reduce

import numpy as np
from flint import fmpz

from rowreduce.core import arithmetic
from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import RationalStorage, narrowed
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.incremental.base import Basis, cleared, local, row_rank_profile, stacked

_DIMENSIONS_PER_UPDATE = 16  # an elimination over QQ costs about dimension / 16 updates by a row


class ExactBasis(Basis):
    def __init__(self, field: Ring, length: int) -> None:
        super().__init__(field, length)
        self._reduced = field.assemble((0, length))
        self._pivots: Array = np.empty(0, np.int64)
        self._accepted: tuple[Storage, ...] = (self._reduced,)

    @property
    def dimension(self) -> int:
        return len(self._pivots)

    def accepted(self) -> Storage:
        self._accepted = (arithmetic.concatenated(self._accepted, 0),)
        return self._accepted[0]

    def reduced(self) -> tuple[Storage, Array]:
        return self._reduced, self._pivots

    def extend(self, rows: Storage) -> list[int]:
        count, before = rows.shape[0], self.dimension
        if not count or before == self.length:
            return []
        if before and self.field.characteristic:
            grown, reduced, pivots = updated(self._reduced, self._pivots, rows)
        elif self.field.is_rational and (count - 1) * _DIMENSIONS_PER_UPDATE < before:
            reduced, pivots, is_new = self._reduced, self._pivots, []
            for i in range(count):
                found, reduced, pivots = updated(reduced, pivots, rows.take(slice(i, i + 1)))
                is_new.append(len(found))
            grown = np.flatnonzero(is_new)
        else:  # the remainders would have far longer entries than the rows themselves
            profile, reduced, pivots = row_rank_profile(stacked(self.accepted(), rows))
            grown, reduced = profile[before:] - before, _over_one_denominator(reduced)
        if len(grown):
            accepted = (*self._accepted, local(rows.take(grown)))
            self._reduced, self._pivots, self._accepted = reduced, pivots, accepted
        return list(grown.tolist())


def updated(reduced: Storage, pivots: Array, rows: Storage) -> tuple[Array, Storage, Array]:
    """`row_rank_profile` of the rows modulo a reduced form, and the reduced form of both."""
    remainders = cleared(rows, reduced, pivots).simplified()
    if remainders.first_nonzero() is None:
        return pivots[:0], reduced, pivots
    grown, new_rows, new_pivots = row_rank_profile(remainders)
    new_rows = SparseStorage.of(new_rows) if reduced.is_sparse else _over_one_denominator(new_rows)
    both = _over_one_denominator(cleared(reduced, new_rows, new_pivots), new_rows)
    pivots = np.concatenate([pivots, new_pivots])
    order = pivots.argsort()
    return grown, both.take(order).simplified(), pivots[order]


def _over_one_denominator(*parts: Storage) -> Storage:
    """The parts, stacked. The denominators of a reduced form all divide one minor, and with one
    denominator for all entries the update is fraction-free.
    """
    dense = [part for part in parts if isinstance(part, RationalStorage)]
    if len(dense) < len(parts):
        return arithmetic.concatenated(parts, 0)
    common = reduce(fmpz.lcm, (d for part in dense for d in part.denominators.flat), fmpz(1))
    numerators = np.vstack([part.numerators * (common // part.denominators) for part in dense])
    return RationalStorage.over(parts[0].field, narrowed(numerators), common)
