"""Pivots read off the pattern alone: rows and columns whose square is lower triangular."""

import numpy as np

from rowreduce import _native
from rowreduce.core.kernels.sparse import Rows, pattern
from rowreduce.core.storage.base import Array


def leftmost_pivots(rows: Rows) -> tuple[Array, Array]:
    """Each row offers its leftmost entry, and the shortest row wins the column.

    Any row's leftmost entry stands in a pivot column of the reduced form, so these keep its order.
    """
    lengths = np.diff(rows.indptr)
    occupied = np.flatnonzero(lengths)
    occupied = occupied[lengths[occupied].argsort(kind="stable")]
    columns, winners = np.unique(rows.indices[rows.indptr[occupied]], return_index=True)
    return occupied[winners][::-1], columns[::-1].astype(np.int64)


def any_pivots(rows: Rows) -> tuple[Array, Array]:
    """The largest of three triangles: peeling columns, peeling rows, and the leftmost entries."""
    by_row, by_column = pattern(rows), pattern(rows.tocsc())
    upper_rows, upper_columns = _native.peel(*by_row, *by_column)
    lower_columns, lower_rows = _native.peel(*by_column, *by_row)
    triangles = [
        leftmost_pivots(rows),
        (upper_rows[::-1], upper_columns[::-1]),
        (lower_rows, lower_columns),
    ]
    return max(triangles, key=lambda triangle: len(triangle[0]))
