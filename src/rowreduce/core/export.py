"""Stored matrices as the objects of NumPy, SciPy, SymPy and pandas."""

import math
from fractions import Fraction
from typing import Any, cast

import numpy as np

from rowreduce.core.labels import Labels
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError

EPSILON_ATTRIBUTE = "rowreduce_epsilon"


def nonzero_entries(storage: Storage) -> tuple[Array, Array, Storage]:
    """Rows, columns and one row of values, in reading order."""
    rows, columns = storage.nonzero()
    if isinstance(storage, SparseStorage):
        return rows, columns, storage.values
    return rows, columns, storage.gather(rows, columns)


def epsilon_of(storage: Storage) -> float | None:
    """The relative precision of floats that came in as less than doubles."""
    values = storage.values if isinstance(storage, SparseStorage) else storage
    is_coarse = isinstance(values, FloatStorage) and values.epsilon > DOUBLE_EPSILON
    return cast(FloatStorage, values).epsilon if is_coarse else None


def in_own_precision(storage: Storage, narrowest: Any = np.float16) -> Array:
    """As `to_numpy`, but floats go back to the narrow type they came in, if no digit is lost."""
    array = storage.to_numpy()
    if (epsilon := epsilon_of(storage)) is None:
        return array
    kind = narrowest if epsilon >= np.finfo(narrowest).eps else np.float32
    with np.errstate(over="ignore"):
        narrow = array.astype(np.complex64 if array.dtype.kind == "c" else kind)
    return narrow if epsilon >= np.finfo(narrow.dtype).eps and (narrow == array).all() else array


def to_numpy(storage: Storage, dtype: Any, copy: bool | None) -> Array:
    array = storage.to_numpy()
    if dtype is None and not copy:
        return array
    if dtype is not None and np.dtype(dtype).kind in "iu" and array.size:
        bounds = np.iinfo(dtype)
        if array.dtype.kind in "iu" and (
            int(array.min()) < bounds.min or int(array.max()) > bounds.max
        ):
            raise InputError(f"some entries do not fit {np.dtype(dtype)}")
    if dtype is not None and array.dtype.hasobject:
        array = _converted_objects(array, np.dtype(dtype))
    return np.array(array, dtype=dtype, copy=None if copy and array.flags.writeable else copy)


def _converted_objects(array: Array, dtype: np.dtype[Any]) -> Array:
    try:
        result = array.astype(dtype)
    except (OverflowError, TypeError):
        raise InputError(f"some entries do not fit {dtype}") from None
    if dtype.kind in "iu" and (result != array).any():
        raise InputError(f"some entries are not whole numbers, so they do not fit {dtype}")
    return result


def to_sympy(storage: Storage) -> Any:
    import sympy

    entries = [
        sympy.Rational(x.numerator, x.denominator) if isinstance(x, Fraction) else x
        for row in storage.tolist()
        for x in row
    ]
    return sympy.Matrix(*storage.shape, entries)


def to_scipy(storage: Storage) -> Any:
    from scipy.sparse import csr_array

    rows, columns, entries = nonzero_entries(storage)
    values = in_own_precision(entries, np.float32)[0]
    if values.dtype.hasobject and getattr(storage.field, "order", math.inf) <= 2**64:
        values = values.astype(np.uint64)
    if values.dtype.hasobject:
        raise InputError(
            f"SciPy has no type that holds these entries over {storage.field} exactly; "
            'for doubles, convert first with rowreduce.matrix(A, field="RR")'
        )
    # SciPy keeps the index type that it is given, and csgraph takes only 32 bits.
    index = np.int32 if max(*storage.shape, len(values)) < 2**31 else np.int64
    starts = np.searchsorted(rows, np.arange(storage.shape[0] + 1)).astype(index)
    return csr_array((values.copy(), columns.astype(index), starts), shape=storage.shape)


def to_pandas_frame(storage: Storage, rows: Labels, columns: Labels) -> Any:
    import pandas

    array = in_own_precision(storage, np.float32)
    return _marked(
        pandas.DataFrame(array, _index(rows), _index(columns), copy=True), storage, array
    )


def to_pandas_series(row: Storage, labels: Labels) -> Any:
    import pandas

    array = in_own_precision(row, np.float32)
    return _marked(pandas.Series(array[0], _index(labels), copy=True), row, array)


def unstated_epsilon(storage: Storage, array: Array) -> float | None:
    """The precision of the entries, unless the type of the array that holds them tells it."""
    epsilon = epsilon_of(storage)
    return epsilon if epsilon is not None and epsilon > np.finfo(array.dtype).eps else None


def _marked(table: Any, storage: Storage, array: Array) -> Any:
    if (epsilon := unstated_epsilon(storage, array)) is not None:
        table.attrs[EPSILON_ATTRIBUTE] = epsilon
    return table


def _index(labels: Labels) -> list[Any] | None:
    return None if labels is None else list(labels)
