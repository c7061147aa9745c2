"""How far the pivots of a factorization are from rounding noise.

A pivot p is uᵀA v, for the combinations u of rows and v of columns that elimination has formed.
A change of norm δ in A moves it by up to δ ‖u‖ ‖v‖, so its *strength* is |p| / (‖u‖ ‖v‖): to first
order, the least change that makes it vanish. The u are the rows of L⁻¹ and the v / p the columns
of U⁻¹, so all their norms come from two triangular solves.
"""

from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.estimates import isometry
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.tolerances import safe_margins

_CLOSEST = 16


class Margins(NamedTuple):
    """The closest decisions each way, as the factors by which they cleared the threshold."""

    kept: float = np.inf
    kept_column: int = 0
    dropped: float = np.inf
    dropped_column: int = 0

    @classmethod
    def of(cls, ratios: Array, factors: Factorization) -> "Margins":
        """From each column's ratio to its threshold, in the factorization's order."""
        rank, columns = factors.rank, np.append(factors.column_order, 0)
        kept = np.append(ratios[:rank], np.inf)
        dropped = np.append(1 / np.nan_to_num(ratios[rank:]), np.inf)
        i, j = kept.argmin(), dropped.argmin()
        return cls(float(kept[i]), int(columns[i]), float(dropped[j]), int(columns[rank + j]))

    @property
    def gap(self) -> float:
        """In single precision, so that it does not depend on the order of the arithmetic."""
        gap = max(1.0, min(self.kept, self.dropped))
        return float(np.float32(gap)) if gap < 1e38 else gap

    def are_safe(self, epsilon: float) -> bool:
        kept, dropped = safe_margins(epsilon)
        return self.kept >= kept and self.dropped >= dropped


def _lengths(rows: Array) -> Array:
    """Overflow, which may leave NaN, counts as infinite."""
    lengths: Array = np.sqrt((np.abs(rows) ** 2).sum(axis=1))
    return np.where(np.isnan(lengths), np.inf, lengths)


class Combinations:
    """Sketches of L⁻¹ and U⁻ᵀ, whose rows are as long as the u and the v / p.

    The `weights` on the pivot rows and columns measure those lengths in other units.
    """

    def __init__(self, factors: Factorization, weights: tuple[Array, Array] | None = None) -> None:
        self._factors, triangles, sketch = factors, factors.triangles, isometry(factors.rank)
        left, right = (
            (sketch, sketch) if weights is None else (sketch * w[:, None] for w in weights)
        )
        self._left = triangles.forward(triangles.operand(left))
        self._right = triangles.transposed().forward(triangles.operand(right))

    def pivot_strengths(self) -> Array:
        return np.asarray(1 / (_lengths(self._left) * _lengths(self._right)))

    def column_lengths(self) -> Array:
        """‖x‖ for each free column, where x gives it from the pivot columns."""
        rank = self._factors.rank
        return _lengths(blas.product(self._factors.work[:rank, rank:].T, self._right))

    def row_lengths(self, lower: Array) -> Array:
        """‖u‖ for the rows with these multipliers."""
        return np.asarray(np.hypot(1, _lengths(blas.product(lower, self._left))))

    def strengths(self) -> Array:
        """For every column in the factorization's order; for a dropped one, of its remainder.

        Of the dropped ones only the strongest few are measured, and the rest given as 0.
        """
        factors, rank = self._factors, self._factors.rank
        free = factors.column_order[rank:]
        if not rank:
            return np.asarray(factors.remainders[free])
        bounds = factors.remainders[free] / np.hypot(1, self.column_lengths())
        closest = np.argsort(bounds)[-_CLOSEST:]
        rows = np.argsort(factors.row_order)[factors.remainder_rows[free[closest]]]
        lower = factors.work[rows, :rank] * (np.arange(rank) < factors.depths[free[closest], None])
        dropped = np.zeros(len(free))
        dropped[closest] = bounds[closest] / self.row_lengths(lower)
        return np.concatenate([self.pivot_strengths(), dropped])
