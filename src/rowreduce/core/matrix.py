"""Matrix and Vector: a field's storage, with labels."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator
from typing import Any, cast

from rowreduce.core import arithmetic, export
from rowreduce.core.entries import Entries
from rowreduce.core.fields.base import Scalar
from rowreduce.core.hooks import hooks
from rowreduce.core.labels import Axis, Labels, reordering, selected
from rowreduce.core.storage.base import ALL, Array, Selection, Shape, Storage
from rowreduce.core.storage.bits import BitStorage
from rowreduce.support.errors import InputError
from rowreduce.support.lazy import cached_property


class Matrix(Entries):
    """An immutable matrix over one field. Make one with `rowreduce.matrix` or `rowreduce.read`.

    >>> A = rr.matrix([[1, 2], [3, 4]], field="GF(5)", columns=["x", "y"])
    >>> A[1, "y"], (A @ A.T).tolist()
    (4, [[0, 1], [1, 0]])
    """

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
        result = Matrix(storage, self._columns, self._rows, typed_decimals=self._typed_decimals)
        result._is_numbered = self._is_numbered
        return result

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

    def to_bits(self) -> Array:
        """Rows over GF(2) as bytes, laid out as by `np.packbits(A, axis=1, bitorder="little")`.

        >>> rr.matrix([[1, 0, 1], [0, 1, 1]], field="GF(2)").to_bits()
        array([[5], [6]], dtype=uint8)
        """
        return self._packed("to_bits").copy()

    def to_ints(self) -> list[int]:
        """Rows over GF(2) as integers whose bit j is column j.

        >>> rr.matrix([[1, 0, 1], [0, 1, 1]], field="GF(2)").to_ints()
        [5, 6]
        """
        return [int.from_bytes(row.tobytes(), "little") for row in self._packed("to_ints")]

    def _packed(self, method: str) -> Array:
        if getattr(self.field, "order", None) == 2:
            return cast(BitStorage, self._storage.dense()).row_bytes()
        raise InputError(
            f"{method} needs a matrix over GF(2), but this one is over {self.field}; "
            'convert it with rowreduce.matrix(A, field="GF(2)")'
        )

    def __pow__(self, exponent: Any) -> Any:
        try:
            exponent = operator.index(exponent)
        except TypeError:
            if (entrywise := super().__pow__(exponent)) is not NotImplemented:
                return entrywise
            raise TypeError(f"a matrix has only integer powers, not {exponent!r}") from None
        if self.shape[0] != self.shape[1]:
            raise InputError(f"only a square matrix has powers, not {self._description()}")
        square = self._as_operator()
        base = square if exponent >= 0 else hooks.inverse(square)
        result = arithmetic.power(base._storage, abs(exponent))
        powered = Matrix(result, base.rows, base.columns)
        order = reordering(square.rows, self._rows)
        return powered if order is None else powered._part(order, ALL)

    def _as_operator(self) -> Matrix:
        """Where rows and columns share their labels, the rows in the columns' order."""
        order = reordering(self._rows, self._columns)
        return self if order is None else self._part(order, ALL)

    def __len__(self) -> int:
        return self.shape[0]

    def __iter__(self) -> Iterator[Vector]:
        for row in self._storage.each_row():
            yield Vector(row, self._columns, typed_decimals=self._typed_decimals)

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
            labels = selected(self._rows, rows)
            return Vector(column.transposed(), labels, typed_decimals=self._typed_decimals)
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
        result = Matrix(
            storage,
            rows,
            columns,
            right_hand_sides=self._right_hand_sides,
            typed_decimals=self._typed_decimals,
        )
        result._is_numbered = self._is_numbered
        return result

    @cached_property
    def _axes(self) -> tuple[Axis, Axis]:
        return Axis("row", len(self), self._rows), Axis("column", self.shape[1], self._columns)

    def _label_axes(self) -> tuple[Labels, ...]:
        return self._rows, self._columns

    def _like(self, storage: Storage, *labels: Labels) -> Matrix:
        return self._with(storage, *labels)

    def _description(self) -> str:
        return f"a {self.shape[0]}×{self.shape[1]} matrix"

    def _times(self, right: Entries, storage: Storage) -> Any:
        if isinstance(right, Matrix):
            return Matrix(storage, self._rows, right.columns)
        return Vector(storage.transposed(), self._rows)


class Vector(Entries):
    """An immutable vector over one field, indexed by position or label.

    >>> v = rr.solve("x + y = 3; x - y = 1", field="GF(5)").x
    >>> v["x"], v[1], (3 * v).to_dict()
    (2, 1, {'x': 1, 'y': 3})
    """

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

    def _like(self, storage: Storage, *labels: Labels) -> Vector:
        result = Vector(storage, *labels, typed_decimals=self._typed_decimals)
        result._is_numbered = self._is_numbered
        return result

    def _description(self) -> str:
        return f"a vector of length {len(self)}"

    def _times(self, right: Entries, storage: Storage) -> Any:
        if isinstance(right, Matrix):
            return Vector(storage, right.columns)
        return storage.field.to_python(storage.entry(0, 0))
