"""The labelled tables of pandas, Polars, Arrow and xarray."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from rowreduce.core.export import EPSILON_ATTRIBUTE
from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import Labels, checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import ALL, Array, Block
from rowreduce.formats.expressions.entries import array_storage, matrix_of_entries
from rowreduce.formats.expressions.foreign import is_instance, refuse_lossy
from rowreduce.formats.expressions.names import has_word
from rowreduce.formats.numbers.conversion import with_epsilon
from rowreduce.formats.objects.arrays import from_array, holds_machine_numbers
from rowreduce.formats.objects.coordinates import from_scipy
from rowreduce.support.errors import InputError


def from_table(data: Any, field: Ring | None) -> Matrix | Vector | None:
    """None for an object of another kind."""
    if is_instance(data, "xarray", "DataArray") and data.ndim in (1, 2):
        refuse_lossy(data.data)
        data = data.to_pandas()
    if is_instance(data, "pandas", "DataFrame"):
        return _from_pandas(data, field)
    if is_instance(data, "pandas", "Series"):
        column = _from_pandas(data.to_frame(), field)
        vector = Vector(column._storage.transposed().dense(), column.rows)
        vector._is_numbered = True
        return vector
    if is_instance(data, "polars", "DataFrame"):
        names, columns = data.columns, data.get_columns()
    elif is_instance(data, "pyarrow", "Table", "RecordBatch"):
        names, columns = data.column_names, data.columns
    else:
        return None
    result = _from_columns(list(map(np.asarray, columns)), names, len(data), field)
    return result._with(result._storage, None, checked_labels(names, len(names), "column"))


def _from_pandas(frame: Any, field: Ring | None) -> Matrix:
    types = set(frame.dtypes)
    only = types.pop() if len(types) == 1 else None
    if isinstance(only, np.dtype) and only.kind in "biufc":
        result = from_array(frame.to_numpy(), field)
    elif is_instance(only, "pandas", "SparseDtype") and only.kind != "O" and only.fill_value == 0:  # type: ignore[union-attr]
        result = from_scipy(frame.sparse.to_coo(), field)
    else:
        columns = [
            np.asarray(column.astype(object) if column.hasnans else column)
            for _, column in frame.items()
        ]
        result = _from_columns(columns, frame.columns, len(frame), field)
    result = result._with(
        with_epsilon(result._storage, frame.attrs.get(EPSILON_ATTRIBUTE, 0.0)),
        _index_labels(frame.index, "row"),
        _index_labels(frame.columns, "column"),
    )
    result._is_numbered = True
    return result


def _from_columns(
    columns: list[Array], names: Sequence[Hashable], height: int, field: Ring | None
) -> Matrix:
    """Each column is read in its own type: a common one would round integers and widen floats."""
    if columns and all(map(holds_machine_numbers, columns)):
        by_type = defaultdict(list)
        for j, column in enumerate(columns):
            by_type[column.dtype].append(j)
        widest = max(by_type, key=lambda dtype: "biufc".index(dtype.kind))
        ring = field or array_storage(np.empty((0, 0), widest), None).field
        try:
            blocks = [
                Block(ALL, np.array(js), ring.from_array(np.column_stack([columns[j] for j in js])))
                for js in by_type.values()
            ]
        except InputError:
            pass  # the slow way says where the entry stands in the table
        else:
            return Matrix(ring.assemble((height, len(columns)), blocks))
    for name, column in zip(names, columns, strict=True):
        if height > 1 and all(isinstance(x, str) and has_word(x) for x in column):
            raise InputError(
                f"the column {name!r} holds words; if they label the rows, make it the index of "
                f"a pandas frame: frame.set_index({name!r})"
            )
    return matrix_of_entries(list(zip(*columns, strict=True)) or [()] * height, len(columns), field)


def _index_labels(index: Any, axis: str) -> Labels:
    """pandas numbers an axis 0, 1, 2... when it was given no labels."""
    if index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index))):
        return None
    return checked_labels(index, len(index), axis)
