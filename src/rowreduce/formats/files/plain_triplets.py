"""The quick way through a coordinate file of plain numbers, in the compiled kernels.

Whatever is unusual gives None, and the general reader then reads it or says what is wrong.
"""

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Shape, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError
from rowreduce.support.machine import HAS_KERNELS, native
from rowreduce.support.notify import report_progress

_PIECE = 2**25  # bytes; reading can be interrupted between pieces


def parse_entries(
    data: bytes, start: int, count: int, indices: int, numbers: int, are_floats: bool
) -> tuple[Array, Array] | None:
    """From `count` lines at data[start:], a row for each index and a column for each number."""
    if not HAS_KERNELS or not 0 < 2 * count * (indices + numbers) <= len(data) - start + 1:
        return None
    places = np.empty((indices, count), np.int64)
    values = np.empty((count, numbers), float if are_floats else np.int64)
    tail = data[-100:]
    done, end = 0, len(data) - len(tail) + len(tail.rstrip())
    while start < end:
        stop = data.find(b"\n", min(start + _PIECE, end)) + 1 or data.rfind(b"\n", start) + 1
        piece = memoryview(data)[start:stop] if stop else data[start:] + b"\n"
        lines = native.parse_entries(
            np.frombuffer(piece, np.uint8), places[:, done:], values[done:]
        )
        if lines < 0:
            return None
        done, start = done + lines, stop or end
        if start < end:
            report_progress("reading", done / count)
    return (places, values) if done == count else None


def compressed(
    shape: Shape, rows: Array, columns: Array, values: Array, field: Ring
) -> Matrix | None:
    """From coordinates that count from 1, with finite doubles or int64 as their values."""
    if not HAS_KERNELS or values.dtype not in (np.float64, np.int64, np.complex128):
        return None
    is_wide = values.dtype.kind == "c"
    words = np.arange(len(values)) if is_wide else values
    starts = np.empty(shape[0] + 1, np.int64)
    places, ordered = np.empty(len(rows), np.int64), np.empty_like(words)
    i, j, x = map(np.ascontiguousarray, (rows, columns, words.view(np.uint64)))
    if not native.compress_rows(i, j, x, shape[1], starts, places, ordered.view(np.uint64)):
        return None
    try:
        row = _row(values[ordered] if is_wide else ordered, field)
    except InputError:
        return None
    if row.nonzero_count() < len(places):
        kept = row.nonzero()[1]
        starts, places, row = np.searchsorted(kept, starts), places[kept], row.take(columns=kept)
    return Matrix(SparseStorage(shape, starts, places, row))


def _row(values: Array, field: Ring) -> Storage:
    """Floats need no copy, and no second check."""
    if not field.is_exact and values.dtype == type(field.zero):
        return FloatStorage(field, values[None])
    return field.from_array(values[None])
