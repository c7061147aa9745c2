"""Sparse matrices over any field: compressed rows, with the values in the field's own storage."""

from __future__ import annotations

from typing import Any

import numpy as np

from rowreduce.core.storage.base import ALL, Array, Element, Selection, Shape, Storage, positions


class SparseStorage(Storage):
    """Row i has its non-zero entries at `columns[starts[i]:starts[i + 1]]`, ascending.

    `values` is one dense row with those entries in the same order.
    """

    def __init__(self, shape: Shape, starts: Array, columns: Array, values: Storage) -> None:
        self.field = values.field
        self.shape = shape
        self.starts = starts
        self.columns = columns
        self.values = values

    @classmethod
    def of_coordinates(
        cls, shape: Shape, rows: Array, columns: Array, values: Storage
    ) -> SparseStorage:
        """From distinct coordinates in any order and a row of their values; zeros are dropped."""
        kept = values.nonzero()[1]
        kept = kept[np.lexsort((columns[kept], rows[kept]))]
        starts = np.zeros(shape[0] + 1, np.int64)
        np.cumsum(np.bincount(rows[kept], minlength=shape[0]), out=starts[1:])
        return cls(shape, starts, columns[kept].astype(np.int64), values.take(columns=kept))

    def dense(self) -> Storage:
        return self.values.scatter(self.shape, *self.nonzero())

    def rows(self) -> list[list[Element]]:
        return self.dense().rows()

    def tolist(self) -> list[list[Any]]:
        return self.dense().tolist()

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> Storage:
        from scipy.sparse import csr_array

        numbered = csr_array(
            (np.arange(1, len(self.columns) + 1), self.columns, self.starts), self.shape
        )
        part = numbered[positions(rows, self.shape[0])][:, positions(columns, self.shape[1])]
        part = part.tocoo()
        values = self.values.take(columns=part.data - 1)
        return SparseStorage.of_coordinates(part.shape, part.row, part.col, values)

    def transposed(self) -> Storage:
        rows, columns = self.nonzero()
        return SparseStorage.of_coordinates(self.shape[::-1], columns, rows, self.values)

    def negated(self) -> Storage:
        return SparseStorage(self.shape, self.starts, self.columns, self.values.negated())

    def nonzero(self) -> tuple[Array, Array]:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts)), self.columns

    def gather(self, rows: Array, columns: Array) -> Storage:
        return self.dense().gather(rows, columns)

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> Storage:
        return self.dense().scatter(shape, rows, columns)

    def product(self, other: Storage) -> Storage:
        return self.dense().product(other)

    def to_numpy(self) -> Array:
        return self.dense().to_numpy()
