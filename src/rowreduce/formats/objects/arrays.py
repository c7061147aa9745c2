"""NumPy arrays, with their subclasses."""

from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array
from rowreduce.formats.expressions.entries import array_storage, matrix_of_entries, row_and_column
from rowreduce.formats.expressions.foreign import refuse_lossy
from rowreduce.formats.numbers.rings import carried_ring
from rowreduce.support.errors import InputError


def holds_machine_numbers(array: Array) -> bool:
    """Integers and floats, but no long doubles with more digits than a double has."""
    if array.dtype.char not in "gG":
        return array.dtype.kind in "biufc"
    with np.errstate(over="ignore"):
        return bool((array.astype(complex) == array).all())


def from_array(data: Any, field: Ring | None) -> Matrix:
    """One dimension makes one row."""
    if data.ndim not in (1, 2):
        raise InputError(f"a matrix has two dimensions; this array has {data.ndim}")
    if type(data) is not np.ndarray:
        refuse_lossy(data)
        field = field or carried_ring(data)
        if np.ma.is_masked(data):
            place = row_and_column(*np.argwhere(np.atleast_2d(data.mask))[0])
            raise InputError(f"{place}: the entry is masked; give it a value with .filled(0)")
        data = np.asarray(data)
    array = data if data.ndim == 2 else data[None]
    if holds_machine_numbers(array):
        return Matrix(array_storage(array, field))
    if array.dtype.kind not in "OUTfc":
        raise InputError(f"an array of type {array.dtype} does not hold numbers")
    return matrix_of_entries(array.tolist(), array.shape[1], field)
