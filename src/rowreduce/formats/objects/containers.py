"""Containers of entries, from Python or another library, as a Matrix or Vector."""

import array
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.objects.arrays import from_array
from rowreduce.formats.objects.coordinates import from_scipy
from rowreduce.formats.objects.frames import from_table
from rowreduce.formats.objects.libraries import from_library, is_library_matrix
from rowreduce.formats.objects.rows import Row, from_lists, from_records, from_rows, ordered_labels
from rowreduce.formats.objects.systems import is_equation, read_system
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError

_SEQUENCES = {list, tuple}
_SCALARS = {int, float, complex, str, bytes, bytearray}
_SEVERAL_NUMBERS = re.compile(r"[0-9](?: +|, +-?)[0-9]")


def object_matrix(data: Any, field: Ring | None, unknowns: Sequence[Any] | None = None) -> Matrix:
    """One-dimensional data becomes one row."""
    return as_matrix(read_object(data, field, unknowns))


def is_container(data: Any) -> bool:
    """Whether it holds entries. Some scalars can be iterated over, and some matrices cannot."""
    if type(data) in _SCALARS or isinstance(data, str) or getattr(data, "ndim", None) == 0:
        return False
    if is_library_matrix(data):
        return True
    if foreign.is_sage(data):
        return foreign.is_instance(data, "sage.structure.element", "Vector")
    if foreign.domain_and_element(data) is not None:
        return False
    return isinstance(data, Iterable) or hasattr(data, "__array__")


def is_mapping(data: Any) -> bool:
    """Some sparse matrices are dicts too."""
    return type(data) is dict or (
        isinstance(data, Mapping)
        and is_container(data)
        and not (foreign.is_scipy_sparse(data) or is_library_matrix(data))
    )


def as_matrix(source: Matrix | Vector) -> Matrix:
    if isinstance(source, Matrix):
        return source
    row = Matrix(source._storage, None, source.labels, typed_decimals=source._typed_decimals)
    row._is_numbered = source._is_numbered
    return row


def as_vector(row: Matrix) -> Vector:
    return Vector(row._storage, row.columns, typed_decimals=row._typed_decimals)


def read_object(
    data: Any,
    field: Ring | None,
    unknowns: Sequence[Any] | None = None,
    columns: list[Hashable] | None = None,
) -> Matrix | Vector:
    if type(data) in _SEQUENCES:
        return _from_sequence(data, field, unknowns, columns)
    if isinstance(data, Matrix | Vector):
        if field is None or field == data.field:
            return data
        return data._like(converted(data._storage, field), *data._label_axes())
    if isinstance(data, np.ndarray):
        return _from_array(data, field, unknowns)
    if is_equation(data):
        return read_system([data], field, unknowns)
    if is_library_matrix(data):
        return from_library(data, field)
    if foreign.is_scipy_sparse(data):
        result = from_scipy(data, field)
        return Vector(result._storage.dense()) if data.ndim == 1 else result
    if (table := from_table(data, field)) is not None:
        return table
    if is_mapping(data):
        return from_mapping(data, field, None, None)
    return _from_other(data, field, unknowns, columns)


def from_mapping(
    data: Mapping[Any, Any],
    field: Ring | None,
    rows: list[Hashable] | None,
    columns: list[Hashable] | None,
) -> Matrix | Vector:
    """Keys label the rows; where the values are scalars, they label the entries of a vector."""
    if data and not any(map(is_container, data.values())):
        row = from_records([data], field, columns)
        if rows is not None:
            return row._with(row._storage, checked_labels(rows, 1, "row"), row.columns)
        return Vector(row._storage.dense(), row.columns, typed_decimals=row._typed_decimals)
    labels = ordered_labels(data, rows, "row")
    for label, row in data.items():
        if not is_container(row):
            raise InputError(f"row {label!r} is a single value, but other rows are not")
    given = {label: _row(row, field, label) for label, row in data.items()}
    first = next(iter(given.values()), {})
    has_labels = not given or any(
        isinstance(row, Mapping) or getattr(row, "labels", None) for row in given.values()
    )
    absent: Row = {} if has_labels else [0] * len(first)
    result = from_rows([given.get(label, absent) for label in labels], field, columns, labels)
    names = result.columns if has_labels else checked_labels(columns, result.shape[1], "column")
    return result._with(result._storage, labels, names)


