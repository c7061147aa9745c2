"""Bareiss's elimination: every entry stays a minor of the matrix, so every division is exact."""

from typing import Any

import numpy as np
from flint import fmpz

from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, complement
from rowreduce.support.notify import report_progress


class BareissForm:
    """An echelon form by the "first" rule. Below each pivot stays the column that it cleared."""

    def __init__(self, integers: Array) -> None:
        height, width = integers.shape
        self.rows = rows = object_array(map(fmpz, integers.ravel().tolist()), integers.shape)
        self.row_order = np.arange(height)
        self.pivots: list[int] = []
        previous = fmpz(1)
        for column in range(width):
            top = len(self.pivots)
            if top == height:
                break
            chosen = next((i for i in range(top, height) if rows[i, column]), None)
            if chosen is None:
                continue
            rows[[top, chosen]] = rows[[chosen, top]]
            self.row_order[[top, chosen]] = self.row_order[[chosen, top]]
            pivot, pivot_row = rows[top, column], rows[top, column + 1 :]
            for row in rows[top + 1 :]:
                rest = row[column + 1 :]
                rest[:] = (rest * pivot - pivot_row * row[column]) // previous
            self.pivots.append(column)
            previous = pivot
            report_progress("eliminating", (top + 1) / min(height, width))

    def minors(self) -> Array:
        """1, and then the pivots: the leading minors of the pivot block."""
        pivots = [self.rows[i, column] for i, column in enumerate(self.pivots)]
        return object_array([fmpz(1), *pivots], (-1,))

    def reduced(self) -> tuple[Array, Any]:
        """The reduced form, as numerators over the last pivot."""
        rank, minors = len(self.pivots), self.minors()
        triangle = self.rows[:rank, self.pivots]
        free = complement(self.pivots, self.rows.shape[1])
        numerators = self.rows[:rank, free] * minors[-1]
        for i in reversed(range(rank)):
            for j in range(i + 1, rank):
                numerators[i] -= numerators[j] * triangle[i, j]
            numerators[i] //= triangle[i, i]
        whole = np.zeros(self.rows.shape, object)
        whole[:rank, free], whole[range(rank), self.pivots] = numerators, minors[-1]
        return whole, minors[-1]
