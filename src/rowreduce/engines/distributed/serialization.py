"""Matrices as Dask holds them between tasks."""

import sys
from typing import Any

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.bits import BitStorage
from rowreduce.core.storage.residues import FiniteStorage, ResidueStorage


class _TileBuffer:
    """One buffer of known size, which is sent and spilled without a copy."""

    def __init__(self, storage: FiniteStorage) -> None:
        self.field, self.width, self.array = storage.field, storage.shape[1], storage.array
        # A view would keep all of a larger array alive, unknown to Dask.
        is_view = getattr(self.array.base, "nbytes", 0) > self.array.nbytes
        if is_view or not self.array.flags.c_contiguous:
            self.array = self.array.copy()

    def storage(self) -> FiniteStorage:
        # A buffer that came over the network may start at any byte.
        return stored(self.field, np.require(self.array, requirements="A"), self.width)

    def __sizeof__(self) -> int:
        return max(self.array.nbytes, int(len(self.array) * self.width * entry_bytes(self.field)))


def wrapped(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(wrapped, value))
    return _TileBuffer(value) if isinstance(value, FiniteStorage) else value


def unwrapped(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(unwrapped, value))
    return value.storage() if isinstance(value, _TileBuffer) else value


def stored(field: FiniteField, array: Array, width: int) -> FiniteStorage:
    return BitStorage(field, array, width) if field.order == 2 else ResidueStorage(field, array)


def entry_bytes(field: FiniteField) -> float:
    if field.order == 2:
        return 1 / 8
    return field.dtype.itemsize + (sys.getsizeof(field.order) if field.dtype.hasobject else 0)
