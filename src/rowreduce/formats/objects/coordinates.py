"""Entries given by row and column, made into a sparse matrix without ever being dense."""

from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.rational import largest_size
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.entries import array_storage, matrix_of_entries, row_and_column
from rowreduce.formats.objects.arrays import holds_machine_numbers
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits

_LARGEST_DENSE = 10_000  # entries


def is_worth_sparse(shape: Shape, count: int) -> bool:
    """For entries that come one by one: whether the matrix is large and mostly zeros."""
    return shape[0] * shape[1] > max(_LARGEST_DENSE, 10 * count)


def sparse_matrix(
    shape: Shape, rows: Array, columns: Array, values: Array, field: Ring | None
) -> Matrix:
    """Coordinates are distinct and in range; values are machine numbers or any entries."""
    require_sparse_fits(shape)
    if holds_machine_numbers(values):
        try:
            row = array_storage(values[None, :], field)
        except InputError:
            pass  # the slow way says where the entry stands in the matrix
        else:
            return Matrix(SparseStorage.of_coordinates(shape, rows, columns, row))
    entries = matrix_of_entries(
        [list(values) if values.dtype.kind in "fc" else values.tolist()],
        len(values),
        field,
        lambda _, k: row_and_column(rows[k], columns[k]),
    )
    storage = SparseStorage.of_coordinates(shape, rows, columns, entries._storage)
    return entries._with(storage, None, None)


def first_repeat(shape: Shape, rows: Array, columns: Array) -> int | None:
    """The first entry whose place an earlier one has taken."""
    keys = _keys(shape, rows, columns)
    ordered = np.sort(keys)
    if not (ordered[1:] == ordered[:-1]).any():
        return None
    order = np.argsort(keys, kind="stable")
    return int(order[1:][ordered[1:] == ordered[:-1]].min())


def summed(shape: Shape, rows: Array, columns: Array, values: Array) -> tuple[Array, Array, Array]:
    """Entries in one place added up, in a type that cannot overflow."""
    _, firsts, groups = np.unique(
        _keys(shape, rows, columns), return_index=True, return_inverse=True
    )
    if values.dtype.kind in "iu":
        values = values.astype(np.int64 if largest_size(values) * len(values) < 2**63 else object)
    sums = np.zeros(len(firsts), values.dtype)
    with np.errstate(over="ignore", invalid="ignore"):
        np.add.at(sums, groups, values)
    return rows[firsts], columns[firsts], sums


def from_scipy(data: Any, field: Ring | None) -> Matrix:
    if data.ndim > 2:
        raise InputError(f"a matrix has two dimensions; this array has {data.ndim}")
    shape = (1, int(data.shape[0])) if data.ndim == 1 else (int(data.shape[0]), int(data.shape[1]))
    require_sparse_fits(shape)
    triplets = data.tocoo()
    rows, columns = triplets.row.astype(np.int64), triplets.col.astype(np.int64)
    values = triplets.data
    if first_repeat(shape, rows, columns) is not None:
        rows, columns, values = summed(shape, rows, columns, values)
    return sparse_matrix(shape, rows, columns, values, field)


def _keys(shape: Shape, rows: Array, columns: Array) -> Array:
    wide: Any = np.int64 if shape[0] * shape[1] < 2**63 else object
    keys: Array = rows.astype(wide) * shape[1] + columns
    return keys
