"""RR and CC, real and complex doubles."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np

from rowreduce.core.fields.base import Field, Ring, Scalar, require_finite
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits


class FloatField(Field):
    is_exact = False
    is_inferred = True

    def __init__(self, name: str, number: type[float] | type[complex]) -> None:
        self.name = name
        self.dtype = np.dtype(number)
        self.zero = number(0)
        self.one = number(1)

    def converts_from(self, other: Ring) -> bool:
        return other.is_rational or (self.dtype.kind == "c" and not other.is_exact)

    def conjugated(self, matrix: Storage) -> Storage:
        dense = cast(FloatStorage, matrix.dense())
        return dense.holding(dense.array.conj())

    def element(self, value: Scalar) -> Element:
        try:
            number = complex(value)
        except OverflowError:
            raise InputError(f"the entry is too large for {self}; use field QQ") from None
        except TypeError:
            raise InputError(f"{value} is not a number, so it is not in {self}") from None
        require_finite(number)
        if self.dtype.kind == "c":
            return number
        if number.imag:
            raise InputError(f"{value} is not real; use field CC")
        return number.real

    def to_python(self, element: Element) -> Scalar:
        return self.dtype.type(element).item()

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        return FloatStorage(self, np.array(rows, self.dtype).reshape(shape) + 0.0)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return FloatStorage(self, np.empty((0, 0), self.dtype)).assembled(shape, blocks, ones)

    def from_array(self, array: Array) -> Storage:
        require_dense_fits((array.shape[0], array.shape[1]), self.dtype.itemsize)
        kind = array.dtype.kind
        epsilon = DOUBLE_EPSILON
        if kind in "fc":
            epsilon = max(epsilon, float(np.finfo(array.dtype).eps))
        if kind == "c" and self.dtype.kind == "f" and not array.imag.any():
            array, kind = array.real, "f"
        if kind in "biuf" or kind == self.dtype.kind:
            with np.errstate(over="ignore"):
                doubles = array.astype(self.dtype, order="C")
            if np.isfinite(doubles).all():
                return FloatStorage(self, doubles, epsilon)
        return super().from_array(array)  # names the entry at fault

    def magnitude(self, element: Element) -> Any:
        return abs(element)

    def pivot_cost(self, pivot: Element, column: Sequence[Element]) -> Any:
        # ±1 is welcome unless it is so small beside the rest that dividing by it loses digits.
        too_small = abs(pivot) < 1e-3 * max(map(abs, column))
        return (too_small, pivot != 1, pivot != -1, -abs(pivot))

    def __reduce__(self) -> str:
        return self.name


RR = FloatField("RR", float)
CC = FloatField("CC", complex)
