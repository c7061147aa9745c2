"""Matrices over GF(2), 64 entries to a word."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import TYPE_CHECKING, Any, cast

import numpy as np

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
from rowreduce.core.storage.residues import FiniteStorage
from rowreduce.support.limits import require_dense_fits

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField
    from rowreduce.core.kernels.bits import BitKernels

_ENTRIES_IN_CACHE = 2**18


class BitStorage(FiniteStorage):
    """Entry j of a row is bit j % 64 of word j // 64. Bits past the last column are 0."""

    def __init__(self, field: FiniteField, words: Array, width: int) -> None:
        self.field = field
        self.array = words
        self.shape = (len(words), width)

    @classmethod
    def zeros(cls, field: FiniteField, shape: Shape) -> BitStorage:
        require_dense_fits(shape, 1 / 8)
        return cls(field, field.kernels.zeros(*shape), shape[1])

    @classmethod
    def of_parities(cls, field: FiniteField, integers: Array) -> BitStorage:
        if integers.flags.f_contiguous and not integers.flags.c_contiguous:
            return cls.of_parities(field, integers.T).transposed()
        result = cls.zeros(field, cast(Shape, integers.shape))
        row_bytes = result.row_bytes()
        for rows in _row_ranges(result.shape):
            part = integers[rows]
            parities = part if part.dtype == bool else part.astype(np.uint8, copy=False) & 1
            row_bytes[rows] = np.packbits(parities, axis=1, bitorder="little")
        return result

    def row_bytes(self) -> Array:
        """A view of the rows as `np.packbits` gives them with `bitorder="little"`."""
        return self.array.view(np.uint8)[:, : -(-self.shape[1] // 8)]

    @classmethod
    def assembled(
        cls,
        field: FiniteField,
        shape: Shape,
        blocks: Sequence[Block],
        ones: tuple[Array, Array] | None,
    ) -> BitStorage:
        result = cls.zeros(field, shape)
        for rows, columns, storage in blocks:
            rows, values = compact(rows), cast(BitStorage, storage.dense()).array
            part = result.array[rows]
            field.kernels.put_columns(part, positions(columns, shape[1]), values)
            if not isinstance(rows, slice):  # then `part` is a copy
                result.array[rows] = part
        if ones is not None:
            field.kernels.set_ones(result.array, *ones)
        return result

    def to_numpy(self) -> Array:
        require_dense_fits(self.shape, 1)
        return np.unpackbits(self.array.view(np.uint8), 1, self.shape[1], "little")

    def tolist(self) -> list[list[Any]]:
        return cast(list[list[Any]], self.to_numpy().tolist())

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> BitStorage:
        words = self.array[compact(rows)]
        if columns is ALL:
            return BitStorage(self.field, words, self.shape[1])
        chosen = positions(columns, self.shape[1])
        return BitStorage(self.field, self.field.kernels.take_columns(words, chosen), len(chosen))

    def each_row(self) -> Iterator[Storage]:
        return map(BitStorage, repeat(self.field), self.array[:, None], repeat(self.shape[1]))

    def transposed(self) -> BitStorage:
        result = BitStorage.zeros(self.field, self.shape[::-1])
        cast("BitKernels", self.field.kernels).transpose(self.array, result.array)
        return result

    def negated(self) -> BitStorage:
        return self

    def scaled(self, factor: Element) -> BitStorage:
        return self if factor == self.field.one else BitStorage.zeros(self.field, self.shape)

    def rows_divided(self, divisors: Sequence[Element]) -> BitStorage:
        return self

    def nonzero(self) -> tuple[Array, Array]:
        rows, words = self.array.nonzero()
        bits = np.unpackbits(self.array[rows, words].view(np.uint8), bitorder="little")
        places = bits.view(bool).nonzero()[0]
        return rows[places >> 6], 64 * words[places >> 6] + (places & 63)

    def nonzero_count(self) -> int:
        return int(np.bitwise_count(self.array).sum())

    def first_nonzero(self) -> tuple[int, int] | None:
        occupied = self.array.any(axis=1)
        if not occupied.any():
            return None
        row = int(occupied.argmax())
        return row, int(self.take(slice(row, row + 1)).nonzero()[1][0])

    def gather(self, rows: Array, columns: Array) -> BitStorage:
        shifted = self.array[rows, columns >> 6] >> (columns & 63).astype(np.uint64)
        return BitStorage.of_parities(self.field, shifted[None, :])

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> BitStorage:
        is_one = self.to_numpy()[0].view(bool)
        return BitStorage.assembled(self.field, shape, (), (rows[is_one], columns[is_one]))

    def difference(self, other: Storage) -> BitStorage:
        words = self.array ^ cast(BitStorage, other.dense()).array
        return BitStorage(self.field, words, self.shape[1])

    def equals(self, other: Storage) -> bool:
        return bool(np.array_equal(self.array, cast(BitStorage, other.dense()).array))


def _row_ranges(shape: Shape) -> Iterator[slice]:
    step = max(1, _ENTRIES_IN_CACHE // max(1, shape[1]))
    return (slice(top, top + step) for top in range(0, shape[0], step))
