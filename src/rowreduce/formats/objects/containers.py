"""Containers of entries, from Python or another library, as a Matrix or Vector."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from itertools import chain
from typing import Any

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import GF
from rowreduce.core.labels import Labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.entries import array_storage, matrix_of_entries, row_and_column
from rowreduce.formats.messages import ragged
from rowreduce.formats.objects.coordinates import from_scipy
from rowreduce.formats.objects.labelled import from_frame, from_mapping, from_records, from_series
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError

_SEQUENCES = {list, tuple}
_SEVERAL_NUMBERS = re.compile(r"[0-9](?: +|, +-?)[0-9]")


def object_matrix(data: Any, field: Ring | None, unknowns: Sequence[Any] | None = None) -> Matrix:
    """One-dimensional data becomes one row."""
    return as_matrix(read_object(data, field, unknowns))


def is_container(data: Any) -> bool:
    if foreign.is_sympy(data):
        return bool(getattr(data, "is_Matrix", False)) or isinstance(data, Iterable)
    if isinstance(data, str | bytes | bytearray) or getattr(data, "ndim", None) == 0:
        return False
    return (
        isinstance(data, Iterable)
        or hasattr(data, "__array__")
        or hasattr(data, "tolist")
        or (foreign.is_instance(data, "sympy.polys.matrices", "DomainMatrix"))
    )


def as_matrix(source: Matrix | Vector) -> Matrix:
    if isinstance(source, Matrix):
        return source
    return Matrix(source._storage, None, source.labels, typed_decimals=source._typed_decimals)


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
    if isinstance(data, Matrix):
        if field is None or field == data.field:
            return data
        return data._with(converted(data._storage, field), data.rows, data.columns)
    if isinstance(data, Vector):
        return Vector(converted(data._storage, field or data.field), data.labels)
    if isinstance(data, np.ndarray):
        return _from_array(data, field)
    if (known := _from_library(data, field)) is not None:
        return known
    if isinstance(data, Mapping):
        return from_mapping(data, field, None, None)
    if foreign.is_instance(data, "sympy", "Equality"):
        return _from_sequence([data], field, unknowns, columns)
    if hasattr(data, "__array__") and np.ndim(data):
        return _from_array(np.asarray(data), field)
    if isinstance(data, AbstractSet):
        raise InputError("a set has no order; give the rows as a list")
    if isinstance(data, Iterable) and not isinstance(data, bytes | bytearray):
        return _from_sequence(list(data), field, unknowns, columns)
    raise InputError(
        f"cannot make a matrix of a value of type {type(data).__name__}; "
        "give nested lists, an array, text or a Path"
    )


def _from_library(data: Any, field: Ring | None) -> Matrix | Vector | None:
    if isinstance(data, foreign.FLINT_MATRICES):
        return matrix_of_entries(data.tolist(), data.ncols(), field or foreign.carried_field(data))
    if foreign.is_instance(data, "sympy.polys.matrices", "DomainMatrix"):
        if data.domain.is_FiniteField:
            field = field or GF(int(data.domain.characteristic()))
        data = data.to_Matrix()
    if foreign.is_instance(data, "sympy", "MatrixBase"):
        return matrix_of_entries(data.tolist(), data.cols, field)
    if foreign.is_scipy_sparse(data):
        result = from_scipy(data, field)
        return Vector(result._storage.dense()) if data.ndim == 1 else result
    if foreign.is_instance(data, "pandas", "DataFrame"):
        return from_frame(data, field)
    if foreign.is_instance(data, "pandas", "Series"):
        return from_series(data, field)
    return None


def _from_array(data: Any, field: Ring | None) -> Matrix | Vector:
    if data.ndim not in (1, 2):
        raise InputError(f"a matrix has two dimensions; this array has {data.ndim}")
    if type(data) is not np.ndarray:
        field = field or foreign.carried_field(data)
        if np.ma.is_masked(data):
            place = row_and_column(*np.argwhere(np.atleast_2d(data.mask))[0])
            raise InputError(f"{place}: the entry is masked; give it a value with .filled(0)")
        data = np.asarray(data)
    if data.dtype.kind in "biufc":
        storage = array_storage(np.atleast_2d(data), field)
        return Vector(storage) if data.ndim == 1 else Matrix(storage)
    if data.dtype.kind not in "OUT":
        raise InputError(f"an array of type {data.dtype} does not hold numbers")
    if data.ndim == 1:
        return _from_sequence(data.tolist(), field, None, None)
    return matrix_of_entries(data.tolist(), data.shape[1], field)


def _from_sequence(
    items: Sequence[Any],
    field: Ring | None,
    unknowns: Sequence[Any] | None,
    columns: list[Hashable] | None,
) -> Matrix | Vector:
    if _SEQUENCES.issuperset(map(type, items)):
        return _from_rows(items, field)
    if any(map(_is_equation, items)) or (unknowns and all(map(foreign.is_sympy, items))):
        from rowreduce.formats.expressions.equations import read_equation_list

        return read_equation_list(items, field, unknowns)
    if all(isinstance(item, str) for item in items) and any(map(_SEVERAL_NUMBERS.search, items)):
        from rowreduce.formats.tables.free_text import read_free_text, tidied

        return read_free_text(tidied(";".join(items)), Options(field), False)
    are_rows = list(map(_is_row, items))
    if not any(are_rows):
        return as_vector(matrix_of_entries([items], len(items), field))
    if not all(are_rows):
        raise InputError(
            f"row {are_rows.index(False) + 1} is a single value, but row "
            f"{are_rows.index(True) + 1} is a sequence; every row must have the same length"
        )
    if all(isinstance(item, Mapping) for item in items):
        return from_records(items, field, columns)
    if all(type(item) is np.ndarray for item in items) and _stack_losslessly(items):
        return _from_array(np.array(items), field)
    return _from_vectors(items, field)


def _is_equation(item: Any) -> bool:
    if isinstance(item, str):
        return "=" in item
    return foreign.is_instance(item, "sympy.core.relational", "Relational")


def _is_row(item: Any) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim > 0
    is_sequence = isinstance(item, Iterable) or foreign.is_instance(item, "sympy", "MatrixBase")
    return is_sequence and not isinstance(item, str | bytes)


def _stack_losslessly(arrays: Sequence[Any]) -> bool:
    """NumPy would stack int64 with uint64 as floats, so only arrays of one type are left to it."""
    return arrays[0].ndim == 1 and len({(array.dtype, array.shape) for array in arrays}) == 1


def _from_rows(rows: Sequence[Sequence[Any]], field: Ring | None) -> Matrix:
    width = len(rows[0]) if rows else 0
    for i, row in enumerate(rows):
        if len(row) != width:
            raise ragged(f"row {i + 1}", len(row), "row 1", width)
    return matrix_of_entries(rows, width, field)


def _from_vectors(items: Sequence[Any], field: Ring | None) -> Matrix:
    """Rows of any kinds. They keep their finite field, and labelled ones are matched by label."""
    carried: set[Ring | None] = set()
    rows: list[Sequence[Any]] = []
    labels: list[Labels] = []
    for i, item in enumerate(items):
        if type(item) in _SEQUENCES:
            rows.append(item)
            labels.append(None)
            continue
        row = as_matrix(read_object(item, field, None))
        if 1 not in row.shape and row.shape != (0, 0):
            raise InputError(f"row {i + 1} is itself a matrix; a matrix has two dimensions")
        row = row if len(row) == 1 else row.T
        carried.add(None if row.field.is_inferred else row.field)
        rows.append(list(chain.from_iterable(row.tolist())))
        labels.append(row.columns)
    field = field or foreign.one_field(carried)
    named = [names for names in labels if names is not None]
    if len(named) == len(rows) and len(set(named)) > 1:
        records = [
            dict(zip(names, row, strict=True)) for names, row in zip(named, rows, strict=True)
        ]
        return from_records(records, field, None)
    result = _from_rows(rows, field)
    return result._with(result._storage, None, named[0] if len(set(named)) == 1 else None)
