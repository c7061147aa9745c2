"""Sparse substitution over a prime field below 2^64, on SciPy's compressed rows of residues."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np
from scipy.sparse import csr_array

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.compiled import CompiledKernels
from rowreduce.core.kernels.row_by_row import substitute_dense_rows, substitute_sparse_rows
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.residues import FiniteStorage
from rowreduce.support.machine import HAS_KERNELS, native, thread_count

if TYPE_CHECKING:
    from rowreduce.core.storage.sparse import SparseStorage

Rows: TypeAlias = Any
"""A `csr_array` of residues with no stored zeros. SciPy only moves them, and never adds them."""

ENTRY_BYTES = 12
_BYTES_IN_ONE_CALL = 2**29


def has_sparse_kernels(field: object) -> bool:
    limit = 2**64 if HAS_KERNELS else 2**32
    return isinstance(field, FiniteField) and field.degree == 1 and field.order < limit


def residue_type(field: FiniteField) -> np.dtype[Any]:
    """The field's own type, but words in place of Python integers, which SciPy cannot hold."""
    return np.dtype(np.uint64) if field.dtype.hasobject else field.dtype


def residue_rows(matrix: SparseStorage) -> Rows:
    dtype = residue_type(cast(FiniteField, matrix.field))
    values = matrix.values.to_numpy()[0].astype(dtype, copy=False)
    return _compressed(values, matrix.columns, matrix.starts, matrix.shape)


def identity_rows(field: FiniteField, height: int, width: int) -> Rows:
    """The identity, above as many empty rows as make up the height."""
    starts = np.minimum(np.arange(height + 1), width)
    ones = np.ones(width, residue_type(field))
    return _compressed(ones, np.arange(width), starts, (height, width))


def rearranged(rows: Rows, row_order: Array, column_order: Array) -> Rows:
    """rows[row_order][:, column_order] for an order of all the columns, which needs no sorting."""
    chosen, places = rows[row_order], np.empty(len(column_order), rows.indices.dtype)
    places[column_order] = np.arange(len(column_order))
    return csr_array((chosen.data, places[chosen.indices], chosen.indptr), shape=chosen.shape)


def pattern(rows: Rows) -> tuple[Array, Array]:
    return rows.indptr.astype(np.int64, copy=False), rows.indices.astype(np.int64, copy=False)


def _compressed(values: Array, columns: Array, starts: Array, shape: tuple[int, int]) -> Rows:
    index = np.int32 if max(len(columns), *shape) < 2**31 else np.int64
    return csr_array((values, columns.astype(index, copy=False), starts.astype(index)), shape)


class Substitution:
    """Row i of the coefficients G replaces row r = offset + i of a matrix X, in order:

    X[r] ← (X[r] − Σ_{j<r} G[i, j] · X[j]) / G[i, r], where a missing G[i, r] counts as 1.
    """

    def __init__(self, field: FiniteField, coefficients: Rows, offset: int = 0) -> None:
        self.field = field
        self.size: int = coefficients.nnz
        self._arguments = (*pattern(coefficients), coefficients.data.astype(np.uint64), offset)

    def in_place(self, cells: Array) -> None:
        if not HAS_KERNELS:
            return substitute_dense_rows(self.field.order, cells, *self._arguments)
        compiled = cast(CompiledKernels, self.field.kernels).compiled
        threads = thread_count()
        step = threads * max(512, _BYTES_IN_ONE_CALL // (self.size + 1)) // cells.itemsize
        for first in range(0, cells.shape[1], step):
            compiled.substitute(cells[:, first : first + step], *self._arguments)

    def into_dense(self, matrix: Storage) -> Storage:
        cells = self.field.kernels.copy_of(cast(FiniteStorage, matrix.dense()).array)
        self.in_place(cells)
        return self.field.of_cells(cells, matrix.shape[1])

    def into_sparse(self, rows: Rows, most_work: float, most_entries: float) -> Rows | None:
        """None if it takes more products, or leaves more entries, than that."""
        given = (*pattern(rows), rows.data.astype(np.uint64), rows.shape[1])
        budget = int(min(most_work, 2**62)), int(most_entries)
        substitute = native.substitute_sparse if HAS_KERNELS else substitute_sparse_rows
        result = substitute(self.field.order, *given, *self._arguments, *budget)
        if result is None:
            return None
        starts, columns, values = result
        values = values.astype(residue_type(self.field), copy=False)
        return _compressed(values, columns, starts, rows.shape)

    def products_for(self, lengths: Array) -> float:
        """What `into_sparse` takes to give rows of these lengths, or a little more."""
        return float(lengths[self._arguments[1]].sum())
