"""Finite-field entries as integers in the narrowest type that holds them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Self, cast

import numpy as np

from rowreduce.core.storage.array import NumberStorage, object_array
from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage
from rowreduce.support.lazy import cached_property

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField


def narrowest_type(order: int) -> np.dtype[Any]:
    for bits, dtype in ((8, np.uint8), (16, np.uint16), (32, np.uint32), (63, np.uint64)):
        if order <= 2**bits:
            return np.dtype(dtype)
    return np.dtype(object)


class FiniteStorage(Storage):
    """A dense matrix whose `array` the field's kernels can take."""

    field: FiniteField
    array: Array

    def rows(self) -> list[list[Element]]:
        return [list(map(self.field.from_integer, row)) for row in self.tolist()]

    def product(self, other: Storage) -> Storage:
        field, kernels = self.field, self.field.kernels
        right = cast(FiniteStorage, other.dense())
        cells = kernels.zeros(self.shape[0], right.shape[1])
        left, depth = kernels.encode(self.array), self.shape[1]
        negates_left = depth < right.shape[1]  # the kernels subtract, so the smaller one is negated
        left = kernels.negated(left) if negates_left else left
        kernels.subtract_product(cells, left, np.arange(depth), kernels.encode(right.array))
        return field.of_cells(cells if negates_left else kernels.negated(cells), right.shape[1])


class ResidueStorage(FiniteStorage, NumberStorage):
    def negated(self) -> Self:
        kernels = self.field.kernels
        return self.holding(kernels.decode(kernels.negated(kernels.encode(self.array))))

    def difference(self, other: Storage) -> Storage:
        field, right = self.field, cast(ResidueStorage, other.dense()).array
        if field.characteristic == 2:
            return self.holding(self.array ^ right)
        if field.degree > 1:
            return self._minus_multiple(field.one, right)
        residues = self.array - right  # an unsigned type wraps, and adding p wraps it back
        return self.holding(residues + (self.array < right).astype(field.dtype) * field.order)

    def scaled(self, factor: Element) -> Storage:
        return self.holding(self.blank(self.shape))._minus_multiple(-factor, self.array)

    def _minus_multiple(self, factor: Element, other: Array) -> Storage:
        """By the product kernel, on both matrices laid out as single rows."""
        field, kernels = self.field, self.field.kernels
        cells = kernels.copy_of(self.array.reshape(1, -1))
        left = np.array([[self.stored_value(factor)]], field.dtype)
        kernels.subtract_product(
            cells, kernels.encode(left), np.arange(1), kernels.encode(other.reshape(1, -1))
        )
        return self.holding(kernels.decode(cells).reshape(self.shape))

    def rows_divided(self, divisors: Sequence[Element]) -> Storage:
        """By products with small diagonal matrices, which the kernels do quickest."""
        field, blocks = self.field, []
        for top in range(0, len(divisors), 16):
            inverses = [field.one / divisor for divisor in divisors[top : top + 16]]
            size, rows = len(inverses), slice(top, top + 16)
            places = np.arange(size)
            diagonal = field.store([inverses], (1, size)).scatter((size, size), places, places)
            blocks.append(Block(rows, ALL, diagonal.product(self.take(rows))))
        return field.assemble(self.shape, blocks)


class FlintResidues(ResidueStorage):
    """In FLINT's own type, since converting long entries costs as much as eliminating a few."""

    def __init__(self, field: FiniteField, matrix: Any, shape: Shape) -> None:
        self.field, self.flint, self.shape = field, matrix, shape

    @cached_property
    def array(self) -> Array:  # type: ignore[override]
        return object_array(map(int, self.flint.entries()), self.shape)

    def holding(self, array: Array) -> Any:
        return ResidueStorage(self.field, array)

    def __reduce__(self) -> tuple[Any, ...]:
        return ResidueStorage, (self.field, self.array)
