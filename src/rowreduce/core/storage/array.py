"""Matrices kept as one NumPy array of their entries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any, Self, cast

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
    grid,
)
from rowreduce.support.limits import require_dense_fits

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring


def object_array(entries: Iterable[Any], shape: tuple[int, ...]) -> Array:
    """An array of Python objects that NumPy does not look inside."""
    return np.fromiter(entries, dtype=object).reshape(shape)


def filled(shape: Shape, value: Any, dtype: np.dtype[Any]) -> Array:
    require_dense_fits(shape, dtype.itemsize)
    return np.full(shape, value, dtype) if dtype.hasobject else np.zeros(shape, dtype)


def submatrix(array: Array, rows: Selection, columns: Selection) -> Array:
    rows, columns = compact(rows), compact(columns)
    return array[rows, columns] if isinstance(columns, slice) else array[rows].take(columns, axis=1)


class ArrayStorage(Storage):
    """The array holds field elements; subclasses keep numbers that stand for them instead."""

    def __init__(self, field: Ring, array: Array) -> None:
        self.field = field
        self.array = array
        self.shape = array.shape

    @classmethod
    def of_elements(cls, field: Ring, rows: Sequence[Sequence[Element]], shape: Shape) -> Self:
        return cls(field, object_array(chain.from_iterable(rows), shape))

    def holding(self, array: Array) -> Self:
        return type(self)(self.field, array)

    def stored_value(self, element: Element) -> Any:
        return element

    def blank(self, shape: Shape) -> Array:
        return filled(shape, self.stored_value(self.field.zero), self.array.dtype)

    def assembled(
        self, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
    ) -> Self:
        """`Ring.assemble` for matrices stored as this one is."""
        array = self.blank(shape)
        for rows, columns, storage in blocks:
            array[grid(compact(rows), compact(columns))] = cast(ArrayStorage, storage.dense()).array
        if ones is not None:
            array[ones] = self.stored_value(self.field.one)
        return self.holding(array)

    def rows(self) -> list[list[Element]]:
        return cast(list[list[Element]], self.array.tolist())

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> Self:
        return self.holding(submatrix(self.array, rows, columns))

    def transposed(self) -> Self:
        return self.holding(self.array.T)

    def negated(self) -> Self:
        return self.holding(-self.array)

    def nonzero(self) -> tuple[Array, Array]:
        is_zero = self.field.is_zero
        mask = np.fromiter((not is_zero(x) for x in self.array.flat), bool, self.array.size)
        return cast(tuple[Array, Array], mask.reshape(self.shape).nonzero())

    def gather(self, rows: Array, columns: Array) -> Self:
        return self.holding(self.array[rows, columns][None, :])

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> Self:
        array = self.blank(shape)
        array[rows, columns] = self.array[0]
        return self.holding(array)

    def product(self, other: Storage) -> Storage:
        field, right = self.field, other.rows()
        result = []
        for row in self.rows():
            total = [field.zero] * other.shape[1]
            for factor, right_row in zip(row, right, strict=True):
                total = field.add_multiple(total, factor, right_row)
            result.append(total)
        return field.store(result, (self.shape[0], other.shape[1]))

    def to_numpy(self) -> Array:
        return object_array(map(self.field.to_python, self.array.flat), self.shape)


class NumberStorage(ArrayStorage):
    """The array holds the numbers that users see, in a canonical form for each value."""

    def stored_value(self, element: Element) -> Any:
        return self.field.to_python(element)

    def tolist(self) -> list[list[Any]]:
        return cast(list[list[Any]], self.array.tolist())

    def scaled(self, factor: Element) -> Storage:
        """The product of all entries, as one column, with the 1×1 matrix of the factor."""
        column = self.holding(self.array.reshape(-1, 1))
        result = cast(Self, column.product(self.field.store([[factor]], (1, 1))))
        return result.holding(result.array.reshape(self.shape))

    def nonzero(self) -> tuple[Array, Array]:
        return cast(tuple[Array, Array], self.array.nonzero())

    def nonzero_count(self) -> int:
        return int(np.count_nonzero(self.array))

    def first_nonzero(self) -> tuple[int, int] | None:
        occupied = (self.array != 0).any(axis=1)
        if not occupied.any():
            return None
        row = int(occupied.argmax())
        return row, int((self.array[row] != 0).argmax())

    def equals(self, other: Storage) -> bool:
        return bool(np.array_equal(self.array, cast(NumberStorage, other.dense()).array))

    def to_numpy(self) -> Array:
        view = self.array.view()
        view.setflags(write=False)
        return view
