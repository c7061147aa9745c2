"""The null space of A − value·I, where the subtraction hides the size of the rounding errors."""

from typing import cast

import numpy as np

from rowreduce.core.fields.floating import CC
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.floating.elimination import FloatElimination
from rowreduce.engines.floating.rule import default_tolerance


def shifted_nullspace(matrix: Storage, value: complex | float, tol: float | None) -> Storage:
    """Its rows are a basis; they are over CC if the matrix is, or if the value is not real."""
    given = cast(FloatStorage, matrix.dense())
    field, shift = (CC, value) if value.imag else (given.field, value.real)
    shifted = FloatStorage(field, given.array - shift * np.eye(given.shape[0]), given.epsilon)
    if tol is None:
        norm = np.abs(given.array).sum(axis=1).max(initial=abs(value))
        tol = 16 * default_tolerance(given.shape, given.epsilon) * norm
    return FloatElimination(shifted, tol).nullspace()
