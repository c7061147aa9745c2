"""The reduced form and the null space from a sparse X, in a few bytes more than its entries take.

`SparseStorage.assembled` serves any blocks over any field, and for that it sorts coordinates, which
takes several words an entry.
"""

import numpy as np
from scipy.sparse import csr_array, vstack

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import Rows, identity_rows, pattern
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.sparse import SparseStorage


def stored_rows(field: FiniteField, rows: Rows) -> SparseStorage:
    """It takes the rows over, and sorts them in place."""
    rows = rows.tocsr()
    rows.sort_indices()
    return SparseStorage(rows.shape, *pattern(rows), field.of_integers(rows.data[None]))


def reduced_rows(combinations: Rows, pivots: Array, free: Array, height: int) -> Rows:
    width, starts = len(pivots) + len(free), combinations.indptr
    index = np.int32 if max(width, combinations.nnz + len(pivots)) < 2**31 else np.int64
    columns = np.insert(free.astype(index)[combinations.indices], starts[:-1], pivots)
    values = np.insert(combinations.data, starts[:-1], 1)
    starts = np.pad(starts + np.arange(len(starts)), (0, height - len(pivots)), "edge")
    return csr_array((values, columns, starts.astype(index)), (height, width))


def null_rows(field: FiniteField, combinations: Rows, pivots: Array, free: Array) -> Rows:
    """It negates the combinations in place."""
    np.subtract(field.order, combinations.data, out=combinations.data)
    vectors = vstack([combinations, identity_rows(field, len(free), len(free))], "csr")
    vectors = vectors[np.append(pivots, free).argsort()]
    return vectors.T.tocsr()
