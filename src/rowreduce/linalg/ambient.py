"""The space that a Span lies in, and its arguments read as rows of that space."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, cast

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.fields.integers import require_field
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.labels import Axis, Labels, alignment
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import ALL, Block
from rowreduce.core.storage.packing import BYTES, packed_rows
from rowreduce.formats.objects.containers import as_matrix
from rowreduce.formats.options import imaginary_unit
from rowreduce.formats.sources import to_matrix, to_matrix_or_vector
from rowreduce.linalg.building import checked_size, vstack
from rowreduce.linalg.inputs import read_matrix, read_operand
from rowreduce.support.errors import InputError


class Space(NamedTuple):
    field: Ring
    length: int | None
    labels: Labels
    tol: float | None
    field_is: str
    """Either "named" by the caller, "inferred" from vectors and free to widen, or still "open"."""
    imaginary: str | None

    @classmethod
    def asked(
        cls, field: FieldLike, length: int | None, tol: float | None, imaginary: str | None
    ) -> Space:
        ring, kind = as_field(field) or QQ, "open" if field is None else "named"
        if tol is not None:
            ring = read_matrix(Matrix(ring.assemble((0, 0))), field, tol).field
            kind = "inferred" if field is None else kind
        length = None if length is None else checked_size(length, "length")
        return cls(_required_field(ring), length, None, tol, kind, imaginary)

    def read_vector(self, data: Any) -> Matrix:
        """One row."""
        if isinstance(data, (int, np.integer, *BYTES)):
            return self._from_bits([data])
        row = self._read(data)
        if len(row) != 1 and 1 not in row.shape:
            raise InputError(f"expected one vector, not {row._description()}; for many use extend")
        return row if len(row) == 1 else row.T

    def read_rows(self, data: Any, *, convert: bool = False) -> Matrix:
        """With `convert`, a matrix over any field is read again in this one."""
        if isinstance(data, Iterator | range):
            data = list(data)
        if isinstance(data, list | tuple) and not data:
            return Matrix(self.field.assemble((0, 0)))
        if isinstance(data, str | os.PathLike):  # where one column is several rows
            with imaginary_unit(self.imaginary):
                is_fixed = self.field_is == "named" or not self.field.is_inferred
                return to_matrix(data, self.field if is_fixed else None)
        if self._are_packed(data):
            return self._from_bits(data)
        if _is_list_of(data, Vector):
            data = vstack(data)  # stays packed or sparse
        if convert and isinstance(data, Matrix | Vector):
            return read_matrix(data, self.field)
        return self._read(data)

    def with_rows(
        self, rows: Matrix, names: tuple[str, str] = ("the span", "the vector")
    ) -> tuple[Space, Matrix]:
        """The space that holds these rows too, and the rows as vectors of it."""
        if rows.shape == (0, 0):  # as `[]` is read: it tells no length
            space = self
            if self.field_is == "open" and rows.field != self.field:
                space = self._replace(field=_required_field(rows.field), field_is="inferred")
            return space, Matrix(space.field.assemble((0, self.length or 0)))
        length = rows.shape[1]
        order = alignment(rows._index(1, self.labels), self.labels, "entry", names)
        if self.length not in (None, length):
            raise InputError(
                f"the lengths differ: {self.length} for {names[0]}, and {length} for {names[1]}"
            )
        field, labels = self._field_with(rows.field, names), self.labels or rows.columns
        kind = "named" if self.field_is == "named" else "inferred"
        storage = converted(rows._storage.take(ALL, order), field)
        is_as_typed = rows._typed_decimals and kind != "named"
        space = Space(field, length, labels, self.tol, kind, self.imaginary)
        return space, Matrix(storage, rows.rows, labels, typed_decimals=is_as_typed)

    def with_space(
        self, other: Space, rows: Matrix, *, is_left: bool = True
    ) -> tuple[Space, Matrix]:
        """The space in which two spans meet, and the other one's rows in it."""
        names = ("the left span", "the right span")[:: 1 if is_left else -1]
        own = self
        if "open" not in (self.field_is, other.field_is) and self.field != other.field:
            if not (self.field.is_inferred and other.field.is_inferred):
                raise _mismatch(self.field, other.field, names)
            own = own._replace(field_is="inferred")
        if other.tol is not None:
            own = own._replace(tol=max(other.tol, self.tol or 0))
        if self.field_is == "open":
            own = own._replace(field=other.field, field_is=other.field_is)
        return own.with_rows(rows, (names[0], names[1]))

    def _field_with(self, other: Ring, names: tuple[str, ...]) -> Ring:
        if self.field_is == "open":
            return _required_field(other)
        if other == self.field or self.field.converts_from(other):
            return self.field
        # Reduction modulo p could lower the dimension, so only the inferred fields widen.
        widens = self.field_is == "inferred" and other.is_inferred
        if widens and other.converts_from(self.field) and (self.tol is None or not other.is_exact):
            return other
        raise _mismatch(self.field, other, names)

    def _read(self, data: Any) -> Matrix:
        if isinstance(data, Matrix | Vector):
            return as_matrix(data)
        with imaginary_unit(self.imaginary):
            if self.field_is == "named" and self.field.is_inferred:
                rows = as_matrix(to_matrix_or_vector(data, self.field))
            else:
                rows = as_matrix(read_operand(data, self.field))
        are_dicts = isinstance(data, Mapping) or _is_list_of(data, Mapping)
        return self._filled_in(rows) if are_dicts else rows

    def _filled_in(self, rows: Matrix) -> Matrix:
        """An entry that a dict leaves out is 0."""
        labels, given = self.labels, rows.columns
        if labels is None or given is None or not set(given) < set(labels):
            return rows
        places = Axis("entry", len(labels), labels).positions(given)
        spread = rows.field.assemble((len(rows), len(labels)), [Block(ALL, places, rows._storage)])
        return rows._with(spread, rows.rows, labels)

    def _are_packed(self, data: Any) -> bool:
        """A list of `length` zeros and ones is one vector; other lists of ints are packed rows."""
        if not _is_binary(self.field) or self.length is None:
            return False
        is_array = type(data) is np.ndarray and data.ndim == 1 and data.dtype.kind in "iu"
        if is_array or _is_list_of(data, (int, np.integer)):
            return len(data) != self.length or any(x not in (0, 1) for x in data)
        return _is_list_of(data, (int, np.integer, *BYTES))

    def _from_bits(self, rows: Any) -> Matrix:
        if not _is_binary(self.field) or self.length is None:
            raise InputError(
                "an int or bytes is a vector only in a span over GF(2) of known length, such as "
                f'Span(length=64, field="GF(2)"); this one is over {self.field}'
                + (" and has no length yet" if self.length is None else "")
            )
        return Matrix(packed_rows(cast(FiniteField, self.field), rows, self.length))


def _required_field(ring: Ring) -> Ring:
    advice = "use rowspace or hermite for the module that the rows generate, solve for membership"
    require_field(ring, "a Span", advice)
    return ring


def _mismatch(own: Ring, other: Ring, names: tuple[str, ...]) -> InputError:
    return InputError(f"the fields differ: {own} for {names[0]}, and {other} for {names[1]}")


def _is_binary(field: Ring) -> bool:
    return isinstance(field, FiniteField) and field.order == 2


def _is_list_of(data: Any, kinds: Any) -> bool:
    return isinstance(data, list | tuple) and bool(data) and all(isinstance(x, kinds) for x in data)
