"""Arguments of the public functions, read and checked."""

import math
import operator
from collections.abc import Hashable, Iterable
from functools import lru_cache
from typing import Any, cast

import numpy as np

from rowreduce.core.convert import converted, ring_of_system
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import RR
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.labels import Labels, checked_labels, reordering
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import ALL, Block
from rowreduce.formats.machine_numbers import machine_storage
from rowreduce.formats.messages import counted
from rowreduce.formats.options import decimal_mark, imaginary_unit
from rowreduce.formats.sources import to_matrix, to_matrix_or_vector, to_operand, to_system
from rowreduce.support.errors import InputError


def matrix(
    data: Any,
    *,
    field: FieldLike = None,
    rows: Iterable[Hashable] | None = None,
    columns: Iterable[Hashable] | None = None,
    decimal: str | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """A Matrix from any supported input; `rows` and `columns` are labels.

    `decimal`, "." or ",", is the decimal mark of rows or equations given as text or in a file.
    Entries given one by one always have a point.

    >>> matrix("1 1/2; 3 4", field="GF(7)").tolist()
    [[1, 4], [3, 4]]
    """
    if rows is None and columns is None and decimal is None:
        return read_matrix(data, field, None, imaginary)
    with imaginary_unit(imaginary), decimal_mark(decimal):
        return _as_meant(to_matrix(data, as_field(field), rows=rows, columns=columns), field, None)


def read_matrix(
    data: Any, field: FieldLike, tol: float | None = None, imaginary: str | None = None
) -> Matrix:
    if imaginary is not None:
        with imaginary_unit(imaginary):
            return read_matrix(data, field, tol)
    if field is None and tol is None and type(data) is Matrix:
        return data
    return _as_meant(_read(data, _named_field(field)), field, tol)


def read_operand(data: Any, beside: Ring) -> Matrix | Vector:
    """The other side of `@`, `==` or a system. Beside a named field, entries belong to it."""
    if isinstance(data, (Matrix, Vector)):
        return data
    return _machine_operand(data, None if beside.is_inferred else beside) or to_operand(
        data, beside
    )


def read_system(
    data: Any,
    right: Any,
    field: FieldLike,
    tol: float | None = None,
    unknowns: Iterable[Any] | None = None,
    imaginary: str | None = None,
) -> tuple[Matrix, Matrix, bool]:
    """A and B of A X = B over one field, and whether B was given as a vector."""
    if imaginary is not None:
        with imaginary_unit(imaginary):
            return read_system(data, right, field, tol, unknowns)
    asked = None if field is None else _named_field(field)
    if unknowns is None and tol is None and (quick := _machine_system(data, right, asked)):
        return quick
    names = None if unknowns is None else _unknown_names(unknowns)
    if right is None:
        coefficients, sides = _split(to_system(data, asked, names))
        is_vector = sides.shape[1] == 1
    else:
        coefficients = (
            _read(data, asked) if names is None else to_matrix(data, asked, unknowns=names)
        )
        if asked is None:
            operand = read_operand(right, coefficients.field)
        else:
            operand = _machine_operand(right, asked) or to_matrix_or_vector(right, asked)
        sides, is_vector = right_hand_sides(coefficients, operand)
    if names is not None:
        coefficients = _named(coefficients, names)
    if coefficients._storage.field is not sides._storage.field:
        shared = ring_of_system(coefficients.field, sides.field)
        coefficients, sides = in_field(coefficients, shared), in_field(sides, shared)
    if field is not None or tol is not None:
        coefficients, sides = _as_meant(coefficients, field, tol), _as_meant(sides, field, tol)
    if (symbolic := cast(Any, coefficients._storage.field)).has_parameters:
        left, right = symbolic.with_common_symbols(coefficients._storage, sides._storage)
        coefficients = coefficients._with(left, coefficients.rows, coefficients.columns)
        sides = sides._with(right, sides.rows, sides.columns)
    return coefficients, sides, is_vector


def right_hand_sides(coefficients: Matrix, right: Matrix | Vector) -> tuple[Matrix, bool]:
    """`right` as columns whose rows match those of `coefficients`, and whether it is a vector."""
    if isinstance(right, Matrix):
        sides, is_vector = right, False
    else:
        column, is_vector = right._storage.transposed(), True
        sides = Matrix(column, right._labels, typed_decimals=right._typed_decimals)
    labels, height = coefficients._rows, coefficients._storage.shape[0]
    if labels != sides._rows:
        sides = _aligned(sides, right._index(0, labels), coefficients._index(0, sides._rows))
    if sides._storage.shape[0] != height:
        given = counted(len(sides), "entry", "entries") if is_vector else counted(len(sides), "row")
        raise InputError(
            f"the matrix has {counted(height, 'row')} but the right-hand side has {given}"
        )
    return sides, is_vector


def _aligned(sides: Matrix, given: Labels, wanted: Labels) -> Matrix:
    """With its rows under the wanted labels; those that are not given are 0."""
    if given is None or wanted is None:
        return sides
    place = {label: i for i, label in enumerate(wanted)}
    if strangers := [label for label in given if label not in place]:
        raise InputError(
            f"the right-hand side has an entry labelled {strangers[0]!r}, "
            "but the matrix has no such row"
        )
    places = np.array([place[label] for label in given], dtype=np.intp)
    shape = (len(wanted), sides.shape[1])
    return sides._with(
        sides.field.assemble(shape, [Block(places, ALL, sides._storage)]), wanted, sides.columns
    )


def in_field(source: Matrix, field: Ring) -> Matrix:
    if source.field == field:
        return source
    return source._with(converted(source._storage, field), source.rows, source.columns)


def pivot_width(source: Matrix, augmented: int) -> int:
    """How many leading columns may hold a pivot."""
    try:
        carried = operator.index(augmented)
    except TypeError:
        raise InputError(f"augmented is a number of columns, not {augmented!r}") from None
    width = source._storage.shape[1]
    if not 0 <= carried <= width:
        raise InputError(
            f"augmented must be between 0 and the number of columns, {width}, not {carried}"
        )
    return width - carried


def require_square(source: Matrix, wanted: str) -> None:
    height, width = source._storage.shape
    if height != width:
        raise InputError(f"only a square matrix has {wanted}; this one is {height}×{width}")


def _named_field(field: FieldLike) -> Ring | None:
    if type(field) is str:
        return _field_called(field)
    return None if field is None else as_field(field)


_field_called = lru_cache(256)(as_field)


def _read(data: Any, field: Ring | None) -> Matrix:
    if field is None and type(data) is Matrix:
        return data
    storage = machine_storage(data, field)
    return to_matrix(data, field) if storage is None else Matrix(storage)


def _machine_system(
    data: Any, right: Any, field: Ring | None
) -> tuple[Matrix, Matrix, bool] | None:
    """The short way for two small arrays that fit together and need no conversion."""
    if type(data) is not np.ndarray or type(right) is not np.ndarray:
        return None
    is_vector = right.ndim == 1
    sides = machine_storage(right[:, None] if is_vector else right, field)
    if sides is None or (left := machine_storage(data, field)) is None:
        return None
    fits = left.field is sides.field and left.shape[0] == sides.shape[0]
    return (Matrix(left), Matrix(sides), is_vector) if fits else None


def _machine_operand(data: Any, field: Ring | None) -> Matrix | Vector | None:
    storage = machine_storage(data, field)
    if storage is None:
        return None
    is_flat = data.ndim == 1 if type(data) is np.ndarray else type(data[0]) not in (list, tuple)
    return Vector(storage) if is_flat else Matrix(storage)


def _as_meant(source: Matrix, asked: FieldLike, tol: float | None) -> Matrix:
    """A tolerance says that the numbers are approximate; a named field, that they are exact."""
    if tol is None:
        if asked is not None and source._typed_decimals:
            sides = source._right_hand_sides
            return Matrix(source._storage, source.rows, source.columns, right_hand_sides=sides)
        return source
    try:
        valid = math.isfinite(tol) and tol >= 0
    except (TypeError, OverflowError):
        valid = False
    if not valid:
        raise InputError(f"tol must be a finite number that is 0 or more, not {tol!r}")
    if source.field == QQ and asked is None:
        return in_field(source, RR)
    if source.field.is_exact:
        raise InputError(f"tol applies to RR and CC; arithmetic in {source.field} is exact")
    return source


def _split(augmented: Matrix) -> tuple[Matrix, Matrix]:
    width = augmented.shape[1] - (augmented._right_hand_sides or 1)
    if width < 0:
        raise InputError("an augmented matrix needs at least one column, the right-hand side")
    return augmented._part(ALL, slice(0, width)), augmented._part(ALL, slice(width, None))


def _unknown_names(unknowns: Iterable[Any]) -> list[Any]:
    if isinstance(unknowns, str):
        return unknowns.replace(",", " ").split()
    if not isinstance(unknowns, Iterable):
        raise InputError(f"unknowns is a sequence of names, not {unknowns!r}")
    return [name.name if getattr(name, "is_Symbol", False) else name for name in unknowns]


def _named(coefficients: Matrix, names: list[Any]) -> Matrix:
    """Columns under these names: put in this order if they have them already, else renamed."""
    width = coefficients.shape[1]
    if len(names) != width:
        raise InputError(
            f"the system has {counted(width, 'unknown')} but {len(names)} names were given for them"
        )
    labels = checked_labels(names, width, "column")
    if coefficients.columns is not None and set(coefficients.columns) == set(names):
        order = reordering(coefficients.columns, labels)
        return coefficients if order is None else coefficients._part(ALL, order)
    return coefficients._with(coefficients._storage, coefficients.rows, labels)
