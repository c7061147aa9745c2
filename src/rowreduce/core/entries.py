"""The operators that Matrix and Vector share: operands are read, checked and aligned by label."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable
from functools import wraps
from numbers import Number
from typing import Any, Self, cast

import numpy as np

from rowreduce.core import arithmetic, dispatch, export
from rowreduce.core.fields.base import Ring
from rowreduce.core.hooks import Displayed, hooks
from rowreduce.core.labels import Labels, alignment, reordering
from rowreduce.core.storage.base import ALL, Array, Storage
from rowreduce.support.errors import InputError

_OPERANDS = ("the left operand", "the right operand")
_PRODUCT_ADVICE = "* takes a scalar; for the matrix product write A @ B"


def unless_foreign(
    operation: dispatch.Operator, *, is_left: bool = True
) -> Callable[[dispatch.Operator], dispatch.Operator]:
    """Lets an operator give way to that of another library, where `dispatch` says so."""

    def decorate(method: dispatch.Operator) -> dispatch.Operator:
        @wraps(method)
        def either(self: Entries, other: Any) -> Any:
            if dispatch.is_foreign(operation, self, other, is_left=is_left):
                return dispatch.foreign_result(operation, self, other, is_left=is_left)
            return method(self, other)

        return either

    return decorate


class Entries(Displayed):
    """A vector is stored as one row."""

    _storage: Storage
    _typed_decimals: bool
    _is_numbered = False
    """From pandas: an axis without labels has the index 0, 1, 2..., and is matched by it."""

    # NumPy and Dask, pandas and SymPy leave an operator to the operand of higher priority.
    __array_priority__ = 100
    __pandas_priority__ = 5000
    _op_priority = 100

    @property
    def field(self) -> Ring:
        return self._storage.field

    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError

    def _label_axes(self) -> tuple[Labels, ...]:
        raise NotImplementedError

    def _like(self, storage: Storage, *labels: Labels) -> Self:
        """The same kind of object, as it was read, with other entries."""
        raise NotImplementedError

    def _description(self) -> str:
        raise NotImplementedError

    def _times(self, right: Entries, storage: Storage) -> Any:
        """The matrix, vector or scalar that `self @ right` is, from its entries."""
        raise NotImplementedError

    def _index(self, axis: int, beside: Labels) -> Labels:
        """The labels by which an axis is matched; pandas' numbering counts against its like."""
        labels = self._label_axes()[axis]
        if labels is None and self._is_numbered and beside is not None:
            numbers = tuple(range(self.shape[axis]))
            return numbers if set(beside) == set(numbers) else None
        return labels

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        library = dispatch.library_in_operator(sys._getframe().f_back)
        if library == "scipy":
            return dispatch.declined()
        array = export.to_numpy(self._storage, dtype, copy)
        if library is not None:
            array = dispatch.for_foreign_arithmetic(array, self.field, library)
        return array if len(self.shape) == 2 else cast(Array, array[0])

    def _operand(self, other: Any) -> Entries | None:
        if isinstance(other, Entries):
            return other
        return hooks.read_operand(other, self.field) if hooks.is_readable(other) else None

    def __eq__(self, other: object) -> bool:
        """The same entries in a common field, and the same labels where both have them."""
        try:
            if (operand := self._operand(other)) is None:
                return NotImplemented
            if operand.shape != self.shape:
                return False
            for mine, theirs in zip(self._label_axes(), operand._label_axes(), strict=True):
                if mine is not None and theirs is not None and mine != theirs:
                    return False
            left, right = arithmetic.in_common_field(self._storage, operand._storage)
            return left.equals(right)
        except InputError:
            return False

    def __matmul__(self, other: Any) -> Any:
        right = self._operand(other)
        return NotImplemented if right is None else _product(self, right)

    def __rmatmul__(self, other: Any) -> Any:
        left = self._operand(other)
        return NotImplemented if left is None else _product(left, self)

    @unless_foreign(operator.add)
    def __add__(self, other: Any) -> Any:
        return self._entrywise(arithmetic.total, "add", other, is_left=True)

    @unless_foreign(operator.add, is_left=False)
    def __radd__(self, other: Any) -> Any:
        if type(other) is int and other == 0:  # what `sum` starts from
            return self
        if dispatch.extends_list(other, sys._getframe(1).f_back):
            return NotImplemented
        return self._entrywise(arithmetic.total, "add", other, is_left=False)

    @unless_foreign(operator.sub)
    def __sub__(self, other: Any) -> Any:
        return self._entrywise(arithmetic.difference, "subtract", other, is_left=True)

    @unless_foreign(operator.sub, is_left=False)
    def __rsub__(self, other: Any) -> Any:
        return self._entrywise(arithmetic.difference, "subtract", other, is_left=False)

    def __neg__(self) -> Self:
        return self._like(self._storage.negated(), *self._label_axes())

    @unless_foreign(operator.mul)
    def __mul__(self, other: Any) -> Any:
        return self._by_scalar(arithmetic.multiple, other, _PRODUCT_ADVICE)

    @unless_foreign(operator.mul, is_left=False)
    def __rmul__(self, other: Any) -> Any:
        return self._by_scalar(arithmetic.multiple, other, _PRODUCT_ADVICE)

    @unless_foreign(operator.truediv)
    def __truediv__(self, other: Any) -> Any:
        advice = "/ takes a scalar; to undo a matrix write A @ inv(B), or call solve"
        return self._by_scalar(arithmetic.quotient, other, advice)

    @unless_foreign(operator.pow)
    def __pow__(self, exponent: Any) -> Any:
        return NotImplemented

    @unless_foreign(operator.floordiv)
    def __floordiv__(self, other: Any) -> Any:
        return NotImplemented

    @unless_foreign(operator.mod)
    def __mod__(self, other: Any) -> Any:
        """`(v + noise) % p` gives the residues, as it would if the sum were an array."""
        modulus = self.field.characteristic
        if type(other) is int and other == modulus == getattr(self.field, "order", None):
            return np.array(self, np.int64 if modulus < 2**63 else object)
        return NotImplemented

    def _by_scalar(
        self, operation: Callable[[Storage, Storage], Storage], value: Any, advice: str
    ) -> Self:
        if hooks.is_readable(value) and not isinstance(value, str):
            raise TypeError(advice)
        if not _is_scalar(value):
            return cast(Self, NotImplemented)
        scalar = read_scalar(value, self.field)
        result = self._like(operation(self._storage, scalar._storage), *self._label_axes())
        result._typed_decimals |= scalar._typed_decimals
        return result

    def _entrywise(
        self,
        operation: Callable[[Storage, Storage], Storage],
        verb: str,
        other: Any,
        *,
        is_left: bool,
    ) -> Self:
        if (operand := self._operand(other)) is None:
            if _is_scalar(other):
                advice = "; for c times the identity write c * identity(n)" * (len(self.shape) - 1)
                raise TypeError(f"cannot {verb} a scalar and {self._description()}{advice}")
            return cast(Self, NotImplemented)
        left, right = (self, operand) if is_left else (operand, self)
        if left.shape != right.shape:
            raise InputError(
                f"cannot {verb} {left._description()} and {right._description()}: the shapes differ"
            )
        orders, labels = [], []
        for axis, name in enumerate(("row", "column") if len(left.shape) == 2 else ("entry",)):
            first, second = left._label_axes()[axis], right._label_axes()[axis]
            first, second = left._index(axis, second), right._index(axis, first)
            orders.append(alignment(second, first, name, _OPERANDS))
            labels.append(second if first is None else first)
        aligned = right._storage.take(*(ALL, *orders)[-2:])
        result = left._like(operation(left._storage, aligned), *labels)
        result._typed_decimals |= right._typed_decimals
        return cast(Self, result)


def read_scalar(value: Any, beside: Ring) -> Entries:
    """A 1×1 matrix, read as an entry beside a matrix over this ring would be."""
    try:
        return cast(Entries, hooks.read_operand([[value]], beside))
    except InputError as error:
        raise InputError(str(error).removeprefix("row 1, column 1: ")) from None


def _is_scalar(value: Any) -> bool:
    """Whether it is a number or an expression of any library, valid beside the matrix or not."""
    return (
        isinstance(value, Number | str | np.generic)
        or hasattr(value, "__float__")
        or type(value).__module__.partition(".")[0] in ("flint", "sympy", "mpmath")
    )


def _product(left: Entries, right: Entries) -> Any:
    first, second = left._storage, right._storage
    if len(right.shape) == 1:
        second = second.transposed()
    if first.shape[1] != second.shape[0]:
        raise InputError(
            f"cannot multiply {first.shape[0]}×{first.shape[1]} by {second.shape[0]}×"
            f"{second.shape[1]}: the inner sizes differ"
        )
    columns, rows = left._label_axes()[-1], right._label_axes()[0]
    if (order := reordering(right._index(0, columns), left._index(-1, rows))) is not None:
        second = second.take(order)
    return left._times(right, arithmetic.product(first, second))
