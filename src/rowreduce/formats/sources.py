"""Any supported input as a Matrix or Vector: an object, text or a path."""

import os
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.messages import quoted
from rowreduce.formats.objects.containers import as_matrix, as_vector, is_container, read_object
from rowreduce.formats.objects.labelled import from_mapping
from rowreduce.support.errors import InputError

_SHORT = 500  # characters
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
    if isinstance(data, Mapping) and not foreign.is_scipy_sparse(data):  # DOK is a dict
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
    return to_matrix_or_vector(data, None if beside.is_inferred else beside)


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

        return read(data, field=field, unknowns=unknowns)
    if hasattr(type(data), "__dask_graph__") and hasattr(data, "chunks"):
        if data.ndim == 2:  # it stays where it is
            from rowreduce.formats.objects.dask_arrays import from_dask

            return Matrix(from_dask(data, field))
        data = data.compute()
    return read_object(data, field, unknowns, columns)


def read_text(text: str, field: Ring | None, unknowns: Sequence[Any] | None = None) -> Matrix:
    """Typed or pasted text. It is never taken for a path."""
    if len(text) < _SHORT:
        # The commonest input of all needs none of the other readers, whose import takes a while.
        if re.fullmatch(r"(?: *+-?[0-9]++(?!-) *+;?)++", text):
            rows = [list(map(int, row.split())) for row in text.removesuffix(";").split(";")]
            if len(set(map(len, rows))) == 1:
                return matrix_of_entries(rows, len(rows[0]), field)
        elif re.fullmatch(r"[^\s;,]*[^\W\d]\w*\.[a-zA-Z]{2,5}", text.strip()):
            raise InputError(
                f"{quoted(text)} looks like the name of a file, but a str is read as a matrix; "
                "pass a pathlib.Path, or call rowreduce.read"
            )
    from rowreduce.formats.files.recognition import read_any_text
    from rowreduce.formats.options import Options

    return read_any_text(text, Options(field, unknowns))
