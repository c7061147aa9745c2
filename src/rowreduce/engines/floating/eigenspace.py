"""The null space of A − value·I, where the subtraction hides the size of the rounding errors."""

from typing import cast

import numpy as np

from rowreduce.core.fields.floating import CC
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.floating.elimination import FloatElimination
from rowreduce.engines.floating.rank_decision import Decision, as_given
from rowreduce.engines.floating.scaling import (
    equilibrated,
    extents,
    quietly,
    require_in_range,
    sizes,
)


@quietly
def shifted_nullspace(matrix: Storage, value: complex | float, tol: float | None) -> Storage:
    """Its rows are a basis; they are over CC if the matrix is, or if the value is not real."""
    given = cast(FloatStorage, matrix.dense())
    field, shift = (CC, value) if value.imag else (given.field, value.real)
    shifts = shift * np.eye(given.shape[0])
    shifted = FloatStorage(field, given.array - shifts, given.epsilon)
    require_in_range(shifted.array)
    terms = np.maximum(sizes(given.array), sizes(shifts))
    return _Shifted(shifted, tol, terms).nullspace()


class _Shifted(FloatElimination):
    """`terms` has, for each entry, the larger of the two numbers whose difference it is."""

    def __init__(self, matrix: FloatStorage, tol: float | None, terms: Array) -> None:
        self._terms = terms
        super().__init__(matrix, tol)

    def _decide(self) -> Decision:
        """Noise is judged entry by entry if that shows a clear null space, as for exact values.

        Otherwise it is judged against ‖A‖, which bounds the error of a computed eigenvalue.
        """
        array, epsilon, terms = self.matrix.array, self.matrix.epsilon, self._terms
        found = Decision(array, epsilon, equilibrated(terms, extents(terms)), 1.0)
        if found.significant_rank == found.rank < len(array):
            return found
        norm = max(terms.sum(axis=axis).max(initial=0.0) for axis in (0, 1))
        return as_given(array, epsilon, float(min(norm, np.finfo(float).max)))
