"""Any supported Python object as a Matrix or Vector."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.errors import InputError
from rowreduce.core.fields.base import Field
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.naming import as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.rational import RationalStorage, integer_array


def to_matrix(
    data: Any,
    field: Field | None,
    *,
    rows: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    unknowns: Sequence[Any] | None = None,
) -> Matrix:
    """One-dimensional data becomes one row. `unknowns` matters only to equations."""
    result = data if isinstance(data, Matrix) else _read(data, field)
    if field is not None and field != result.field:
        result = result._with(converted(result._storage, field), result.rows, result.columns)
    if rows is not None or columns is not None:
        result = result._with(
            result._storage,
            checked_labels(rows, result.shape[0], "row") or result.rows,
            checked_labels(columns, result.shape[1], "column") or result.columns,
        )
    return result


def to_matrix_or_vector(data: Any, field: Field | None) -> Matrix | Vector:
    """One-dimensional data becomes a Vector."""
    result = to_matrix(data, field)
    if isinstance(data, Vector) or (not isinstance(data, Matrix) and np.ndim(data) == 1):
        return Vector(
            result._storage if len(result) else result.field.assemble((1, 0)), result.columns
        )
    return result


def _read(data: Any, field: Field | None) -> Matrix:
    if isinstance(data, Vector):
        return Matrix(data._storage, None, data.labels)
    if isinstance(data, str):
        data = [row.split() for row in data.split(";")]
    if isinstance(data, np.ndarray) and data.dtype.kind in "biufc":
        field = field or {"f": RR, "c": CC}.get(data.dtype.kind, QQ)
        return Matrix(field.from_array(np.atleast_2d(data)))
    if len(data) and not isinstance(data[0], list | tuple | np.ndarray | Vector):
        data = [data]
    shape = (len(data), len(data[0]) if len(data) else 0)
    if any(len(row) != shape[1] for row in data):
        raise InputError("ragged rows")
    kinds = set(map(type, chain.from_iterable(data)))
    if kinds <= {int} and field in (None, QQ):
        return Matrix(RationalStorage(QQ, integer_array(chain.from_iterable(data), shape)))
    scalars = [[Fraction(x) if isinstance(x, str) else x for x in row] for row in data]
    if field is None and kinds - {int, str, Fraction, float, complex}:
        field = as_field("symbolic")
    field = field or (CC if complex in kinds else RR if float in kinds else QQ)
    return Matrix(field.from_scalars(scalars, shape), typed_decimals=str in kinds)
