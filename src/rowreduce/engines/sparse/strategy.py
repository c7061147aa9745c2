"""How a Schur complement is eliminated: as a sparse matrix, by a random sample, or densely.

The cost of the first is estimated from a few columns, and that of the last is known. The sample's
depends on the rank, so it grows for as long as it is cheaper than both.
"""

import math

import numpy as np

from rowreduce.core.kernels.sparse import ENTRY_BYTES
from rowreduce.core.storage.base import Storage
from rowreduce.engines.sparse import costs
from rowreduce.engines.sparse.assembly import stored_rows
from rowreduce.engines.sparse.low_rank import LowRankElimination, RowSample, sample_sizes
from rowreduce.engines.sparse.schur import SchurComplement
from rowreduce.support.limits import limits

_LEAST_ROWS_FOR_EACH_SAMPLED = 3
_LITTLE_FILL = 6
"""Up to this many times the matrix's entries, S is written out sparsely with no estimate."""


def written_out_or_sampled(schur: SchurComplement) -> Storage | LowRankElimination:
    field, entries = schur.field, schur.coefficients
    if not min(schur.shape):
        return field.assemble(schur.shape)
    # The work is proportional to the columns of S, so take the transpose if that has fewer.
    tall = schur if schur.shape[0] >= schur.shape[1] else schur.transposed()
    height, width = tall.shape

    def as_sparse(side: SchurComplement, cycles: float, fill: float) -> Storage | None:
        rows = side.sparse(cycles / costs.SPARSE_PRODUCT_CYCLES, side.shape[1] + fill)
        return None if rows is None else stored_rows(field, rows if side is schur else rows.T)

    def cycles_with(rows: int) -> float:
        """To substitute into every column, and to eliminate this many rows."""
        substitution = costs.dense_substitution_cycles(field, entries, (height, width))
        return substitution + costs.dense_elimination_cycles(field, (rows, width))

    def as_dense() -> Storage:
        stored = tall.columns(np.arange(width))
        return stored if tall is schur else stored.transposed()

    if width * costs.entry_bytes(field) <= ENTRY_BYTES:  # a row is no larger than a sparse entry
        return as_dense()
    if stored := as_sparse(tall, cycles_with(0) / 4, _LITTLE_FILL * entries):
        return stored
    wide = tall.transposed() if tall is schur else schur
    estimates = {side: costs.sparse_cycles(*side.fill_in()) for side in (tall, wide)}
    side = min(estimates, key=estimates.__getitem__)
    dense_cycles = cycles_with(height) if costs.fits_densely(field, schur.shape) else math.inf
    sample = RowSample(tall, wide)
    for size in sample_sizes(width):
        is_few = size * _LEAST_ROWS_FOR_EACH_SAMPLED <= height
        if not (is_few and costs.fits_densely(field, (size, width))):
            break
        if cycles_with(size) > estimates[side]:
            break
        if spanning := sample.spanning(size):
            return LowRankElimination(schur, wide if tall is schur else tall, spanning)
    del sample
    room = entries + min(costs.dense_bytes(field, schur.shape), limits.dense_bytes) / ENTRY_BYTES
    if estimates[side] <= dense_cycles and (stored := as_sparse(side, dense_cycles, room)):
        return stored
    return as_dense()
