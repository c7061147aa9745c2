"""Stored matrices as the objects of NumPy, SciPy, SymPy and pandas."""

from fractions import Fraction
from typing import Any

import numpy as np

from rowreduce.core.labels import Labels
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError


def nonzero_entries(storage: Storage) -> tuple[Array, Array, Storage]:
    """Rows, columns and one row of values, in reading order."""
    rows, columns = storage.nonzero()
    if isinstance(storage, SparseStorage):
        return rows, columns, storage.values
    return rows, columns, storage.gather(rows, columns)


def to_numpy(storage: Storage, dtype: Any, copy: bool | None) -> Array:
    array = storage.to_numpy()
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
    values = entries.to_numpy()[0]
    if values.dtype.hasobject:
        raise InputError(
            f"SciPy has no type that holds these entries over {storage.field} exactly; "
            'for doubles, convert first with rowreduce.matrix(A, field="RR")'
        )
    return csr_array((values.copy(), (rows, columns)), shape=storage.shape)


def to_pandas_frame(storage: Storage, rows: Labels, columns: Labels) -> Any:
    import pandas

    return pandas.DataFrame(storage.to_numpy(), _index(rows), _index(columns), copy=True)


def to_pandas_series(row: Storage, labels: Labels) -> Any:
    import pandas

    return pandas.Series(row.to_numpy()[0], _index(labels), copy=True)


def _index(labels: Labels) -> list[Any] | None:
    return None if labels is None else list(labels)
