"""Sparse substitution over a prime field below 2^63, on SciPy's compressed rows of residues."""

from typing import Any, TypeAlias, cast

import numpy as np
from scipy.sparse import csr_array

from rowreduce import _native
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.compiled import CompiledKernels
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.residues import FiniteStorage

Rows: TypeAlias = Any
"""A `csr_array` of residues with no stored zeros. SciPy only moves them, and never adds them."""

ENTRY_BYTES = 12
_BYTES_IN_ONE_CALL = 2**29


def has_sparse_kernels(field: object) -> bool:
    return isinstance(field, FiniteField) and field.degree == 1 and field.order < 2**63


def rearranged(rows: Rows, row_order: Array, column_order: Array) -> Rows:
    """rows[row_order][:, column_order] for an order of all the columns, which needs no sorting."""
    chosen, places = rows[row_order], np.empty(len(column_order), rows.indices.dtype)
    places[column_order] = np.arange(len(column_order))
    return csr_array((chosen.data, places[chosen.indices], chosen.indptr), shape=chosen.shape)


def pattern(rows: Rows) -> tuple[Array, Array]:
    return rows.indptr.astype(np.int64, copy=False), rows.indices.astype(np.int64, copy=False)


class Substitution:
    """Row i of the coefficients G replaces row r = offset + i of a matrix X, in order:

    X[r] ← (X[r] − Σ_{j<r} G[i, j] · X[j]) / G[i, r], where a missing G[i, r] counts as 1.
    """

    def __init__(self, field: FiniteField, coefficients: Rows, offset: int = 0) -> None:
        self.field = field
        self.size: int = coefficients.nnz
        self._arguments = (*pattern(coefficients), coefficients.data.astype(np.uint64), offset)

    def into_dense(self, matrix: Storage) -> Storage:
        kernels = cast(CompiledKernels, self.field.kernels)
        cells = kernels.copy_of(cast(FiniteStorage, matrix.dense()).array)
        step = max(1, _BYTES_IN_ONE_CALL // ((self.size + 1) * cells.itemsize))
        for first in range(0, cells.shape[1], step):
            kernels.native.substitute(cells[:, first : first + step], *self._arguments)
        return self.field.of_cells(cells, matrix.shape[1])

    def into_sparse(self, rows: Rows, most_work: float, most_entries: float) -> Rows | None:
        """None if it takes more products, or leaves more entries, than that."""
        given = (*pattern(rows), rows.data.astype(np.uint64), rows.shape[1])
        budget = int(min(most_work, 2**62)), int(most_entries)
        result = _native.substitute_sparse(self.field.order, *given, *self._arguments, *budget)
        if result is None:
            return None
        starts, columns, values = result
        starts = starts.astype(np.int32) if len(columns) < 2**31 else starts
        return csr_array((values.astype(self.field.dtype), columns, starts), rows.shape)
