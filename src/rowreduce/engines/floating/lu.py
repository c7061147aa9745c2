"""LU factorization that passes over dependent columns, with or without column pivoting.

The columns are halved recursively (Toledo, 1997), so nearly all the work is in matrix products.
Pivot columns are moved to the left as they are found, and at the end the array holds

    [ L\\U11  U12 ]   r rows           U12 is zero below the step at which its column was dropped
    [  L21    0  ]
"""

from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.estimates import probes
from rowreduce.engines.floating.scaling import Scaling, scaled, sizes, unscaled
from rowreduce.support.notify import report_progress

_NARROW = 16
_PANEL = 128
_SKETCHED = 64
_OVERSAMPLING = 8
_RETRIES = 3
_LONG_RUN = 10**10


class Triangles(NamedTuple):
    """The two factors of an invertible matrix in one array; the unit diagonal is not stored."""

    packed: Array
    is_lower_unit: bool = True

    def transposed(self) -> "Triangles":
        return Triangles(self.packed.T, not self.is_lower_unit)

    def forward(self, columns: Array) -> Array:
        """Forward substitution, in place."""
        blas.solve_triangle(self.packed, columns, lower=True, unit=self.is_lower_unit)
        return columns

    def backward(self, columns: Array) -> Array:
        """Back substitution, in place."""
        blas.solve_triangle(self.packed, columns, lower=False, unit=not self.is_lower_unit)
        return columns

    def operand(self, columns: Array) -> Array:
        """A copy that the substitutions can work on."""
        return np.array(columns, self.packed.dtype, order="F")

    def solve(self, columns: Array) -> Array:
        return self.backward(self.forward(self.operand(columns)))


