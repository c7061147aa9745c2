"""Sparse matrices over any field: compressed rows, with the values in the field's own storage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import (
    ALL,
    Array,
    Block,
    Element,
    Selection,
    Shape,
    Storage,
    compact,
    positions,
)
from rowreduce.core.storage.bits import BitStorage

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring


class SparseStorage(Storage):
    """Row i has its non-zero entries at `columns[starts[i]:starts[i + 1]]`, ascending.

    `values` is one dense row with those entries in the same order.
    """

    is_sparse = True

    def __init__(self, shape: Shape, starts: Array, columns: Array, values: Storage) -> None:
        self.field = values.field
        self.shape = (int(shape[0]), int(shape[1]))
        self.starts = starts
        self.columns = columns
        self.values = values

    @classmethod
    def of(cls, matrix: Storage) -> SparseStorage:
        if isinstance(matrix, SparseStorage):
            return matrix
        rows, columns = matrix.nonzero()
        return cls.of_coordinates(matrix.shape, rows, columns, matrix.gather(rows, columns))

    @classmethod
    def of_coordinates(
        cls, shape: Shape, rows: Array, columns: Array, values: Storage
    ) -> SparseStorage:
        """From distinct coordinates in any order and a row of their values; zeros are dropped."""
        if values.nonzero_count() < len(rows):
            kept = values.nonzero()[1]
            rows, columns, values = rows[kept], columns[kept], _entries_at(values, kept)
        rows, columns = rows.astype(np.int64, copy=False), columns.astype(np.int64, copy=False)
        order = _reading_order(shape, rows, columns)
        starts = np.zeros(shape[0] + 1, np.int64)
        np.cumsum(np.bincount(rows, minlength=shape[0]), out=starts[1:])
        if isinstance(order, slice):
            return cls(shape, starts, columns.copy(), values)
        is_all_ones = isinstance(values, BitStorage)
        return cls(
            shape, starts, columns[order], values if is_all_ones else _entries_at(values, order)
        )

    @classmethod
    def of_csr(cls, field: Ring, rows: Any) -> SparseStorage:
        """From a SciPy sparse array with no stored zeros."""
        rows = rows.tocsr().sorted_indices()
        starts, columns = (x.astype(np.int64, copy=False) for x in (rows.indptr, rows.indices))
        return cls(rows.shape, starts, columns, field.from_array(rows.data[None]))

    def to_csr(self) -> Any:
        from scipy.sparse import csr_array

        return csr_array((self.values.to_numpy()[0], self.columns, self.starts), self.shape)

    @classmethod
    def assembled(
        cls, field: Ring, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
    ) -> SparseStorage:
        """`Ring.assemble`, with a sparse result."""
        rows, columns = ([], []) if ones is None else ([ones[0]], [ones[1]])
        count = 0 if ones is None else len(ones[0])
        leading_ones = (np.zeros(count, np.int64), np.arange(count))
        parts = []
        for block in blocks:
            part = cls.of(block.storage)
            i, j = part.nonzero()
            rows.append(positions(block.rows, shape[0])[i])
            columns.append(positions(block.columns, shape[1])[j])
            parts.append(Block(ALL, slice(count, count + len(i)), part.values))
            count += len(i)
        none = np.empty(0, np.int64)
        values = field.assemble((1, count), parts, leading_ones)
        return cls.of_coordinates(
            shape, np.concatenate([none, *rows]), np.concatenate([none, *columns]), values
        )

    def dense(self) -> Storage:
        return self.values.scatter(self.shape, *self.nonzero())

    def rows(self) -> list[list[Element]]:
        return self.dense().rows()

    def tolist(self) -> list[list[Any]]:
        return self.dense().tolist()

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> SparseStorage:
        if _is_whole(rows, self.shape[0]) and _is_whole(columns, self.shape[1]):
            return self
        chosen = positions(rows, self.shape[0])
        firsts = self.starts[chosen]
        lengths = self.starts[chosen + 1] - firsts
        new_rows, entries = _runs(firsts, lengths)
        new_columns, width = self.columns[entries], self.shape[1]
        if isinstance(span := compact(columns), slice):
            first, stop, _ = span.indices(width)
            inside = np.flatnonzero((first <= new_columns) & (new_columns < stop))
            new_columns, width = new_columns[inside] - first, max(0, stop - first)
        else:
            # A column may be chosen several times; an entry goes to each of its places.
            copies = np.bincount(span, minlength=width)
            inside, places = _runs((copies.cumsum() - copies)[new_columns], copies[new_columns])
            new_columns, width = span.argsort()[places], len(span)
        values = _entries_at(self.values, entries[inside])
        return self.of_coordinates((len(chosen), width), new_rows[inside], new_columns, values)

    def transposed(self) -> SparseStorage:
        rows, columns = self.nonzero()
        return SparseStorage.of_coordinates(self.shape[::-1], columns, rows, self.values)

    def negated(self) -> SparseStorage:
        return SparseStorage(self.shape, self.starts, self.columns, self.values.negated())

    def nonzero(self) -> tuple[Array, Array]:
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts)), self.columns

    def nonzero_count(self) -> int:
        return len(self.columns)

    def gather(self, rows: Array, columns: Array) -> Storage:
        # Complex numbers sort by row and then column, and hold any two indices exactly.
        own_rows, own_columns = self.nonzero()
        own, wanted = np.append(own_rows + 1j * own_columns, np.inf), rows + 1j * columns
        entries = np.searchsorted(own, wanted)
        found = np.flatnonzero(own[entries] == wanted)
        values = _entries_at(self.values, entries[found])
        return self.field.assemble((1, len(wanted)), [Block(ALL, found, values)])

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> Storage:
        return self.dense().scatter(shape, rows, columns)

    def product(self, other: Storage) -> Storage:
        from rowreduce.core.storage.sparse_product import sparse_product

        return sparse_product(self, other)

    def term_count(self, other: SparseStorage) -> int:
        """The products of two non-zero entries that `self.product(other)` takes."""
        return int(np.diff(other.starts)[self.columns].sum())

    def product_by_terms(self, other: SparseStorage) -> SparseStorage:
        """Expand, sort and compress, with the ring's own scalars, where it has no sparse kernel."""
        own, theirs = _runs(other.starts[self.columns], np.diff(other.starts)[self.columns])
        shape = (self.shape[0], other.shape[1])
        rows, columns = self.nonzero()[0][own], other.columns[theirs]
        order = _reading_order(shape, rows, columns)
        rows, columns = rows[order], columns[order]
        left, right = (object_array(x.values.rows()[0], (-1,)) for x in (self, other))
        firsts = np.flatnonzero(_are_first(rows, columns))
        sums = np.add.reduceat(left[own[order]] * right[theirs[order]], firsts).tolist()
        values = self.field.store([sums], (1, len(sums)))
        return self.of_coordinates(shape, rows[firsts], columns[firsts], values)

    def difference(self, other: Storage) -> Storage:
        if not isinstance(other, SparseStorage):
            return self.dense().difference(other)
        # Both rows of values are spread over the union of the two patterns.
        rows, columns = map(np.concatenate, zip(self.nonzero(), other.nonzero(), strict=True))
        order = _reading_order(self.shape, rows, columns)
        rows, columns = rows[order], columns[order]
        is_new = _are_first(rows, columns)
        places = np.empty(len(rows), np.int64)
        places[order] = is_new.cumsum() - 1
        shape, split = (1, int(is_new.sum())), len(self.columns)
        left, right = (
            part.values.scatter(shape, np.zeros_like(own), own)
            for part, own in ((self, places[:split]), (other, places[split:]))
        )
        return self.of_coordinates(
            self.shape, rows[is_new], columns[is_new], left.difference(right)
        )

    def scaled(self, factor: Element) -> Storage:
        return self._with_values(self.values.scaled(factor))

    def divided(self, divisor: Element) -> Storage:
        return self._with_values(self.values.divided(divisor))

    def simplified(self) -> Storage:
        return SparseStorage(self.shape, self.starts, self.columns, self.values.simplified())

    def _with_values(self, values: Storage) -> SparseStorage:
        """Some may be zero now: by underflow, a zero factor or a zero divisor."""
        return self.of_coordinates(self.shape, *self.nonzero(), values)

    def equals(self, other: Storage) -> bool:
        if not isinstance(other, SparseStorage):
            return other.equals(self)
        return (
            np.array_equal(self.starts, other.starts)
            and np.array_equal(self.columns, other.columns)
            and self.values.equals(other.values)
        )

    def to_numpy(self) -> Array:
        return self.dense().to_numpy()


