"""What the rest of the program may ask of a stored matrix, whatever its field."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring

Element: TypeAlias = Any
"""A scalar in its field's own type, such as `flint.fmpq`."""
Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, int]
Selection: TypeAlias = slice | Array
"""Rows or columns: a slice, or an array of non-negative positions."""

ALL = slice(None)


class Block(NamedTuple):
    """A matrix, and the rows and columns of a larger one that it fills."""

    rows: Selection
    columns: Selection
    storage: Storage


class Storage(ABC):
    """An immutable matrix. Operands of a method have this field and fitting shapes."""

    field: Ring
    shape: Shape
    is_distributed = False
    is_sparse = False

    @abstractmethod
    def rows(self) -> list[list[Element]]:
        """Fresh lists of field elements."""

    @abstractmethod
    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> Storage: ...

    @abstractmethod
    def transposed(self) -> Storage: ...

    @abstractmethod
    def negated(self) -> Storage: ...

    @abstractmethod
    def nonzero(self) -> tuple[Array, Array]:
        """Rows and columns of the non-zero entries, in reading order."""

    @abstractmethod
    def gather(self, rows: Array, columns: Array) -> Storage:
        """The entries at these coordinates, as one row."""

    @abstractmethod
    def scatter(self, shape: Shape, rows: Array, columns: Array) -> Storage:
        """A dense matrix with the entries of this one row at these distinct coordinates."""

    @abstractmethod
    def product(self, other: Storage) -> Storage: ...

    @abstractmethod
    def to_numpy(self) -> Array:
        """Numbers where NumPy has a type that holds them exactly, else Python objects.

        The array is either new or read-only.
        """

    def dense(self) -> Storage:
        """The same matrix in the field's ordinary storage."""
        return self

    def tolist(self) -> list[list[Any]]:
        to_python = self.field.to_python
        return [[to_python(entry) for entry in row] for row in self.rows()]

    def each_row(self) -> Iterator[Storage]:
        return (self.take(slice(i, i + 1)) for i in range(self.shape[0]))

    def entry(self, row: int, column: int) -> Element:
        return self.take(slice(row, row + 1), slice(column, column + 1)).rows()[0][0]

    def nonzero_count(self) -> int:
        return len(self.nonzero()[0])

    def first_nonzero(self) -> tuple[int, int] | None:
        rows, columns = self.nonzero()
        return (int(rows[0]), int(columns[0])) if len(rows) else None

    def difference(self, other: Storage) -> Storage:
        field = self.field
        pairs = zip(self.rows(), other.rows(), strict=True)
        return field.store([field.add_multiple(a, -field.one, b) for a, b in pairs], self.shape)

    def scaled(self, factor: Element) -> Storage:
        multiply = self.field.multiply
        return self.field.store(
            [[multiply(factor, x) for x in row] for row in self.rows()], self.shape
        )

    def divided(self, divisor: Element) -> Storage:
        """The divisor is not zero. In a ring, InputError unless every quotient exists."""
        if self.field.is_field and self.field.is_exact:
            return self.scaled(self.field.divide(self.field.one, divisor))
        return self.rows_divided([divisor] * self.shape[0])

    def simplified(self) -> Storage:
        """The same matrix without the common factors that repeated arithmetic piles up."""
        return self

    def equals(self, other: Storage) -> bool:
        return self.difference(other).first_nonzero() is None

    def rows_divided(self, divisors: Sequence[Element]) -> Storage:
        """Each row over its own non-zero divisor."""
        divide = self.field.divide
        pairs = zip(self.rows(), divisors, strict=True)
        return self.field.store([[divide(x, d) for x in row] for row, d in pairs], self.shape)


def positions(selection: Selection, length: int) -> Array:
    return np.arange(*selection.indices(length)) if isinstance(selection, slice) else selection


def complement(chosen: Sequence[int] | Array, length: int) -> Array:
    """The positions below `length` that are not chosen, ascending."""
    remaining = np.ones(length, dtype=bool)
    remaining[np.asarray(chosen, dtype=np.intp)] = False
    return remaining.nonzero()[0]


def compact(selection: Selection) -> Selection:
    """A run of consecutive positions as a slice, which indexes without a gather."""
    if isinstance(selection, slice):
        return selection
    if not len(selection):
        return slice(0, 0)
    first, last = int(selection[0]), int(selection[-1])
    if last - first + 1 == len(selection) and (selection[1:] > selection[:-1]).all():
        return slice(first, last + 1)
    return selection


def grid(rows: Selection, columns: Selection) -> tuple[Selection, Selection]:
    """The NumPy index of every chosen row crossed with every chosen column."""
    if isinstance(rows, slice) or isinstance(columns, slice):
        return rows, columns
    return rows[:, None], columns


def side_by_side(left: Storage, right: Storage) -> Storage:
    height, width = left.shape
    blocks = [Block(ALL, slice(0, width), left), Block(ALL, slice(width, None), right)]
    return left.field.assemble((height, width + right.shape[1]), blocks)


def stacked(top: Storage, bottom: Storage) -> Storage:
    height, width = top.shape
    blocks = [Block(slice(0, height), ALL, top), Block(slice(height, None), ALL, bottom)]
    return top.field.assemble((height + bottom.shape[0], width), blocks)
