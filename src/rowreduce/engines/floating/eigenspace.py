"""The null space of A − value·I, where the subtraction hides the size of the rounding errors."""

import math
from typing import cast

import numpy as np

from rowreduce.core.fields.floating import CC
from rowreduce.core.forking import turn
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.elimination import FloatElimination, array_of
from rowreduce.engines.floating.estimates import probes
from rowreduce.engines.floating.rank_decision import Decision, as_given
from rowreduce.engines.floating.scaling import (
    Scaling,
    equilibrated,
    exponents,
    extents,
    quietly,
    require_in_range,
    sizes,
)
from rowreduce.engines.floating.sparse import is_affordable_dense
from rowreduce.engines.floating.tolerances import default_tolerance

_BLOCKS = (4, 16, 64)
_ITERATIONS = 3


@quietly
def shifted_nullspace(matrix: Storage, value: complex | float, tol: float | None) -> Storage:
    """Its rows are a basis; they are over CC if the matrix is, or if the value is not real."""
    field, shift = (CC, value) if value.imag else (matrix.field, value.real)
    if isinstance(matrix, SparseStorage) and not is_affordable_dense(matrix):
        basis = _by_inverse_iteration(matrix, shift, tol)
        if basis is not None:
            return FloatStorage(field, basis, cast(FloatStorage, matrix.values).epsilon)
    given = cast(FloatStorage, matrix.dense())
    shifts = shift * np.eye(given.shape[0])
    shifted = FloatStorage(field, given.array - shifts, given.epsilon)
    require_in_range(shifted.array)
    terms = np.maximum(sizes(given.array), sizes(shifts))
    return (_Shifted(shifted, terms) if tol is None else FloatElimination(shifted, tol)).nullspace()


class _Shifted(FloatElimination):
    """`terms` has, for each entry, the larger of the two numbers whose difference it is."""

    def __init__(self, matrix: FloatStorage, terms: Array) -> None:
        self._terms = terms
        super().__init__(matrix, None)

    def _decide(self) -> Decision:
        """Noise is judged entry by entry if that shows a clear null space, as for exact values.

        Otherwise it is judged against the balanced ‖A‖, like the error of a computed eigenvalue.
        """
        from scipy.linalg.lapack import dgebal

        array, epsilon, terms = self.dense.array, self.dense.epsilon, self._terms
        found = Decision(array, epsilon, equilibrated(terms, extents(terms)), 1.0)
        if not array.size or (found.is_clear and found.significant_rank == found.rank < len(array)):
            return found
        with turn.lock:
            balanced, _, _, factors, _ = dgebal(terms, scale=True)
        powers, (fraction, power) = exponents(factors), math.frexp(_norm(balanced))
        found = Decision(array, epsilon, Scaling(-powers - power, powers), fraction, in_order=False)
        if found.rank == len(array) or not np.ptp(powers):
            return found
        given = as_given(array, epsilon, _norm(terms))  # its residuals are small in the given units
        return given if given.is_clear and given.rank == found.rank else found


def _norm(terms: Array) -> float:
    """At least the 2-norm."""
    largest = max(terms.sum(axis=axis).max() for axis in (0, 1))
    return float(min(largest, np.finfo(float).max))


def _by_inverse_iteration(matrix: SparseStorage, shift: complex, tol: float | None) -> Array | None:
    """The right singular vectors of B = A − shift·I that it maps to noise, if they are few.

    Subspace iteration with (BᴴB)⁻¹ finds them. B is moved a little first, so that it has factors.
    """
    from scipy.sparse import csr_array, eye_array
    from scipy.sparse.linalg import splu

    size, epsilon = matrix.shape[0], cast(FloatStorage, matrix.values).epsilon
    given = csr_array((array_of(matrix.values)[0], matrix.columns, matrix.starts), matrix.shape)
    norm = max(abs(shift), _norm(abs(given))) or 1.0
    shifted = (given - shift * eye_array(size)) / norm
    threshold = default_tolerance(matrix.shape, epsilon) if tol is None else tol / norm
    try:
        with turn.lock:
            factors = splu((shifted + 8 * DOUBLE_EPSILON * eye_array(size)).tocsc())
            for count in _BLOCKS:
                block = probes(min(count, size), size).T.astype(shifted.dtype)
                for form in "HN" * _ITERATIONS:
                    block = np.linalg.qr(factors.solve(block, form))[0]
                _, singular, right = np.linalg.svd(shifted @ block, full_matrices=False)
                if singular[0] > threshold:
                    basis = right[singular <= threshold].conj() @ block.T
                    return _with_unit_columns(basis)
    except (RuntimeError, np.linalg.LinAlgError):  # a pivot of exactly 0, or overflow
        pass
    return None


def _with_unit_columns(basis: Array) -> Array:
    """The same row space, with the identity in well-conditioned columns."""
    if not len(basis):
        return basis
    columns = np.sort(blas.column_pivots(np.array(basis, order="F"))[: len(basis)])
    found: Array = np.linalg.solve(basis[:, columns], basis) + 0.0
    found[:, columns] = np.eye(len(basis))
    return found