def _from_array(data: Any, field: Ring | None, unknowns: Sequence[Any] | None) -> Matrix | Vector:
    if data.ndim == 1 and data.dtype.kind in "OUT" and type(data) is np.ndarray:
        return _from_sequence(data.tolist(), field, unknowns, None)
    result = from_array(data, field)
    return as_vector(result) if data.ndim == 1 else result


def _from_other(
    data: Any, field: Ring | None, unknowns: Sequence[Any] | None, columns: list[Hashable] | None
) -> Matrix | Vector:
    foreign.refuse_lossy(data)
    if isinstance(data, AbstractSet) or foreign.is_instance(data, "sympy", "Set"):
        raise InputError("a set has no order; give the rows as a list")
    if not is_container(data):
        raise InputError(
            f"cannot make a matrix of a value of type {type(data).__name__}; "
            "give nested lists, an array, text or a Path"
        )
    if foreign.is_instance(data, "sympy", "Dict"):
        return from_mapping(dict(data), field, None, None)
    if foreign.is_instance(data, "sympy", "NDimArray") and data.rank():
        return _from_sequence(data.tolist(), field, unknowns, columns)
    if hasattr(data, "to_scipy_sparse") and data.ndim == 2:  # pydata's sparse
        return from_scipy(data.to_scipy_sparse(), field)
    is_array = hasattr(data, "__array__") or isinstance(data, array.array | memoryview)
    if is_array and not foreign.is_sage(data):
        return _from_array(np.asanyarray(data), field, unknowns)
    return _from_sequence(list(data), field, unknowns, columns)


def _from_sequence(
    items: Sequence[Any],
    field: Ring | None,
    unknowns: Sequence[Any] | None,
    columns: list[Hashable] | None,
) -> Matrix | Vector:
    kinds = set(map(type, items))
    if kinds <= _SEQUENCES:
        return from_lists(items, field)
    if not kinds <= {int, float}:
        if any(map(is_equation, items)):
            return read_system(items, field, unknowns)
        if all(isinstance(item, str) for item in items) and _are_rows_of_text(items, field):
            from rowreduce.formats.tables.free_text import read_free_text, tidied

            return read_free_text(tidied(";".join(items)), Options(field), False)
        if any(are_rows := list(map(is_container, items))):
            if not all(are_rows):
                raise InputError(
                    f"row {are_rows.index(False) + 1} is a single value, but row "
                    f"{are_rows.index(True) + 1} is a sequence; every row must have the same length"
                )
            if kinds == {np.ndarray} and _stack_losslessly(items):
                return from_array(np.array(items), field)
            return from_rows([_row(x, field, i + 1) for i, x in enumerate(items)], field, columns)
    return as_vector(matrix_of_entries([items], len(items), field))


def _are_rows_of_text(items: Sequence[str], field: Ring | None) -> bool:
    is_binary = getattr(field, "order", None) == 2 and len(items) > 1
    are_bits = is_binary and all(re.fullmatch("[01]{2,}", item) for item in items)
    return are_bits or any(map(_SEVERAL_NUMBERS.search, items))


def _stack_losslessly(arrays: Sequence[Any]) -> bool:
    """NumPy would stack int64 with uint64 as floats, so only arrays of one type are left to it."""
    return arrays[0].ndim == 1 and len({(row.dtype, row.shape) for row in arrays}) == 1


def _row(item: Any, field: Ring | None, name: Hashable) -> Row:
    """Entries stay as they came where that loses nothing, so that all rows choose the field."""
    if type(item) in _SEQUENCES or is_mapping(item):
        return item  # type: ignore[no-any-return]
    if foreign.is_instance(item, "sympy", "MatrixBase") and 1 in item.shape:
        return list(item)
    row = read_object(item, field)
    if isinstance(row, Vector):
        return row
    if 1 not in row.shape and row.shape != (0, 0):
        raise InputError(f"row {name!r} is itself a matrix; a matrix has two dimensions")
    return [] if row.shape == (0, 0) else as_vector(row if len(row) == 1 else row.T)
