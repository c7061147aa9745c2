"""Python objects that carry labels: dictionaries and pandas."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import Labels, checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.array import object_array
from rowreduce.formats.expressions.entries import array_storage, matrix_of_entries
from rowreduce.formats.expressions.names import has_word
from rowreduce.formats.messages import ragged
from rowreduce.formats.objects.coordinates import sparse_matrix
from rowreduce.support.errors import InputError

_LARGEST_DENSE = 10_000  # entries; a larger dict of dicts stays sparse if it is mostly zeros


def from_mapping(
    data: Mapping[Any, Any],
    field: Ring | None,
    rows: list[Hashable] | None,
    columns: list[Hashable] | None,
) -> Matrix | Vector:
    """Keys label the rows; where the values are scalars, they label the entries of a vector."""
    if data and not any(map(_is_collection, data.values())):
        row = from_records([data], field, columns)
        if rows is not None:
            return row._with(row._storage, checked_labels(rows, 1, "row"), row.columns)
        return Vector(row._storage.dense(), row.columns, typed_decimals=row._typed_decimals)
    labels = _ordered(data, rows, "row")
    for label, row in data.items():
        if not _is_collection(row):
            raise InputError(f"row {label!r} is a single value, but other rows are not")
    if all(map(_has_labels, data.values())):
        result = from_records([_record(data.get(label, {})) for label in labels], field, columns)
        return result._with(result._storage, labels, result.columns)
    if any(map(_has_labels, data.values())):
        raise InputError("some rows have labelled entries and some do not; give all rows one way")
    lists = {label: list(row) for label, row in data.items()}
    first, width = next((label, len(row)) for label, row in lists.items())
    for label, entries in lists.items():
        if len(entries) != width:
            raise ragged(f"row {label!r}", len(entries), f"row {first!r}", width)
    result = matrix_of_entries([lists.get(label, [0] * width) for label in labels], width, field)
    return result._with(result._storage, labels, checked_labels(columns, width, "column"))


def from_records(
    records: Sequence[Mapping[Any, Any]], field: Ring | None, columns: list[Hashable] | None
) -> Matrix:
    """A row for each record; an entry that a record leaves out is 0."""
    labels = _ordered(chain.from_iterable(records), columns, "column")
    shape = (len(records), len(labels))
    lengths = [len(record) for record in records]
    if shape[0] * shape[1] <= max(_LARGEST_DENSE, 10 * sum(lengths)):
        entries = [[record.get(label, 0) for label in labels] for record in records]
        result = matrix_of_entries(entries, len(labels), field)
    else:
        place = {label: j for j, label in enumerate(labels)}
        result = sparse_matrix(
            shape,
            np.repeat(np.arange(shape[0]), lengths),
            np.array([place[label] for record in records for label in record], np.int64),
            object_array((x for record in records for x in record.values()), (-1,)),
            field,
        )
    return result._with(result._storage, None, labels)


def from_frame(frame: Any, field: Ring | None) -> Matrix:
    types = set(frame.dtypes)
    if len(types) == 1 and all(isinstance(t, np.dtype) and t.kind in "biufc" for t in types):
        result = Matrix(array_storage(frame.to_numpy(), field))
    else:  # pandas would find a common type by rounding large integers
        by_column = [frame.iloc[:, j].tolist() for j in range(frame.shape[1])]
        for label, column in zip(frame.columns, by_column, strict=True):
            if len(column) > 1 and all(isinstance(x, str) and has_word(x) for x in column):
                raise InputError(
                    f"the column {label!r} holds words; if they label the rows, "
                    f"pass frame.set_index({label!r})"
                )
        rows = list(zip(*by_column, strict=True)) or [()] * len(frame)
        result = matrix_of_entries(rows, frame.shape[1], field)
    labels = _index_labels(frame.index, "row"), _index_labels(frame.columns, "column")
    return result._with(result._storage, *labels)


def from_series(series: Any, field: Ring | None) -> Vector:
    column = from_frame(series.to_frame(), field)
    return Vector(column._storage.transposed(), column.rows)


def _index_labels(index: Any, axis: str) -> Labels:
    """pandas numbers an axis 0, 1, 2... when it was given no labels."""
    if index.dtype.kind in "iu" and np.array_equal(index, np.arange(len(index))):
        return None
    return checked_labels(index, len(index), axis)


def _ordered(
    found: Iterable[Hashable], wanted: list[Hashable] | None, axis: str
) -> tuple[Hashable, ...]:
    present = dict.fromkeys(found)
    order = list(present) if wanted is None else wanted
    labels = checked_labels(order, len(order), axis) or ()
    known = set(labels)
    for label in present:
        if label not in known:
            raise InputError(f"the data has a {axis} {label!r} that {axis}s= does not list")
    return labels


def _is_collection(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str) and getattr(value, "ndim", 1) > 0
    )


def _has_labels(row: Any) -> bool:
    return row.labels is not None if isinstance(row, Vector) else hasattr(row, "keys")


def _record(row: Any) -> Mapping[Any, Any]:
    record: Mapping[Any, Any] = row if isinstance(row, Mapping) else row.to_dict()
    return record
