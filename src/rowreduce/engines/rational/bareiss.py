"""Fraction-free elimination: every entry stays a minor of the matrix, so every division is exact.

Bareiss, "Sylvester's identity and multistep integer-preserving Gaussian elimination" (1968).
"""

from typing import Any

import numpy as np
from flint import fmpz

from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, complement
from rowreduce.engines.base import permutation_sign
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

    def determinant(self) -> Any:
        if len(self.pivots) < len(self.rows):
            return 0
        return self.minors()[-1] * permutation_sign(self.row_order)

    def forward_substituted(self, columns: Array) -> Array:
        """The pivot rows of these columns, as they would stand had they been carried along."""
        rank, minors = len(self.pivots), self.minors()
        rows = columns[self.row_order[:rank]].astype(object)
        for k, column in enumerate(self.pivots):
            multiples = self.rows[k + 1 : rank, column, None] * rows[k]
            rows[k + 1 :] = (rows[k + 1 :] * minors[k + 1 : k + 2] - multiples) // minors[k : k + 1]
        return rows

    def back_substituted(self, rows: Array) -> Array:
        """The pivot rows' entries in the reduced form, as numerators over the last pivot."""
        rank, numerators = len(self.pivots), rows * self.minors()[-1:]
        triangle = self.rows[:rank, self.pivots]
        for i in reversed(range(rank)):
            for j in range(i + 1, rank):
                numerators[i] -= numerators[j] * triangle[i, j : j + 1]
            numerators[i] //= triangle[i, i : i + 1]
        return numerators

    def reduced(self) -> tuple[Array, Any]:
        """The reduced form, as numerators over the last pivot."""
        rank, last = len(self.pivots), self.minors()[-1]
        free = complement(self.pivots, self.rows.shape[1])
        whole = np.zeros(self.rows.shape, object)
        whole[:rank, free] = self.back_substituted(self.rows[:rank, free])
        whole[range(rank), self.pivots] = last
        return whole, last
