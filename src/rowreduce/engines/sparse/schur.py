"""The Schur complement S = D − C T⁻¹ B of a triangle T, in whichever form is cheaper."""

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import ENTRY_BYTES, Rows, Substitution, rearranged
from rowreduce.core.storage.base import ALL, Block, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.sparse import costs
from rowreduce.support.limits import limits, require_dense_fits
from rowreduce.support.notify import report_progress

_DENSE_BYTES_AT_A_TIME = 2**26


def schur_complement(field: FiniteField, arranged: Rows, size: int) -> Storage:
    """`arranged` is [T B; C D], with T lower triangular of this size."""
    height, width = arranged.shape
    shape = (height - size, width - size)
    if not min(shape):
        return field.assemble(shape)
    # The work is proportional to the columns of S, so take the transpose if that has fewer.
    sides = [(_Side(field, arranged, size, transpose), transpose) for transpose in (False, True)]
    sides.sort(key=lambda side: side[0].width)
    narrow = sides[0][0]
    cycles = costs.dense_substitution_cycles(field, arranged.nnz, (max(shape), narrow.width))
    cycles += costs.dense_elimination_cycles(field, shape)
    room = min(costs.dense_bytes(field, shape), limits.dense_bytes)
    # A failed attempt wastes at most a quarter of what the dense way takes.
    work = cycles / 8 / costs.SPARSE_PRODUCT_CYCLES if room < limits.dense_bytes else np.inf
    for side, transposed in sides if work > arranged.nnz else ():
        rows = side.sparse(work, arranged.nnz + room / ENTRY_BYTES)
        if rows is not None:
            return SparseStorage.of_csr(field, rows.T if transposed else rows)
    require_dense_fits(shape, costs.entry_bytes(field))
    return narrow.dense().transposed() if sides[0][1] else narrow.dense()


class _Side:
    """Substitution by [T; C] into [B; D] leaves S in place of D."""

    def __init__(self, field: FiniteField, arranged: Rows, size: int, transpose: bool) -> None:
        self._field, self._arranged, self._size, self._transpose = field, arranged, size, transpose
        self.width: int = arranged.shape[0 if transpose else 1] - size

    def _parts(self) -> tuple[Substitution, Rows]:
        arranged, size = self._arranged, self._size
        if self._transpose:  # read backwards, an upper triangle is a lower one
            rows, columns = (np.r_[size - 1 : -1 : -1, size:length] for length in arranged.shape)
            arranged = rearranged(arranged, rows, columns).T.tocsr()
        return Substitution(self._field, arranged[:, :size]), arranged[:, size:]

    def sparse(self, most_work: float, most_entries: float) -> Rows | None:
        substitution, right = self._parts()
        rows = substitution.into_sparse(right, most_work, most_entries)
        return None if rows is None else rows[self._size :]

    def dense(self) -> Storage:
        field, (substitution, right) = self._field, self._parts()
        height = right.shape[0]
        step = 64 * max(1, int(_DENSE_BYTES_AT_A_TIME / costs.dense_bytes(field, (height, 64))))
        below, blocks = np.arange(self._size, height), []
        for first in range(0, self.width, step):
            report_progress("updating", first / self.width)
            columns = slice(first, first + step)
            done = substitution.into_dense(SparseStorage.of_csr(field, right[:, columns]))
            kept = field.assemble((len(below), done.shape[1]), [Block(ALL, ALL, done.take(below))])
            blocks.append(Block(ALL, columns, kept))  # a copy, which lets the rest go
        return field.assemble((len(below), self.width), blocks)
