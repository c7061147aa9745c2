"""Finite-field entries as integers in the narrowest type that holds them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from rowreduce.core.storage.array import NumberStorage
from rowreduce.core.storage.base import Element

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField


def narrowest_type(order: int) -> np.dtype[Any]:
    for bits, dtype in ((8, np.uint8), (16, np.uint16), (32, np.uint32), (63, np.uint64)):
        if order <= 2**bits:
            return np.dtype(dtype)
    return np.dtype(object)


class ResidueStorage(NumberStorage):
    field: FiniteField

    def cell_of(self, element: Element) -> Any:
        return self.field.to_python(element)

    def rows(self) -> list[list[Element]]:
        return [list(map(self.field.from_integer, row)) for row in self.array.tolist()]

    def negated(self) -> Self:
        return self.field.store([[-x for x in row] for row in self.rows()], self.shape)