class Factorization:
    """The scaled array, and what its elimination has found so far.

    A column is dropped when no entry of its remainder is above its threshold.
    """

    def __init__(self, array: Array, scaling: Scaling, thresholds: Array | float) -> None:
        height, width = array.shape
        self.scaling, self.work = scaling, scaled(array, *scaling)
        self.rank = 0
        self.row_order, self.column_order = np.arange(height), np.arange(width)
        # For each column of the array: the largest entry of its remainder, the row of that
        # entry if it was dropped, and the number of pivots before it.
        self.remainders, self.remainder_rows = np.zeros(width), np.zeros(width, np.intp)
        self.depths = np.full(width, height)
        self._thresholds = np.broadcast_to(thresholds, width)
        self._swaps = blas.row_numbers(min(height, width))
        self._pivot_share = 1.0  # of the last few columns

    @property
    def pivots(self) -> Array:
        """In the order of their elimination."""
        return self.column_order[: self.rank]

    @property
    def triangles(self) -> Triangles:
        return Triangles(self.work[: self.rank, : self.rank])

    def eliminate_in_order(self) -> "Factorization":
        """Partial pivoting, from left to right."""
        if self.work.size:
            self._factor(0, self.work.shape[1])
        return self

    def eliminate_largest_first(self) -> "Factorization":
        """Randomized complete pivoting (Melgaard and Gu, 2015), which reveals the rank.

        Each panel is chosen by pivoted QR of a sketch of the Schur complement. The randomness
        also breaks the ties by which Kahan's matrix defeats exact pivoting.
        """
        work, (height, width), start = self.work, self.work.shape, 0
        mixing = probes(min(_SKETCHED, height, width) + _OVERSAMPLING, height).astype(work.dtype)
        while start < width and (first := self.rank) < height:
            if self._drop_all(start, width):
                break
            stop = min(start + _SKETCHED, start + height - first, width)
            sketch = blas.product(mixing[:, first:], work[first:, start:])
            sketch *= 1 - 1e-6 * self.column_order[start:] / width  # of equals, the leftmost
            order = start + blas.column_pivots(sketch)
            chosen, panel = order[: stop - start], np.arange(start, stop)
            sources = np.concatenate([chosen, np.setdiff1d(panel, chosen)])
            places = np.concatenate([panel, chosen[chosen >= stop]])
            work[:, places] = work[:, sources]
            self.column_order[places] = self.column_order[sources]
            self._factor(start, stop)
            self._update(first, slice(stop, width))
            blas.swap_rows(work[:, :first], self._swaps, first, self.rank)
            self._report(start := stop)
        return self

    def take_diagonal(self) -> "Factorization":
        """For a triangular matrix, which is its own factorization."""
        self.rank = self.work.shape[1]
        for k in range(self.rank):
            self.work[k + 1 :, k] /= self.work[k, k]
        return self

    def truncate(self, rank: int) -> None:
        """Drop the pivots from this one on."""
        if rank < self.rank:
            column = self.column_order[rank]
            self.remainders[self.depths > rank] = 0
            self.remainder_rows[column] = self.row_order[rank]
            self.work[rank:, rank:], self.rank = 0, rank

    def growth(self) -> float:
        """The largest entry of U, over what is usual for a scaled matrix of this size."""
        parts = blas.chunks(*self.work.shape[::-1])
        tops = [sizes(self.work[: min(self.rank, p.stop), p]).max(initial=0.0) for p in parts]
        largest = np.nan_to_num(np.max(tops, initial=0.0), nan=np.inf)
        return float(largest) / max(64, *self.work.shape)

    def lower(self) -> Array:
        lower = np.tril(self.work[:, : self.rank], -1)
        np.fill_diagonal(lower, 1)
        return np.asfortranarray(lower)

    def upper(self) -> Array:
        """Its columns stand in `column_order`."""
        return np.triu(self.work[: self.rank])

    def error(self, array: Array) -> float:
        """About the largest entry of |A − L U| + eps |L| |U|, in the units of the array."""
        lower = scaled(self.lower(), -self.scaling.rows[self.row_order])
        upper = scaled(self.upper(), unscaled(self.rank), -self.scaling.columns[self.column_order])
        x = probes(2, array.shape[1]).T.astype(array.dtype)
        missed = blas.product(array, x)[self.row_order]
        blas.add_product(missed, -1.0, lower, blas.product(upper, x[self.column_order]))
        terms = blas.product(np.abs(lower), np.abs(upper).max(axis=1, keepdims=True))
        return float((np.abs(missed) + DOUBLE_EPSILON * terms).max())

    def _factor(self, start: int, stop: int) -> None:
        """Eliminate these columns, which are up to date with every earlier pivot."""
        height, first, width = len(self.work), self.rank, stop - start
        if first == height or (self._pivot_share == 0 and self._drop_all(start, stop)):
            return
        is_panel = width <= min(_PANEL, height - first)
        is_short = blas.work(self.work, height - first, width, width) <= blas.WORK_PER_CALL
        if self._pivot_share == 1 and is_panel and is_short and self._keep_all(start, stop):
            return
        if width <= _NARROW:
            self._one_at_a_time(start, stop)
            self._pivot_share = (self.rank - first) / width
            return
        middle = start + (width // 2 + _NARROW - 1) // _NARROW * _NARROW
        self._factor(start, middle)
        second = self.rank
        self._update(first, slice(middle, stop))
        self._report(middle)
        self._factor(middle, stop)
        blas.swap_rows(self.work[:, first:second], self._swaps, second, self.rank)

    def _update(self, first: int, columns: slice) -> None:
        """Bring these columns up to date with the pivots from the `first` on."""
        work, new = self.work, slice(first, self.rank)
        blas.swap_rows(work[:, columns], self._swaps, first, self.rank)
        upper = work[new, columns]
        blas.solve_triangle(work[new, new], upper, lower=True, unit=True)
        blas.add_product(work[self.rank :, columns], -1.0, work[self.rank :, new], upper)

    def _keep_all(self, start: int, stop: int) -> bool:
        """Let LAPACK factor the panel, and keep its work if every column has a pivot."""
        work, top, width = self.work, self.rank, stop - start
        new, columns = slice(top, top + width), self.column_order[start:stop].copy()
        panel, swaps = np.array(work[top:, start:stop], order="F"), self._swaps[new]
        blas.factor_panel(panel, swaps)
        remainders = np.abs(panel.diagonal())
        if not (remainders > self._thresholds[columns]).all():
            return False
        self.remainders[columns], self.depths[columns] = remainders, np.arange(top, top + width)
        if start > top:  # dropped columns are in the way; they go where the panel was
            count = min(width, start - top)
            dropped, room = slice(top, top + count), slice(stop - count, stop)
            above = work[:top, start:stop].copy()
            work[:, room], self.column_order[room] = work[:, dropped], self.column_order[dropped]
            work[:top, new], self.column_order[new] = above, columns
        work[top:, new] = panel
        swaps += top
        order = self.row_order
        for row, other in enumerate((swaps - 1).tolist(), top):
            order[row], order[other] = order[other], order[row]
        self.rank += width
        return True

    def _drop_all(self, start: int, stop: int) -> bool:
        """Drop the columns together, if none has a pivot."""
        below, columns = self.work[self.rank :, start:stop], self.column_order[start:stop]
        remainders, rows = np.empty(len(columns)), np.empty(len(columns), np.intp)
        for part in blas.chunks(*below.shape[::-1]):
            rows[part] = np.abs(below[:, part]).argmax(axis=0)
            remainders[part] = np.abs(below[rows[part], np.arange(part.start, part.stop)])
            if not (remainders[part] <= self._thresholds[columns[part]]).all():
                return False
        self.remainders[columns], self.depths[columns] = remainders, self.rank
        self.remainder_rows[columns], below[:] = self.row_order[self.rank + rows], 0
        return True

    def _one_at_a_time(self, start: int, stop: int) -> None:
        work, rows, columns, first = self.work, self.row_order, self.column_order, self.rank
        for place in range(start, stop):
            top, column = self.rank, columns[place]
            if top == len(work):
                return
            row = top + int(np.abs(work[top:, place]).argmax())
            self.remainders[column], self.depths[column] = abs(work[row, place]), top
            if self.remainders[column] <= self._thresholds[column]:
                self.remainder_rows[column], work[top:, place] = rows[row], 0
                continue
            later = slice(place + 1, stop)
            if place > top:
                _exchange(work[:, top], work[:, place])
                columns[place], columns[top] = columns[top], column
            if row > top:
                _exchange(work[top, first : top + 1], work[row, first : top + 1])
                _exchange(work[top, later], work[row, later])
                rows[top], rows[row] = rows[row], rows[top]
            self._swaps[top] = row + 1
            lower = work[top + 1 :, top, None]
            lower /= work[top, top]
            blas.add_product(work[top + 1 :, later], -1.0, lower, work[None, top, later])
            self.rank += 1

    def _report(self, columns_done: int) -> None:
        height, width = self.work.shape
        if (steps := min(height, width)) * height * width > _LONG_RUN:
            done = max(self.rank / steps, columns_done / width)
            report_progress("eliminating", 1 - (1 - done) ** 2)


def _exchange(first: Array, second: Array) -> None:
    first[:], second[:] = second, first.copy()


def leftmost_lu(array: Array, scaling: Scaling, thresholds: Array | float) -> Factorization:
    """Eliminate in order, and after element growth again, with other pivot rows.

    Partial pivoting can double the entries at every step, but only by an unbroken run of unlucky
    choices. Weighting the rows at random breaks the run.
    """
    best = Factorization(array, scaling, thresholds).eliminate_in_order()
    if (least := best.growth()) > 4:
        for weights in probes(_RETRIES, len(array)):
            rows = scaling.rows - (4 * np.abs(weights)).astype(np.int32)
            other = Factorization(array, Scaling(rows, scaling.columns), thresholds)
            if (growth := other.eliminate_in_order().growth()) < least:
                best, least = other, growth
            if least <= 1:
                break
    return best


def extend(top: Factorization, rows: Array, revealing: Factorization) -> None:
    """Make the factors of some rows into those of the whole matrix.

    `rows` are the pivot rows of `revealing`, which gives the others as Y times them with Y small.
    So L21 = Y L11 needs no division, and is accurate however small the pivots of `top` are.
    """
    count, rank = revealing.rank, top.rank
    combinations = np.array(revealing.work[count:, :count].T, order="F")
    revealing.triangles.transposed().backward(combinations)
    scales, rows = revealing.scaling.rows.copy(), rows[top.row_order]
    lower = scaled(top.lower(), scales[rows] - top.scaling.rows[top.row_order])
    places = np.argsort(revealing.row_order)
    work = np.zeros(revealing.work.shape, lower.dtype, order="F")
    work[:count] = top.work
    blas.add_product(work[count:, :rank], 1.0, combinations[places[rows]].T, lower)
    scales[rows] = top.scaling.rows[top.row_order]
    top.work, top.scaling = work, Scaling(scales, top.scaling.columns)
    top.row_order = np.concatenate([rows, revealing.row_order[count:]])
