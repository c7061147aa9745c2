"""Rows of any kinds as one matrix. Labelled rows are matched by label."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.convert import common_field, converted
from rowreduce.core.export import epsilon_of
from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import Labels, checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import ALL, Block
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.messages import ragged
from rowreduce.formats.numbers.conversion import with_epsilon
from rowreduce.formats.numbers.rings import one_ring
from rowreduce.formats.objects.coordinates import is_worth_sparse, sparse_matrix
from rowreduce.support.errors import InputError

Row: TypeAlias = Sequence[Any] | Mapping[Any, Any] | Vector


def from_lists(
    rows: Sequence[Sequence[Any]], field: Ring | None, names: Sequence[Hashable] | None = None
) -> Matrix:
    """`names` are what messages call the rows."""
    return matrix_of_entries(rows, _width(rows, names), field)


def from_rows(
    rows: Sequence[Row],
    field: Ring | None,
    columns: list[Hashable] | None,
    names: Sequence[Hashable] | None = None,
) -> Matrix:
    """Rows that are vectors keep their ring and their precision."""
    vectors = [row for row in rows if isinstance(row, Vector)]
    field = field or one_ring(vector.field for vector in vectors)
    labels = _row_labels(rows)
    orders = {order for order in labels if order is not None}
    are_records = names is not None or len(vectors) < len(rows)
    if None not in labels and (len(orders) != 1 or are_records):
        records = [
            dict(zip(order or (), _entries(row), strict=True)) if isinstance(row, Vector) else row
            for order, row in zip(labels, rows, strict=True)
        ]
        result = from_records(records, field, columns)  # type: ignore[arg-type]
    elif len(orders) > 1 or (names is not None and orders and None in labels):
        raise InputError("some rows have labelled entries and some do not; give all rows one way")
    else:
        if len(vectors) == len(rows):
            result = _stacked(vectors, field, _width(rows, names))
        else:
            result = from_lists(list(map(_entries, rows)), field, names)
        result = result._with(result._storage, None, orders.pop() if orders else None)
    epsilon = max((epsilon_of(vector._storage) or 0.0 for vector in vectors), default=0.0)
    return result._with(with_epsilon(result._storage, epsilon), None, result.columns)


def from_records(
    records: Sequence[Mapping[Any, Any]], field: Ring | None, columns: list[Hashable] | None
) -> Matrix:
    """A row for each record; an entry that a record leaves out is 0."""
    labels = ordered_labels(chain.from_iterable(records), columns, "column")
    shape = (len(records), len(labels))
    lengths = [len(record) for record in records]
    if not is_worth_sparse(shape, sum(lengths)):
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


def ordered_labels(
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


def _row_labels(rows: Sequence[Row]) -> list[Labels]:
    """A default index counts as labels beside the same index in another order."""
    labels = [
        row.labels if isinstance(row, Vector) else tuple(row) if isinstance(row, Mapping) else None
        for row in rows
    ]
    numbered = [i for i, row in enumerate(rows) if getattr(row, "_is_numbered", False)]
    found = {frozenset(order) for order in labels if order is not None}
    for i in numbered if found else ():
        if labels[i] is None and frozenset(counted := tuple(range(len(rows[i])))) in found:
            labels[i] = counted
    return labels


def _entries(row: Row) -> Sequence[Any]:
    if isinstance(row, Vector):
        return row.tolist()
    return list(row.values()) if isinstance(row, Mapping) else row


def _width(rows: Sequence[Row], names: Sequence[Hashable] | None) -> int:
    width = len(rows[0]) if rows else 0
    for i, row in enumerate(rows):
        if len(row) != width:
            this, first = (i + 1, 1) if names is None else (names[i], names[0])
            raise ragged(f"row {this!r}", len(row), f"row {first!r}", width)
    return width


def _stacked(vectors: list[Vector], field: Ring | None, width: int) -> Matrix:
    field = field or reduce(common_field, {vector.field for vector in vectors})
    blocks = [
        Block(slice(i, i + 1), ALL, converted(vector._storage, field))
        for i, vector in enumerate(vectors)
    ]
    shape = (len(vectors), width)
    if all(block.storage.is_sparse for block in blocks):
        return Matrix(SparseStorage.assembled(field, shape, blocks, None))
    return Matrix(field.assemble(shape, blocks))
