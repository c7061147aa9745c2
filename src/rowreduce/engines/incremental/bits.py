"""A packed basis over GF(2): single rows go to a kernel, and many to the PLE engine."""

from typing import Self, cast

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.bits import BitStorage
from rowreduce.engines.incremental.base import Basis, local, stacked
from rowreduce.engines.incremental.finite import updated
from rowreduce.support.machine import native

_FEW_ROWS = 16  # the PLE engine passes over the whole basis about this many times
_FEW_WORDS = 2**20  # as many sums of words as it takes to set that engine up


class BitBasis(Basis):
    field: FiniteField

    def __init__(self, field: FiniteField, length: int) -> None:
        super().__init__(field, length)
        self.kernel = native.BitSpan(length)
        self._known: tuple[Storage, Array] | None = None

    @property
    def dimension(self) -> int:
        return self.kernel.dimension

    def accepted(self) -> Storage:
        rows = BitStorage.zeros(self.field, (self.dimension, self.length))
        self.kernel.copy_accepted(rows.array)
        return rows

    def reduced(self) -> tuple[Storage, Array]:
        if self._known is None or len(self._known[1]) != self.dimension:
            rows = BitStorage.zeros(self.field, (self.dimension, self.length))
            pivots = np.empty(self.dimension, np.int64)
            self.kernel.copy_reduced(rows.array, pivots)
            self._known = rows, pivots
        return self._known

    def extend(self, rows: Storage) -> list[int]:
        if not rows.shape[0] or self.dimension == self.length:
            return []
        if self._are_few(rows):
            return self.kernel.extend(_words(rows))
        grown, reduced, pivots = updated(*self.reduced(), rows)
        if len(grown):
            kernel = native.BitSpan(self.length)
            accepted = stacked(self.accepted(), local(rows.take(grown)))
            kernel.fill(_words(accepted), _words(reduced), pivots)
            self.kernel, self._known = kernel, None
        return list(grown.tolist())

    def copy(self) -> Self:
        twin = super().copy()
        twin.kernel = self.kernel.copy()
        return twin

    def remainders(self, rows: Storage) -> Storage:
        if not self._are_few(rows):
            return super().remainders(rows)
        words = _words(rows).copy()
        self.kernel.reduce_rows(words)
        return BitStorage(self.field, words, self.length)

    def _are_few(self, rows: Storage) -> bool:
        count = rows.shape[0]
        depth = min(self.length, self.dimension + count)
        return count <= _FEW_ROWS or count * depth * -(-self.length // 64) <= _FEW_WORDS


def _words(rows: Storage) -> Array:
    return cast(BitStorage, rows.dense()).array
