"""Right-hand sides for a factored matrix. Rows stand in pivot order, and everything is scaled."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.core.storage.floating import DOUBLE_EPSILON, FloatStorage
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.estimates import inverse_norm, propagated, rescaled
from rowreduce.engines.floating.lu import Factorization, Triangles
from rowreduce.engines.floating.margins import Combinations
from rowreduce.engines.floating.noise import ERROR_MARGIN, clear_noise
from rowreduce.engines.floating.rank_decision import as_given
from rowreduce.engines.floating.refinement import Iterate, refined, relative_residuals
from rowreduce.engines.floating.scaling import restored, scaled, side_scales, sizes
from rowreduce.engines.floating.tolerances import (
    default_tolerance,
    negligible,
    safe_margins,
    significant,
)
from rowreduce.support.notify import warn

_WORST_RESIDUAL = 1e-3
"""No x that misses b by more than this share passes for a solution in silence, however large."""


class Sides(NamedTuple):
    """Columns in the system's order and scale, with scales of their own and their precision."""

    values: Array
    scales: Array
    epsilon: float


class ScaledSystem:
    """`tol` is the user's absolute threshold, if there is one."""

    def __init__(self, matrix: FloatStorage, factors: Factorization, tol: float | None) -> None:
        self._array, self._epsilon, self._tol = matrix.array, matrix.epsilon, tol
        self.factors, self.triangles, self._rank = factors, factors.triangles, factors.rank
        self.rows = factors.scaling.rows[factors.row_order]
        self.columns = factors.scaling.columns[factors.pivots]
        # Exponents, all 0 or less, that undo the scaling up to a common factor.
        self._row_units = self.rows.min(initial=2**20) - self.rows
        self._column_units = self.columns.min(initial=2**20) - self.columns

    def clear_noise(self, x: Array, depths: Array | None = None) -> bool:
        return self._tol != 0 and clear_noise(self.triangles, x, self._epsilon, depths)

    def read_sides(self, given: FloatStorage) -> Sides:
        ordered = given.array[self.factors.row_order]
        scales = side_scales(ordered, self.rows)
        return Sides(scaled(ordered, self.rows, scales), scales, max(self._epsilon, given.epsilon))

    def inverse_columns(self, part: slice) -> Array:
        """Columns of A11⁻¹. Those of L⁻¹ are zero above the diagonal, which saves a third."""
        packed, below = self.triangles.packed, slice(part.start, None)
        columns = np.eye(self._rank, part.stop - part.start, -part.start, packed.dtype, order="F")
        Triangles(packed[below, below]).forward(columns[below])
        self.clear_noise(self.triangles.backward(columns))
        return columns

    def row_combinations(self, places: slice) -> Array:
        """One column for each of these rows past the rank: its share of each pivot row."""
        transposed = self.triangles.transposed()
        shares = transposed.backward(transposed.operand(self.factors.work[places, : self._rank].T))
        if self._tol != 0:
            clear_noise(transposed, shares, self._epsilon)
        return shares

    def eliminate(
        self, sides: Sides, raises_rank: Callable[[Array, Array], Array]
    ) -> tuple[Array, Array]:
        """x, and what the equations past the rank miss by, with noise as 0.

        A column is consistent if every equation holds to rounding, and inconsistent if one misses
        by a significant amount. `raises_rank` gets the other columns, with their margins.
        """
        rank, triangles, lower = self._rank, self.triangles, self.factors.work[self._rank :]
        b, scales, epsilon = sides
        x, missed = triangles.forward(triangles.operand(b[:rank])), triangles.operand(b[rank:])
        blas.add_product(missed, -1.0, lower[:, :rank], x)
        triangles.backward(x)
        if self._tol is not None:
            thresholds = np.ldexp(float(self._tol), self.rows[rank:, None] + scales)
            missed[np.abs(missed) <= thresholds] = 0
        elif missed.any():
            tol, top = default_tolerance(self._array.shape, epsilon), sizes(b).max(axis=0)
            lengths = np.hypot(top, np.linalg.norm(x / top, axis=0) * top)
            lengths = Combinations(self.factors).row_lengths(lower[:, :rank])[:, None] * lengths
            strengths = np.abs(missed) / np.fmin(lengths, _WORST_RESIDUAL / tol * top)
            cleared, errors = x.copy(order="F"), np.abs(missed)
            self.clear_noise(cleared)
            rest = self._checked(b[rank:], rank, cleared)
            errors = np.fmin(errors, np.abs(rest.residual)) / rest.terms
            is_missed = (errors > tol / safe_margins(epsilon)[1]) | (strengths > tol)
            is_clear = (strengths > significant(epsilon)) | (np.abs(missed) > _WORST_RESIDUAL * top)
            is_inconsistent = is_clear.any(axis=0)
            is_missed &= ~is_inconsistent | (errors > negligible(epsilon)) | (strengths > tol)
            if (close := np.flatnonzero(is_missed.any(axis=0) & ~is_inconsistent)).size:
                is_inconsistent[close] = raises_rank(close, strengths[:, close].max(axis=0) / tol)
            missed[~((is_missed | is_clear) & is_inconsistent)] = 0
        return x, missed

    def improve(self, sides: Sides, x: Array) -> tuple[Array, float]:
        """The solution in the given units, refined and checked there, and its relative residual."""
        rank, (b, scales, epsilon) = self._rank, sides
        check, tol = partial(self._checked, b[:rank], 0), default_tolerance(x.shape, epsilon)
        top = refined(x, check, self.triangles.solve)
        if self.clear_noise(cleared := top.x.copy(order="F")):
            trial = check(cleared)
            top = top.replaced(trial.normwise_errors() <= max(tol, negligible(epsilon)), trial)
        rest = self._checked(b[rank:], rank, top.x)
        found = Iterate(top.x, *map(np.vstack, zip(top[1:], rest[1:], strict=True)))
        residuals = relative_residuals(self._as_given(found.residual), self._as_given(b))
        if (residuals > negligible(epsilon)).any() and self._is_unreliable(found, top, epsilon):
            trial = self._checked(b, 0, self._truncated_solution(b))
            others = relative_residuals(self._as_given(trial.residual), self._as_given(b))
            is_better = (residuals > negligible(epsilon)) & (others < residuals / 2)
            found = found.replaced(is_better, trial)
            residuals = np.where(is_better, others, residuals)
        x, residual = restored(found.x, self.columns, -scales), float(residuals.max(initial=0.0))
        if residual > _WORST_RESIDUAL and self._tol is None:
            message = f"x is so large that its rounding errors miss b by {residual:.1e} of its size"
            warn(RuntimeWarning(f'{message}; pass field="QQ" to compute exactly'))
        return x, residual

    def _is_unreliable(self, found: Iterate, top: Iterate, epsilon: float) -> bool:
        """Whether in the given units x has a large backward error, or no correct digits."""
        x, residual, terms = found if self._tol is None else top
        backward = Iterate(x, self._as_given(residual), self._as_given(terms)).normwise_errors()
        errors = propagated(ERROR_MARGIN * DOUBLE_EPSILON * top.terms, self.triangles.solve)
        units = self._column_units.min(initial=0) - self._column_units
        forward = relative_residuals(scaled(errors, units), scaled(x, units))
        return not ((backward <= negligible(epsilon)) & (forward < 1 / ERROR_MARGIN)).all()

    def _truncated_solution(self, b: Array) -> Array:
        """By complete pivoting in the given units, which leaves out what only magnifies noise."""
        array = self._array[np.ix_(self.factors.row_order, self.factors.pivots)]
        safer = as_given(array, DOUBLE_EPSILON, float(sizes(array).max())).revealing.factors
        x = np.zeros((self._rank, b.shape[1]), b.dtype)
        x[safer.pivots] = safer.triangles.solve(self._as_given(b)[safer.row_order[: safer.rank]])
        return scaled(x, safer.scaling.rows[0] - self.rows.min() - self.columns)

    def _as_given(self, columns: Array) -> Array:
        return scaled(columns, self._row_units[: len(columns)])

    def _checked(self, b: Array, top: int, x: Array) -> Iterate:
        """How x meets the equations from `top` on, whose right-hand sides these are."""
        found, magnitudes = Iterate(x, b.copy(order="F"), np.asfortranarray(np.abs(b))), np.abs(x)
        for part, block in self._blocks(top, len(b)):
            blas.add_product(found.residual[part], -1.0, block, x)
            blas.add_product(found.terms[part], 1.0, np.abs(block), magnitudes)
        return found

    def _blocks(self, top: int, count: int) -> Iterator[tuple[slice, Array]]:
        """The scaled pivot columns, a few rows at a time."""
        order, scales = self.factors.row_order[top:], self.rows[top:]
        is_all = np.array_equal(self.factors.pivots, np.arange(self._array.shape[1]))
        for part in blas.chunks(count, self._array.shape[1], 2**18):
            block = self._array[order[part]]
            block = block if is_all else block.take(self.factors.pivots, axis=1)
            yield part, scaled(block, scales[part], self.columns, block)

    def condition(self) -> float:
        """The 1-norm condition number of A11 as it was given, estimated."""
        rows, columns = self._row_units[: self._rank], self._column_units
        sums, triangles = np.zeros(self._rank), self.triangles
        for part, block in self._blocks(0, self._rank):
            sums += np.abs(scaled(block, rows[part], columns, block)).sum(axis=0)
        solvers = rescaled(triangles.solve, triangles.transposed().solve, -rows, -columns)
        estimate = inverse_norm(self._rank, self._array.dtype, *solvers)
        return max(1.0, float(sums.max(initial=0.0)) * estimate) if estimate < np.inf else np.inf
