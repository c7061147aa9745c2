"""The textbook sheet for floats.

A named rule may pick poor pivots, so the engine says which columns have one and the sheet only
chooses the rows. To know noise when it arises, each entry carries a few samples of its own error:
random roundings, put through the same operations to first order.
"""

import numpy as np

from rowreduce.core.storage.base import ALL, Array
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.engines.floating.elimination import FloatElimination
from rowreduce.engines.floating.noise import ERROR_MARGIN, zero_noise
from rowreduce.engines.floating.scaling import quietly, require_in_range, sizes
from rowreduce.engines.floating.tolerances import default_tolerance, negligible
from rowreduce.engines.textbook import Operation, Worksheet
from rowreduce.support.errors import RankWarning
from rowreduce.support.notify import warn

_SAMPLES = 4


class FloatWorksheet(Worksheet):
    def __init__(self, matrix: FloatStorage, width: int, tol: float | None) -> None:
        super().__init__(matrix, width)
        engine = FloatElimination(matrix.take(ALL, slice(0, width)), tol).leftmost()
        self.tol, self.gap = engine.tol, engine.gap
        self._given_tol, self._epsilon = tol, matrix.epsilon
        self._row_scales = engine.factorization.scaling.rows
        self._planned: list[int] = engine.pivots.tolist()
        # The number of pivots after which each column has nothing left below them.
        self._spent_at = np.full(self.shape[1], -1)
        self._spent_at[engine.free] = np.searchsorted(engine.pivots, engine.free)
        carried = matrix.take(ALL, slice(width, None))
        self._spent_at[width:][engine.spans(carried)] = engine.rank
        self._random = np.random.default_rng(0)
        self._peaks = sizes(matrix.array)
        """The largest term that has gone into each entry."""
        self._errors = np.zeros((self.shape[0], _SAMPLES, self.shape[1]), matrix.array.dtype)
        for row, peaks in enumerate(self._peaks):
            self._errors[row] = self._rounding(peaks, matrix.epsilon)

    def _rounding(self, magnitudes: Array, epsilon: float = DOUBLE_EPSILON) -> Array:
        return self._random.uniform(-epsilon, epsilon, (_SAMPLES, len(magnitudes))) * magnitudes

    @quietly
    def perform(self, operation: Operation) -> Operation:
        row, factor = operation.row, operation.factor
        source = row if operation.other is None else operation.other
        if operation.kind == "swap":
            pair = [row, source]
            for kept in (self._errors, self._peaks):
                kept[pair] = kept[pair[::-1]]
            return super().perform(operation)
        term = factor * np.array(self.rows[source], self._errors.dtype)
        done = super().perform(operation)
        values = np.array(self.rows[row], self._errors.dtype)
        require_in_range(values)
        errors, peaks = factor * self._errors[source], sizes(term)
        if operation.kind == "add":
            errors += self._errors[row]
            np.maximum(peaks, self._peaks[row], out=peaks)
        else:
            peaks = abs(factor) * self._peaks[row]
        errors += self._rounding(np.maximum(sizes(term), sizes(values)))
        if self.pivots and term[column := operation.pivot[1]]:
            # The factor is whatever makes this entry exactly 0 or 1, so it takes on that error.
            errors -= errors[:, column, None] / term[column] * term
        if self._given_tol != 0:
            noise = ERROR_MARGIN * sizes(errors).max(axis=0)
            zero_noise(values, np.fmin(noise, negligible(self._epsilon) * peaks))
        if operation.kind == "add" and self.pivots and source < len(self.pivots) <= row:
            values[self._is_spent()] = 0
        self._errors[row], self._peaks[row], self.rows[row] = errors, peaks, (values + 0.0).tolist()
        return done

    def _is_spent(self) -> Array:
        """The columns that the latest pivot leaves with nothing but noise below it."""
        count = len(self.pivots)
        is_on_plan = self.pivots == self._planned[:count]
        spent: Array = (self._spent_at == count) & is_on_plan
        return spent

    @quietly
    def candidates(self, column: int) -> list[int]:
        top = len(self.pivots)
        if column not in self._planned:
            for row in self.rows[top:]:
                row[column] = self.field.zero
            return []
        entries = np.abs([row[column] for row in self.rows[top:]])
        if not entries.any():
            message = (
                f"rounding under this pivoting rule has left nothing in column {column + 1}, "
                'where rref finds a pivot; try pivoting="partial", or field="QQ"'
            )
            warn(RankWarning(message))
            return []
        if self._given_tol is None:
            equilibrated = np.log2(entries) + self._row_scales[self.row_order[top:]]
            tol = default_tolerance(self.shape, self._epsilon)
            is_real = equilibrated > equilibrated.max() + np.log2(tol)
        else:
            is_real = entries > self._given_tol
        if self._given_tol != 0:
            is_real &= entries > ERROR_MARGIN * sizes(self._errors[top:, :, column]).max(axis=1)
        rows = is_real.nonzero()[0] if is_real.any() else np.array([entries.argmax()])
        found: list[int] = (top + rows).tolist()
        return found
