"""Real and complex doubles."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self, cast

import numpy as np

from rowreduce.core.forking import blas_product
from rowreduce.core.storage.array import NumberStorage
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring

DOUBLE_EPSILON = 2.0**-52


class FloatStorage(NumberStorage):
    """Always doubles; `epsilon` remembers how precise the numbers were when they came in."""

    def __init__(self, field: Ring, array: Array, epsilon: float = DOUBLE_EPSILON) -> None:
        self.field, self.array, self.shape = field, array, array.shape
        self.epsilon = epsilon

    def transposed(self) -> Self:
        return type(self)(self.field, self.array.T, self.epsilon)

    def holding(self, array: Array) -> Self:
        return type(self)(self.field, array, self.epsilon)

    def assembled(
        self, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
    ) -> Self:
        blocks = [block._replace(storage=block.storage.dense()) for block in blocks]
        epsilons = [cast(FloatStorage, block.storage).epsilon for block in blocks]
        array = super().assembled(shape, blocks, ones).array
        return type(self)(self.field, array, max(epsilons, default=self.epsilon))

    def negated(self) -> Self:
        return self.holding(0.0 - self.array)  # unlike -x, never gives −0

    def product(self, other: Storage) -> Storage:
        right = cast(FloatStorage, other.dense())
        return FloatStorage(
            self.field, blas_product(self.array, right.array), max(self.epsilon, right.epsilon)
        )

    def difference(self, other: Storage) -> Storage:
        right = cast(FloatStorage, other.dense())
        return FloatStorage(self.field, self.array - right.array, max(self.epsilon, right.epsilon))

    def rows_divided(self, divisors: Sequence[Element]) -> Storage:
        column = np.array(divisors, self.array.dtype).reshape(-1, 1)
        # Complex division does not always give z / z = 1.
        return self.holding(np.where(self.array == column, 1.0, self.array / column + 0.0))
