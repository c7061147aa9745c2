"""QQ by elimination in the integers: for small matrices, whatever the size of their entries."""

from typing import Any

import numpy as np

from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.storage.rational import (
    RationalStorage,
    to_flint,
)
from rowreduce.engines.base import leading_columns
from rowreduce.engines.rational.bareiss import BareissForm
from rowreduce.engines.rational.base import IntegerElimination
from rowreduce.support.lazy import cached_property

_MOST_WORK_IN_ONE_CALL = 5 * 10**8  # in products of machine words


class DirectElimination(IntegerElimination):
    @cached_property
    def _solved(self) -> tuple[Array, Array, Any]:
        return _reduce(self.integers, self.bits)

    @property
    def pivots(self) -> Array:
        return self._solved[0]

    @cached_property
    def row_order(self) -> Array:
        return BareissForm(self.integers[:, self.pivots]).row_order

    def reduced(self) -> RationalStorage:
        return RationalStorage.over(self.field, *self._solved[1:])

    def free_part(self) -> Storage:
        return self.reduced().take(slice(0, self.rank), self.free)

    def solve_pivot_block(self, integers: Array) -> RationalStorage:
        system = np.hstack([self.integers[:, self.pivots], integers])
        if self.rank < len(system):
            system = system[self.row_order[: self.rank]]
        _, numerators, denominator = _reduce(system, self.bits)
        return RationalStorage.over(self.field, numerators[:, self.rank :], denominator)

    def integer_determinant(self) -> Element:
        if _is_brief(self.integers, self.bits):
            return to_flint(self.integers).det()
        return BareissForm(self.integers).determinant()


class BareissElimination(IntegerElimination):
    """Keeps the fraction-free factors, so that a right-hand side costs two substitutions."""

    @cached_property
    def bareiss_form(self) -> BareissForm:
        return BareissForm(self.integers)

    @cached_property
    def pivots(self) -> Array:
        return np.array(self.bareiss_form.pivots, np.intp)

    @property
    def row_order(self) -> Array:
        return self.bareiss_form.row_order

    def free_part(self) -> Storage:
        return self.solve_pivot_block(self.integers[:, self.free])

    def solve_pivot_block(self, integers: Array) -> RationalStorage:
        form = self.bareiss_form
        numerators = form.back_substituted(form.forward_substituted(integers))
        return RationalStorage.over(self.field, numerators, form.minors()[-1])

    def integer_determinant(self) -> Element:
        return self.bareiss_form.determinant()


def _reduce(integers: Array, bits: int) -> tuple[Array, Array, Any]:
    """The pivots, and the reduced form as numerators over one denominator."""
    if not _is_brief(integers, bits):
        form = BareissForm(integers)
        return np.array(form.pivots, np.intp), *form.reduced()
    reduced, denominator, rank = to_flint(integers).rref()
    entries, width = reduced.entries(), integers.shape[1]
    pivots = leading_columns(lambda i, j: entries[i * width + j], rank)
    return pivots, object_array(entries, integers.shape), denominator


def _is_brief(integers: Array, bits: int) -> bool:
    """Whether FLINT, which holds the GIL and is not interruptible, will be done in under a second.

    Past that, the time goes into multiplying long integers, and Python's loops add nothing to it.
    """
    side = min(integers.shape)
    words = 4 + side * bits / 64
    return bool(integers.size * side * words**1.6 <= _MOST_WORK_IN_ONE_CALL)
