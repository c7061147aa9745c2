"""Matrix and Vector: a field's storage, with labels."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any, cast

import numpy as np

from rowreduce.core import export
from rowreduce.core.convert import common_field, converted
from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.hooks import Displayed, hooks
from rowreduce.core.labels import Axis, Labels, reordering, selected
from rowreduce.core.storage.base import Array, Selection, Shape, Storage
from rowreduce.support.errors import InputError
from rowreduce.support.lazy import cached_property


class _Entries(Displayed):
    """What Matrix and Vector share."""

    _storage: Storage
    __array_priority__ = 100  # `array @ matrix` comes here and stays in the field

    @property
    def field(self) -> Ring:
        return self._storage.field

    def _operand(self, other: Any) -> Matrix | Vector | None:
        if isinstance(other, Matrix | Vector):
            return other
        if isinstance(other, list | tuple | np.ndarray):
            return cast("Matrix | Vector", hooks.read_operand(other, self.field))
        return None

    def _label_axes(self) -> tuple[Labels, ...]:
        raise NotImplementedError

    def __matmul__(self, other: Any) -> Any:
        right = self._operand(other)
        return NotImplemented if right is None else _product(self, right)

    def __rmatmul__(self, other: Any) -> Any:
        left = self._operand(other)
        return NotImplemented if left is None else _product(left, self)

    def __eq__(self, other: object) -> bool:
        """The same entries in a common field, and the same labels where both have them."""
        try:
            operand = self._operand(other)
            if operand is None:
                return NotImplemented
            if type(operand) is not type(self) or operand._storage.shape != self._storage.shape:
                return False
            for mine, theirs in zip(self._label_axes(), operand._label_axes(), strict=True):
                if mine is not None and theirs is not None and mine != theirs:
                    return False
            field = common_field(self.field, operand.field)
            return converted(self._storage, field).equals(converted(operand._storage, field))
        except InputError:
            return False


class Matrix(_Entries):
    """An immutable matrix over one field. Make one with `rowreduce.matrix` or `rowreduce.read`."""

    def __init__(
        self,
        storage: Storage,
        rows: Labels = None,
        columns: Labels = None,
        *,
        right_hand_sides: int = 0,
        typed_decimals: bool = False,
    ) -> None:
        self._storage = storage
        self._rows = rows
        self._columns = columns
        # What the text that it was read from showed: columns after a bar, and exact decimals.
        self._right_hand_sides = right_hand_sides
        self._typed_decimals = typed_decimals

    @property
    def shape(self) -> Shape:
        return self._storage.shape

    @property
    def rows(self) -> Labels:
        """Row labels, or None."""
        return self._rows

    @property
    def columns(self) -> Labels:
        """Column labels, or None."""
        return self._columns

    @property
    def T(self) -> Matrix:
        storage = self._storage.transposed()
        return Matrix(storage, self._columns, self._rows, typed_decimals=self._typed_decimals)

    def tolist(self) -> list[list[Scalar]]:
        return self._storage.tolist()

    def to_sympy(self) -> Any:
        return export.to_sympy(self._storage)

    def to_scipy(self) -> Any:
        """A SciPy sparse array in compressed-row form."""
        return export.to_scipy(self._storage)

    def to_pandas(self) -> Any:
        return export.to_pandas_frame(self._storage, self._rows, self._columns)

    def to_dask(self) -> Any:
        """A Dask array. A result that is on a cluster stays there."""
        return hooks.to_dask(self._storage)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return export.to_numpy(self._storage, dtype, copy)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Vector]:
        for i in range(len(self)):
            yield self._row(i)

    def __getitem__(self, key: Any) -> Any:
        row_axis, column_axis = self._axes
        if not isinstance(key, tuple) or row_axis.has_label(key):
            key = (key, slice(None))
        if len(key) != 2:
            raise IndexError(f"a matrix takes one or two indices, not {len(key)}")
        rows, columns = row_axis.find(key[0]), column_axis.find(key[1])
        if isinstance(rows, int):
            return self._row(rows)._at(columns)
        if isinstance(columns, int):
            column = self._storage.take(rows, slice(columns, columns + 1))
            return Vector(column.transposed(), selected(self._rows, rows))
        return self._part(rows, columns)

    def _row(self, i: int) -> Vector:
        row = self._storage.take(slice(i, i + 1))
        return Vector(row, self._columns, typed_decimals=self._typed_decimals)

    def _part(self, rows: Selection, columns: Selection) -> Matrix:
        return Matrix(
            self._storage.take(rows, columns),
            selected(self._rows, rows),
            selected(self._columns, columns),
            typed_decimals=self._typed_decimals,
        )

    def _with(self, storage: Storage, rows: Labels, columns: Labels) -> Matrix:
        """The same matrix as it was read, in another field or under other labels."""
        return Matrix(
            storage,
            rows,
            columns,
            right_hand_sides=self._right_hand_sides,
            typed_decimals=self._typed_decimals,
        )

    @cached_property
    def _axes(self) -> tuple[Axis, Axis]:
        return Axis("row", len(self), self._rows), Axis("column", self.shape[1], self._columns)

    def _label_axes(self) -> tuple[Labels, ...]:
        return self._rows, self._columns


class Vector(_Entries):
    """An immutable vector over one field, indexed by position or label."""

    def __init__(
        self, row: Storage, labels: Labels = None, *, typed_decimals: bool = False
    ) -> None:
        self._storage = row
        self._typed_decimals = typed_decimals
        self._labels = labels

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    @property
    def labels(self) -> Labels:
        return self._labels

    def tolist(self) -> list[Scalar]:
        return self._storage.tolist()[0]

    def to_dict(self) -> dict[Hashable, Scalar]:
        """Entries by label, or by position where there are no labels."""
        return dict(zip(self._labels or range(len(self)), self.tolist(), strict=True))

    def to_sympy(self) -> Any:
        """A SymPy column."""
        return export.to_sympy(self._storage).T

    def to_pandas(self) -> Any:
        return export.to_pandas_series(self._storage, self._labels)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        row: Array = export.to_numpy(self._storage, dtype, copy)[0]
        return row

    def __len__(self) -> int:
        return self._storage.shape[1]

    def __iter__(self) -> Iterator[Scalar]:
        return iter(self.tolist())

    def __getitem__(self, key: Any) -> Any:
        return self._at(self._axis.find(key))

    def _at(self, place: int | Selection) -> Any:
        if isinstance(place, int):
            return self.field.to_python(self._storage.entry(0, place))
        return Vector(self._storage.take(columns=place), selected(self._labels, place))

    @cached_property
    def _axis(self) -> Axis:
        return Axis("entry", len(self), self._labels)

    def _label_axes(self) -> tuple[Labels, ...]:
        return (self._labels,)


def _stays_as_it_is(storage: Storage) -> tuple[bool, bool]:
    return storage.is_distributed, storage.is_sparse


def _product(left: _Entries, right: _Entries) -> Any:
    field = common_field(left.field, right.field)
    first, second = converted(left._storage, field), converted(right._storage, field)
    if isinstance(right, Vector):
        second = second.transposed()
    if first.shape[1] != second.shape[0]:
        raise InputError(
            f"cannot multiply {first.shape[0]}×{first.shape[1]} by {second.shape[0]}×"
            f"{second.shape[1]}: the inner sizes differ"
        )
    if (order := reordering(right._label_axes()[0], left._label_axes()[-1])) is not None:
        second = second.take(order)
    if _stays_as_it_is(second) > _stays_as_it_is(first):  # only a left factor is never made dense
        result = second.transposed().product(first.transposed()).transposed()
    else:
        result = first.product(second)
    if isinstance(left, Matrix):
        if isinstance(right, Matrix):
            return Matrix(result, left.rows, right.columns)
        return Vector(result.transposed(), left.rows)
    if isinstance(right, Matrix):
        return Vector(result, right.columns)
    return field.to_python(result.entry(0, 0))
