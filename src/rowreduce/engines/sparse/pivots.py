"""Structural pivots: rows and columns whose square is lower triangular by its pattern alone."""

from collections.abc import Iterator

import numpy as np

from rowreduce.core.kernels.sparse import Rows, pattern
from rowreduce.core.storage.base import Array
from rowreduce.support.machine import HAS_KERNELS, native

_NEXT_TO_NOTHING = 64


def leftmost_pivots(rows: Rows) -> tuple[Array, Array]:
    """Faugère–Lachartre pivots (2010): for each column, the shortest row that begins there.

    A row's leading entry stands in a pivot column of the reduced form, so these keep its order.
    """
    lengths = np.diff(rows.indptr)
    occupied = np.flatnonzero(lengths)
    occupied = occupied[lengths[occupied].argsort(kind="stable")]
    columns, winners = np.unique(rows.indices[rows.indptr[occupied]], return_index=True)
    return occupied[winners][::-1], columns[::-1].astype(np.int64)


def any_pivots(rows: Rows) -> tuple[Array, Array]:
    """The largest triangle from peeling columns, peeling rows and Faugère–Lachartre.

    The search ends early when one of them leaves next to nothing.
    """
    if not HAS_KERNELS:
        return leftmost_pivots(rows)
    best = (np.empty(0, np.int64), np.empty(0, np.int64))
    for triangle in _triangles(rows):
        best = max(best, triangle, key=lambda pivots: len(pivots[0]))
        if min(rows.shape) - len(best[0]) <= _NEXT_TO_NOTHING:
            break
    return best


def _triangles(rows: Rows) -> Iterator[tuple[Array, Array]]:
    by_row, by_column = pattern(rows), pattern(rows.tocsc())
    is_wide = rows.shape[0] <= rows.shape[1]
    for peel_columns in (is_wide, not is_wide):  # first the many, short lines
        if peel_columns:
            upper_rows, upper_columns = native.peel(*by_row, *by_column)
            yield upper_rows[::-1], upper_columns[::-1]
        else:
            lower_columns, lower_rows = native.peel(*by_column, *by_row)
            yield lower_rows, lower_columns
    yield leftmost_pivots(rows)
