"""Blocked LU with partial pivoting that passes over dependent columns.

The columns are halved recursively, so nearly all the work is in matrix products. Pivot columns
are moved to the left as they are found, and at the end the array holds

    [ L\\U11  U12 ]   r rows           U12 is zero below the step at which its column was dropped
    [  L21    0  ]

The rule needs each column's weight, and so a triangular solve: half as much work again as the LU.
Instead a few rows of random numbers g_k ‖a_k‖ are eliminated along with the matrix. What is left
of them is ‖a‖ g − Σ x_k g_k ‖a_k‖, which is at most the weight and hardly ever far below it. Only
columns that this does not settle get the solve.
"""

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.rule import Clearness, clearness, probes
from rowreduce.engines.floating.scaling import sizes
from rowreduce.support.notify import report_progress

_PROBES = 4
_PROBE_SHORTFALL = 1e3  # all four fall this far short of their usual size once in 10^12 columns
_NARROW = 16
_PANEL = 128
_CLOSEST = 8
_LONG_RUN = 10**10


class Factorization:
    """Eliminates `work`, which is scaled and stored by columns, in place.

    `norms` are its columns' largest entries. `limits`, if given, are fixed thresholds for the
    columns, in place of `tol` times their weights. `source` is the matrix as it was given.
    """

    def __init__(
        self,
        work: Array,
        norms: Array,
        tol: float,
        limits: Array | None,
        source: Array,
    ) -> None:
        height, width = work.shape
        self.work, self.norms, self.tol = work, norms, tol
        self.rank = 0
        self.row_order = np.arange(height)
        self.column_order = np.arange(width)
        self._limits, self._source = limits, source
        self._swaps = blas.row_numbers(min(height, width))
        self._probes = np.asfortranarray(probes(_PROBES, width) * norms, work.dtype)
        self._remainders, self._weights = np.zeros(width), norms.copy()
        self._recent_pivots = 1.0  # the share of the last few columns that had one
        if work.size:
            self._factor(0, width)
        self.clearness = self._closest_decisions()
        del self._probes, self._source

    @property
    def pivots(self) -> Array:
        return self.column_order[: self.rank]

    def depths(self, places: Array | slice) -> Array:
        """How many pivots precede the columns that now stand in these places."""
        return np.searchsorted(self.pivots, self.column_order[places])

    def _factor(self, start: int, stop: int) -> None:
        """Eliminate these columns, which are up to date with every earlier pivot."""
        height, first = len(self.work), self.rank
        if first == height:
            return
        width = stop - start
        if self._recent_pivots == 0 and self._drop_all(start, stop):
            return
        is_panel = _NARROW // 2 < width <= min(_PANEL, height - first)
        is_short = blas.work(self.work, height - first, width, width) <= blas.WORK_PER_CALL
        if self._recent_pivots == 1 and is_panel and is_short and self._keep_all(start, stop):
            return
        if width <= _NARROW:
            self._one_at_a_time(start, stop)
            self._recent_pivots = (self.rank - first) / width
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
        if self.rank < len(work):
            blas.add_product(work[self.rank :, columns], -1.0, work[self.rank :, new], upper)
            blas.add_product(self._probes[:, columns], -1.0, self._probes[:, new], upper)

    def _keep_all(self, start: int, stop: int) -> bool:
        """Let LAPACK factor the panel, and keep its work if every pivot passes the rule."""
        work, top, width = self.work, self.rank, stop - start
        columns, new = slice(start, stop), slice(top, top + width)
        panel, swaps = np.array(work[top:, columns], order="F"), self._swaps[new]
        blas.factor_panel(panel, swaps)
        remainders = np.abs(panel.diagonal())
        multipliers = np.array(self._probes[:, columns].T, order="F")
        blas.solve_triangle(panel[:width].T, multipliers, lower=True, unit=False)
        weights = np.maximum(np.abs(multipliers).max(axis=1) * remainders, self.norms[columns])
        if not (remainders > self._least_thresholds(columns, weights)).all():
            return False
        if self._limits is None and not (remainders > self._sure(weights, top + width)).all():
            weights = self._panel_weights(columns, np.triu(panel[:width]))
            if not (remainders > self.tol * weights).all():
                return False
        self._remainders[columns], self._weights[columns] = remainders, weights
        if start > top:  # dropped columns are in the way; they go where the panel was
            count = min(width, start - top)
            dropped, room = slice(top, top + count), slice(stop - count, stop)
            above, moved = work[:top, columns].copy(), self.column_order[dropped].copy()
            work[:, room], work[:top, new] = work[:, dropped], above
            self.column_order[room], self.column_order[new] = moved, np.arange(start, stop)
        work[top:, new], self._probes[:, new] = panel, multipliers.T
        swaps += top
        order = self.row_order
        for row, other in enumerate((swaps - 1).tolist(), top):
            order[row], order[other] = order[other], order[row]
        self.rank += width
        return True

    def _drop_all(self, start: int, stop: int) -> bool:
        """Drop the columns at one go, if each is surely noise."""
        columns = slice(start, stop)
        below = self.work[self.rank :, columns]
        weights = np.maximum(np.abs(self._probes[:, columns]).max(axis=0), self.norms[columns])
        thresholds = self._least_thresholds(columns, weights)
        remainders = np.empty(stop - start)
        for part in blas.spans(*below.shape[::-1]):
            remainders[part] = np.abs(below[:, part]).max(axis=0)
            if not (remainders[part] <= thresholds[part]).all():
                return False
        self._remainders[columns], self._weights[columns] = remainders, weights
        below[:] = 0
        return True

    def _one_at_a_time(self, start: int, stop: int) -> None:
        work, order, first = self.work, self.row_order, self.rank
        for column in range(start, stop):
            top = self.rank
            if top == len(work):
                return
            magnitudes = np.abs(work[top:, column])
            row = top + int(magnitudes.argmax())
            if not self._is_pivot(column, row, float(magnitudes[row - top])):
                work[top:, column] = 0
                continue
            later = slice(column + 1, stop)
            if column > top:
                _exchange(work[:, top], work[:, column])
                self.column_order[column], self.column_order[top] = self.column_order[top], column
            if row > top:
                _exchange(work[top, first : top + 1], work[row, first : top + 1])
                _exchange(work[top, later], work[row, later])
                order[top], order[row] = order[row], order[top]
            self._swaps[top] = row + 1
            pivot, lower, upper = work[top, top], work[top + 1 :, top, None], work[None, top, later]
            lower /= pivot
            blas.add_product(work[top + 1 :, later], -1.0, lower, upper)
            self._probes[:, top] = self._probes[:, column] / pivot
            self._probes[:, later] -= self._probes[:, top, None] * upper
            self.rank += 1

    def _is_pivot(self, column: int, row: int, remainder: float) -> bool:
        self._remainders[column] = remainder
        if self._limits is not None:
            return not remainder <= self._limits[column]
        norm = self.norms[column]
        self._weights[column] = weight = max(norm, *map(abs, self._probes[:, column].tolist()))
        if remainder > self._sure(weight, self.rank):
            return True
        if remainder > self.tol * weight:
            self._weights[column] = weight = self._exact_weights(np.array([column]))[0]
        # In a triangle the weights can be huge, but no arithmetic has gone into the pivots.
        return bool(remainder > self.tol * weight) or (
            remainder > self.tol**0.5 * norm
            and not self._source[self.row_order[row], self.pivots].any()
        )

    def _least_thresholds(self, columns: slice, least_weights: Array) -> Array:
        return self.tol * least_weights if self._limits is None else self._limits[columns]

    def _sure(self, probed: Array | float, depth: int) -> Array | float:
        """Above the threshold, however unlucky the probes were."""
        return float(self.tol * _PROBE_SHORTFALL * (depth + 1) ** 0.5) * probed

    def _exact_weights(self, places: Array) -> Array:
        rank = self.rank
        upper = np.asfortranarray(self.work[:rank, places])
        upper[np.arange(rank)[:, None] >= self.depths(places)] = 0
        return self._combined(upper) + self.norms[self.column_order[places]]

    def _panel_weights(self, columns: slice, triangle: Array) -> Array:
        """With U the panel's triangle, U⁻¹ diag(U) holds each column's x within the panel."""
        within = np.asfortranarray(np.diag(triangle.diagonal()))
        blas.solve_triangle(triangle, within, lower=False, unit=False)
        earlier = self._combined(blas.product(self.work[: self.rank, columns], within))
        weights: Array = earlier + (np.abs(within) * self.norms[columns, None]).sum(axis=0)
        return weights

    def _combined(self, upper: Array) -> Array:
        """Σ |x_k| ‖a_k‖ for these columns of U, which it overwrites with x."""
        blas.solve_triangle(self.work[: self.rank, : self.rank], upper, lower=False, unit=False)
        totals = (np.abs(upper) * self.norms[self.pivots, None]).sum(axis=0)
        return np.where(np.isnan(totals), np.inf, totals)

    def _closest_decisions(self) -> Clearness:
        places = np.flatnonzero(self._remainders[self.column_order])
        columns = self.column_order[places]
        if self._limits is not None:
            ratios = self._remainders[columns] / self._limits[columns]
            return clearness(ratios, columns, places < self.rank)
        if len(places) > 2 * _CLOSEST:
            places = places[np.argsort(self._remainders[columns] / self._weights[columns])]
            kept, dropped = places[places < self.rank], places[places >= self.rank]
            places = np.concatenate([kept[:_CLOSEST], dropped[-_CLOSEST:]])
            columns = self.column_order[places]
        ratios = self._remainders[columns] / (self.tol * self._exact_weights(places))
        return clearness(ratios, columns, places < self.rank)

    def growth(self) -> float:
        """The largest entry of U, against the largest that its column began with."""
        largest = 0.0
        for part in blas.spans(*self.work.shape[::-1]):
            upper = self.work[: min(self.rank, part.stop), part]
            ratios = sizes(upper).max(axis=0, initial=0.0) / np.maximum(
                self.norms[self.column_order[part]], 0.5
            )
            largest = ratios.max(initial=largest)
        return np.inf if np.isnan(largest) else float(largest)

    def _report(self, columns_done: int) -> None:
        height, width = self.work.shape
        if (steps := min(height, width)) * height * width > _LONG_RUN:
            done = max(self.rank / steps, columns_done / width)
            report_progress("eliminating", 1 - (1 - done) ** 2)


class TriangleFactorization(Factorization):
    """A square lower triangle is its own L, times its diagonal; no arithmetic is needed.

    It is for a triangle that the rule finds singular, so its pivots count as close calls.
    """

    def _factor(self, start: int, stop: int) -> None:
        diagonal = self.work.diagonal().copy()
        self.work /= diagonal
        np.fill_diagonal(self.work, diagonal)
        self.rank = stop

    def _closest_decisions(self) -> Clearness:
        return Clearness(kept=1.0, kept_column=self.rank - 1)


def _exchange(first: Array, second: Array) -> None:
    first[:], second[:] = second, first.copy()
