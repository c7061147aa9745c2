"""Any supported input as a Matrix or Vector: an object, text or a path."""

import os
import re
import sys
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.messages import collecting_notes, quoted
from rowreduce.formats.numbers.rings import MixedRingsError, carried_ring, one_ring
from rowreduce.formats.objects.containers import (
    as_matrix,
    as_vector,
    from_mapping,
    is_container,
    is_mapping,
    read_object,
)
from rowreduce.formats.objects.systems import expressions_of, read_system
from rowreduce.formats.options import Options, chosen_decimal_mark
from rowreduce.support.errors import InputError, RowReduceError

_SHORT = 500  # characters
_FILE_NAME = (
    r"[^\s;,]*[^\W\d]\w*\.[a-zA-Z]{2,5}|[a-zA-Z]:[\\/][^{&=]*"
    r"|[^;,=#%]*\.(?i:[ct]sv|txt|xlsx|json|mtx|np[yz]|mat|gz|bz2|xz)"
)
_NESTED_TEXT = re.compile(r"[\[{]\s*[\[{]")


def to_matrix(
    data: Any,
    field: Ring | None,
    *,
    rows: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    unknowns: Sequence[Any] | None = None,
) -> Matrix:
    """One-dimensional data becomes one row. `unknowns` matters only to equations."""
    if rows is None and columns is None:
        return as_matrix(_read(data, field, unknowns))
    rows, columns = _listed(rows, "row"), _listed(columns, "column")
    if is_mapping(data):
        return as_matrix(from_mapping(data, field, rows, columns))
    result = as_matrix(_read(data, field, unknowns, columns))
    if result.shape == (0, 0) and columns:
        result = Matrix(result.field.assemble((0, len(columns))))
    return result._with(
        result._storage,
        checked_labels(rows, result.shape[0], "row") or result.rows,
        checked_labels(columns, result.shape[1], "column") or result.columns,
    )


def to_matrix_or_vector(data: Any, field: Ring | None) -> Matrix | Vector:
    """One-dimensional data becomes a Vector, as does text or a file with one row or column."""
    result = _read(data, field, None)
    if isinstance(result, Vector):
        return result
    if isinstance(data, list | tuple) and not data:
        return Vector(result.field.assemble((1, 0)))
    if isinstance(data, os.PathLike) or (isinstance(data, str) and not _NESTED_TEXT.search(data)):
        if result.shape[1] == 1:
            return as_vector(result.T)
        if result.shape[0] == 1:
            return as_vector(result)
    return result


def is_readable(data: Any) -> bool:
    """Whether `data` is of a kind that is read as a matrix or vector, and so is no scalar."""
    return isinstance(data, str | os.PathLike) or is_container(data)


def to_operand(data: Any, beside: Ring) -> Matrix | Vector:
    """Beside a named ring, entries belong to it, unless they carry a ring of their own."""
    if beside.is_inferred:
        return to_matrix_or_vector(data, None)
    if isinstance(data, Iterator | list | tuple):  # it is read twice
        data = [list(item) if isinstance(item, Iterator) else item for item in data]
    return to_matrix_or_vector(data, _own_ring(data) or beside)


def to_system(data: Any, field: Ring | None, unknowns: Sequence[Any] | None) -> Matrix:
    """A system with its right-hand side: an augmented matrix, equations or expressions."""
    if "sympy" in sys.modules and (items := expressions_of(data, unknowns)) is not None:
        return read_system(items, field, unknowns)
    result = to_matrix(data, field, unknowns=unknowns)
    if result.shape[1] == 1 and result.field.has_parameters and not result._right_hand_sides:
        items = expressions_of(result.tolist(), unknowns)
        return result if items is None else read_system(items, field, unknowns)
    return result


def _own_ring(data: Any) -> Ring | None:
    """The ring that has to be named, if a reading with none given arrives at one."""
    if type(data) is list and set(map(type, data)) <= {int}:
        return None
    if isinstance(dtype := getattr(data, "dtype", None), np.dtype) and not dtype.hasobject:
        return carried_ring(getattr(data, "_meta", data))  # a Dask array has a sample there
    if isinstance(data, os.PathLike) and not os.path.isfile(data):  # a pipe is read only once
        return None
    try:
        with collecting_notes():
            return one_ring([_read(data, None, None).field])
    except MixedRingsError:
        raise
    except RowReduceError:
        return None


def _listed(labels: Iterable[Hashable] | None, axis: str) -> list[Hashable] | None:
    if labels is not None and not isinstance(labels, Iterable):
        raise InputError(f"{axis} labels must be a sequence of hashable values")
    return None if labels is None else list(labels)


def _read(
    data: Any,
    field: Ring | None,
    unknowns: Sequence[Any] | None,
    columns: list[Hashable] | None = None,
) -> Matrix | Vector:
    if isinstance(data, str):
        return read_text(data, field, unknowns)
    if isinstance(data, os.PathLike):
        from rowreduce.formats.files.reading import read

        return read(data, field=field, unknowns=unknowns, decimal=chosen_decimal_mark.get())
    if foreign.is_dask(data):
        if foreign.is_instance(data, "dask.array", "Array") and data.ndim == 2:  # it stays there
            from rowreduce.formats.objects.dask_arrays import from_dask

            return Matrix(from_dask(data, field))
        data = data.compute()
    return read_object(data, field, unknowns, columns)


def read_text(text: str, field: Ring | None, unknowns: Sequence[Any] | None = None) -> Matrix:
    """Typed or pasted text. It is never taken for a path."""
    if len(text) < _SHORT:
        # The commonest input of all needs none of the other readers, whose import takes a while.
        if re.fullmatch(r"(?: *+-?(?!0[0-9])[0-9]++(?!-) *+;?)++", text) and not (
            field and 0 < field.characteristic < 11 and re.search("[0-9]{2}", text)  # digit strings
        ):
            rows = [list(map(int, row.split())) for row in text.removesuffix(";").split(";")]
            if len(set(map(len, rows))) == 1:
                return matrix_of_entries(rows, len(rows[0]), field)
        elif re.fullmatch(_FILE_NAME, text.strip()):
            raise InputError(
                f"{quoted(text)} looks like the name of a file, but a str is read as a matrix; "
                "pass a pathlib.Path, or call rowreduce.read"
            )
    from rowreduce.formats.files.recognition import read_any_text

    return read_any_text(text, Options(field, unknowns))
