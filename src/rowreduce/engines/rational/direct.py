"""QQ by elimination in the integers: for small matrices, whatever the size of their entries."""

from functools import cached_property
from typing import Any

import numpy as np

from rowreduce.core.storage.base import Array, Element, Storage, complement
from rowreduce.core.storage.rational import (
    RationalStorage,
    from_flint,
    largest_size,
    to_flint,
)
from rowreduce.engines.base import permutation_sign
from rowreduce.engines.rational.base import IntegerElimination
from rowreduce.engines.rational.fraction_free import FractionFreeForm

_MOST_WORK_IN_ONE_CALL = 5 * 10**8  # in products of machine words


class DirectElimination(IntegerElimination):
    @cached_property
    def _solved(self) -> tuple[Array, Array, Any]:
        return _reduce(self.integers)

    @property
    def pivots(self) -> Array:
        return self._solved[0]

    @cached_property
    def row_order(self) -> Array:
        return FractionFreeForm(self.integers[:, self.pivots]).row_order

    def free_part(self) -> Storage:
        _, numerators, denominator = self._solved
        return RationalStorage.over(self.field, numerators, denominator)

    def solve_pivot_block(self, integers: Array) -> RationalStorage:
        system = np.hstack([self.integers[:, self.pivots], integers])
        if self.rank < len(system):
            system = system[self.row_order[: self.rank]]
        _, numerators, denominator = _reduce(system)
        return RationalStorage.over(self.field, numerators, denominator)

    def integer_determinant(self) -> Element:
        if _is_brief(self.integers):
            return to_flint(self.integers).det()
        form = FractionFreeForm(self.integers)
        is_singular = len(form.pivots) < len(self.integers)
        return 0 if is_singular else form.minors()[-1] * permutation_sign(form.row_order)


def _reduce(integers: Array) -> tuple[Array, Array, Any]:
    """The pivots, and the free part as numerators over one denominator."""
    if not _is_brief(integers):
        form = FractionFreeForm(integers)
        return np.array(form.pivots, np.intp), *form.free_part()
    reduced, denominator, rank = to_flint(integers).rref()
    rows = from_flint(reduced)[:rank]
    pivots, column = np.empty(rank, np.intp), 0
    for i, row in enumerate(rows.tolist()):
        while not row[column]:
            column += 1
        pivots[i] = column
    return pivots, rows.take(complement(pivots, rows.shape[1]), axis=1), denominator


def _is_brief(integers: Array) -> bool:
    """Whether FLINT, which holds the GIL and hears no Ctrl-C, will be done in under a second.

    Past that, the time goes into multiplying long integers, and Python's loops add nothing to it.
    """
    side = min(integers.shape)
    bits = largest_size(integers).bit_length() if integers.dtype.hasobject else 62
    words = 4 + side * bits / 64
    return bool(integers.size * side * words**1.6 <= _MOST_WORK_IN_ONE_CALL)
