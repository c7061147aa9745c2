"""The Schur complement S = D − C T⁻¹ B of a triangle T, as a black box or written out.

Substitution through the rows of [B T; −D −C] extends a block of columns V to [V; −T⁻¹ B V; S V].
So a product with S costs one pass over the entries of the matrix, however dense S is.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import Rows, Substitution, identity_rows, rearranged
from rowreduce.core.storage.base import Array, Storage
from rowreduce.engines.sparse import costs
from rowreduce.support.lazy import cached_property
from rowreduce.support.machine import thread_count
from rowreduce.support.notify import report_progress

Fill: TypeAlias = Callable[[Array, slice], None]
"""Writes these columns of a factor V into cells that hold zeros."""

_STRIP_BYTES = 512
_BYTES_AT_A_TIME = 2**28
_SAMPLED_COLUMNS = 64


class FillIn(NamedTuple):
    """An estimate of what it takes to write S out as a sparse matrix."""

    products: float
    entries: float
    """Of S and of T⁻¹ B."""


class SchurComplement:
    def __init__(self, field: FiniteField, arranged: Rows, size: int) -> None:
        """`arranged` is [T B; C D], with T lower triangular of this size."""
        self.field, self._arranged, self._size = field, arranged, size
        self.shape: tuple[int, int] = (arranged.shape[0] - size, arranged.shape[1] - size)
        self.coefficients: int = arranged.nnz

    def transposed(self) -> "SchurComplement":
        size = self._size  # read backwards, an upper triangle is a lower one
        rows, columns = (np.r_[size - 1 : -1 : -1, size:n] for n in self._arranged.shape)
        flipped = rearranged(self._arranged, rows, columns).T.tocsr()
        return SchurComplement(self.field, flipped, size)

    def times(self, width: int, fill: Fill) -> Storage:
        """S V."""
        kernels, height = self.field.kernels, self.shape[0]
        product = kernels.zeros(height, width)
        for columns, strip in self._extended(width, fill):
            product[:, kernels.span(columns.start, columns.stop)] = strip[len(strip) - height :]
        return self.field.of_cells(product, width)

    def annihilates(self, width: int, fill: Fill) -> bool:
        """Whether S V = 0, in the memory of a few columns."""
        first = self.shape[1] + self._size
        return not any(strip[first:].max(initial=0) for _, strip in self._extended(width, fill))

    def columns(self, chosen: Array) -> Storage:
        return self.times(len(chosen), partial(self.select, chosen))

    def select(self, chosen: Array, cells: Array, columns: slice) -> None:
        """The `Fill` of the chosen columns of the identity."""
        self.field.kernels.set_ones(cells, chosen[columns], np.arange(len(chosen[columns])))

    def sparse(self, most_products: float, most_entries: float) -> Rows | None:
        """None if it takes more than that."""
        width = self.shape[1]
        identity = identity_rows(self.field, width + self._arranged.shape[0], width)
        rows = self._substitution.into_sparse(identity, most_products, most_entries)
        return None if rows is None else rows[width + self._size :]

    def fill_in(self) -> FillIn:
        """From a sample of the columns."""
        width = self.shape[1]
        count = min(width, _SAMPLED_COLUMNS)
        chosen = np.random.default_rng(0).choice(width, count, replace=False)
        ((_, strip),) = self._extended(count, partial(self.select, chosen))
        if self.field.order == 2:
            strip = np.unpackbits(np.ascontiguousarray(strip).view(np.uint8), axis=1)
        lengths = np.count_nonzero(strip, axis=1) * (width / count)
        return FillIn(self._substitution.products_for(lengths), float(lengths.sum()))

    @cached_property
    def _substitution(self) -> Substitution:
        (height, width), size = self._arranged.shape, self._size
        rows = rearranged(self._arranged, np.arange(height), np.r_[size:width, :size])
        below = rows.data[rows.indptr[size] :]
        below[...] = self.field.order - below
        return Substitution(self.field, rows, self.shape[1])

    def _extended(self, width: int, fill: Fill) -> Iterator[tuple[slice, Array]]:
        """[V; −T⁻¹ B V; S V], a strip of columns at a time, each in the same cells."""
        kernels, height = self.field.kernels, self.shape[1] + self._arranged.shape[0]
        row_bytes = min(_STRIP_BYTES * thread_count(), _BYTES_AT_A_TIME / height)
        step = 64 * max(1, int(row_bytes / costs.entry_bytes(self.field) / 64))
        cells = kernels.zeros(height, min(step, width))
        for first in range(0, width, step):
            report_progress("updating", first / width)
            columns = slice(first, min(first + step, width))
            strip = cells[:, kernels.span(0, columns.stop - first)]
            if first:
                strip[...] = 0
            fill(strip[: self.shape[1]], columns)
            self._substitution.in_place(strip)
            yield columns, strip
