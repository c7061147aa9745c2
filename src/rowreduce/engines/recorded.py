"""The textbook engine behind the common interface: it records its operations and replays them."""

from collections import deque

import numpy as np

from rowreduce.core.storage.base import Array, Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.textbook import Operation, Pivoting, Worksheet
from rowreduce.support.lazy import cached_property


class TextbookElimination(Elimination):
    def __init__(self, matrix: Storage, pivoting: Pivoting = "first") -> None:
        super().__init__(matrix)
        self._sheet = Worksheet(matrix)
        self._forward = list(self._sheet.forward(pivoting))
        self._upper = self._sheet.snapshot().take(slice(0, self.rank))

    @cached_property
    def pivots(self) -> Array:
        return np.array(self._sheet.pivots, dtype=np.intp)

    @cached_property
    def row_order(self) -> Array:
        return np.array(self._sheet.row_order, dtype=np.intp)

    @cached_property
    def _backward(self) -> tuple[list[Operation], Storage]:
        sheet = Worksheet(self._upper)
        sheet.pivots = self._sheet.pivots
        return list(sheet.backward()), sheet.snapshot()

    def free_part(self) -> Storage:
        return self._backward[1].take(columns=self.free)

    def apply(self, columns: Storage) -> Storage:
        sheet = Worksheet(columns)
        deque(map(sheet.perform, self._forward + self._backward[0]), maxlen=0)
        return sheet.snapshot()

    def factors(self) -> tuple[Storage, Storage]:
        field, height, rank = self.field, self.matrix.shape[0], self.rank
        lower = [[field.zero] * rank for _ in range(height)]
        for kind, row, other, factor, _ in self._forward:
            assert other is not None
            if kind == "swap":
                lower[row], lower[other] = lower[other], lower[row]
            else:
                lower[row][other] = -factor
        for i in range(rank):
            lower[i][i] = field.one
        return field.store(lower, (height, rank)), self._upper
