"""QQ, the rational numbers."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, cast

import numpy as np
from flint import fmpq

from rowreduce.core.fields.base import Field, Scalar, as_fraction, integers_if_whole
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.storage.lowest_terms import to_fraction
from rowreduce.core.storage.rational import RationalStorage, largest_size
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits

_FEW = 8  # entries


class RationalField(Field):
    name = "QQ"
    zero = fmpq(0)
    one = fmpq(1)
    is_rational = True
    is_inferred = True

    def element(self, value: Scalar) -> Element:
        if type(value) is int:
            return fmpq(value)
        fraction = as_fraction(value, self)
        return fmpq(fraction.numerator, fraction.denominator)

    def to_python(self, element: Element) -> Scalar:
        return to_fraction(element)

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        return RationalStorage.of_elements(self, rows, shape)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return RationalStorage.assembled(self, shape, blocks, ones)

    def from_array(self, array: Array) -> Storage:
        require_dense_fits((array.shape[0], array.shape[1]), 8)
        array = integers_if_whole(array)
        if array.dtype.kind in "biu":
            fits = largest_size(array) < 2**62
            return RationalStorage(self, array.astype(np.int64 if fits else object, order="C"))
        if array.dtype.kind in "fc" and array.size > _FEW:
            with suppress(InputError):  # the slow way says where the entry stands
                return self._by_distinct_values(array)
        return super().from_array(array)

    def _by_distinct_values(self, array: Array) -> RationalStorage:
        """Finding a float's shortest decimal is slow, so it is done once for each value."""
        ordered = np.sort(array, axis=None)
        distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
        table = cast(RationalStorage, super().from_array(distinct[None]))
        codes = np.searchsorted(distinct, array)
        numerators = table.numerators[0].take(codes)
        if table.has_unit_denominator:
            return RationalStorage(self, numerators)
        return RationalStorage(self, numerators, table.denominators[0].take(codes))

    def magnitude(self, element: Element) -> Any:
        return abs(element)

    def pivot_cost(self, pivot: Element, column: Sequence[Element]) -> Any:
        fractions_made = sum((entry / pivot).q != 1 for entry in column)
        return (pivot != 1, pivot != -1, fractions_made, pivot.q, abs(pivot.p))

    def __reduce__(self) -> str:
        return "QQ"


QQ = RationalField()