def _reading_order(shape: Shape, rows: Array, columns: Array) -> Selection:
    if int(shape[0]) * int(shape[1]) >= 2**63:
        return np.lexsort((columns, rows))
    places = rows * shape[1] + columns
    return ALL if (places[1:] > places[:-1]).all() else places.argsort()


def _are_first(rows: Array, columns: Array) -> Array:
    """Among coordinates in reading order, which do not repeat the one before."""
    are_first = np.ones(len(rows), bool)
    are_first[1:] = (rows[1:] != rows[:-1]) | (columns[1:] != columns[:-1])
    return are_first


def _is_whole(selection: Selection, length: int) -> bool:
    span = compact(selection)
    return isinstance(span, slice) and span.indices(length) == (0, length, 1)


def _entries_at(row: Storage, places: Array) -> Storage:
    if _is_whole(places, row.shape[1]):
        return row
    return row.gather(np.broadcast_to(0, places.shape), places)


def _runs(firsts: Array, lengths: Array) -> tuple[Array, Array]:
    """The runs firsts[i], firsts[i] + 1, … laid end to end, and for each member its i."""
    owners = np.repeat(np.arange(len(lengths)), lengths)
    return owners, np.arange(len(owners)) + (firsts - lengths.cumsum() + lengths)[owners]
