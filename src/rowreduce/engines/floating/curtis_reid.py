"""A scaling that is the same whatever units the rows and columns came in.

Scaling by largest entries fails where there are zeros. With a large first column, here,

    [ 1e18  1  1 ]                [ 1  1e-18  1e-18 ]
    [  0    1  1 ]    becomes     [ 0    1      1   ]
    [ 1e18  1  2 ]                [ 1  1e-18  2e-18 ]

and the third pivot looks like noise. Curtis and Reid's scaling (1972), a least-squares fit to the
logarithms of the non-zero entries, has no such fault. It has others: it costs more, and it takes
noise for data. So it gives a second opinion, not the first.
"""

import numpy as np

from rowreduce.core.forking import turn
from rowreduce.core.storage.base import Array
from rowreduce.engines.floating.blas import chunks
from rowreduce.engines.floating.scaling import (
    ALIKE_BITS,
    Extents,
    Scaling,
    column_scales,
    is_badly_scaled,
    scaled,
    sizes,
)

_ORDINARY = 2.0**-9
_WIDEST_CORRECTION = 900


def alternative_rows(
    array: Array, start: Scaling, largest: Extents, rank: int, tol: float
) -> Array | None:
    """The fitted row scales, if they could show a pivot that the equilibration `start` hides."""
    by_row, by_column = np.zeros(array.shape[0], np.intp), np.zeros(array.shape[1], np.intp)
    smallest = 1.0
    for part in chunks(*array.shape):
        given = sizes(array[part])
        block = scaled(given, start.rows[part], start.columns, np.empty_like(given))
        ordinary = block >= _ORDINARY
        by_row[part] = ordinary.sum(axis=1, dtype=np.int32)
        by_column += ordinary.sum(axis=0, dtype=np.int32)
        smallest = float(block.min(where=given > 0, initial=smallest))
    by_row, by_column = by_row[largest.rows > 0], by_column[largest.columns > 0]
    if (2 * by_row > len(by_column)).all() and (2 * by_column > len(by_row)).all():
        return None  # most entries of every row and column are near 1 already
    # Tiny entries among rows and columns of like size are what they seem: noise, not units.
    if smallest < 16 * tol and not is_badly_scaled(largest):
        return None
    found = _fitted(array, start) if smallest ** (rank + 1) < tol**0.5 else None
    if found is None or np.ptp((found - start.rows)[largest.rows > 0]) <= ALIKE_BITS:
        return None
    return found


def _fitted(array: Array, start: Scaling) -> Array | None:
    """The row scales; None if they would leave the range of doubles."""
    from scipy.sparse import csr_array, vstack
    from scipy.sparse.linalg import LinearOperator, cg

    height, width = array.shape
    totals, blocks = np.zeros(height + width), []
    for part in chunks(height, width, 2**20):
        block = sizes(array[part])
        present = block > 0
        logarithms = np.log2(block, out=block, where=present)
        logarithms += present * (start.rows[part, None] + start.columns)
        totals[part] = logarithms.sum(axis=1)
        totals[height:] += logarithms.sum(axis=0)
        blocks.append(csr_array(present))
    pattern = vstack(blocks, format="csr", dtype=float) if len(blocks) > 1 else blocks[0] * 1.0
    transpose = pattern.T
    counts = np.maximum(np.concatenate([pattern.sum(axis=1), pattern.sum(axis=0)]), 1.0)

    def normal_equations(v: Array) -> Array:
        coupled: Array = np.concatenate([pattern @ v[height:], transpose @ v[:height]]) + counts * v
        return coupled

    shape = (height + width, height + width)
    with turn.lock:
        correction, _ = cg(
            LinearOperator(shape, normal_equations, dtype=float),
            -totals,
            rtol=1e-9,
            atol=1e-4,
            maxiter=2 * shape[0],
            M=LinearOperator(shape, lambda v: v / counts, dtype=float),
        )
    if not np.abs(correction).max() <= _WIDEST_CORRECTION:
        return None
    rows = column_scales(array.T, start.columns + correction[height:].round().astype(np.int32))
    is_empty = ~array.any(axis=1)
    rows[is_empty] = rows[~is_empty].min()
    return rows
