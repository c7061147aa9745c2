"""Right-hand sides for a factored matrix. Rows stand in pivot order, and everything is scaled."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.array import take_cells
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.condition import Solver, inverse_norm
from rowreduce.engines.floating.deciding import Decision
from rowreduce.engines.floating.householder import Householder
from rowreduce.engines.floating.refining import Fit, refined, relative_residual, warn_if_unstable
from rowreduce.engines.floating.rule import default_tolerance, safe_margins
from rowreduce.engines.floating.scaling import levelling_sides, restored, scaled, unscaled
from rowreduce.engines.floating.triangles import Triangles, negligible_share
from rowreduce.support.lazy import cached_property


class Sides(NamedTuple):
    """Columns in the system's order and scale, with scales of their own and their precision."""

    values: Array
    level: Array
    epsilon: float


class ScaledSystem:
    """`tol` is the user's absolute threshold, if there is one."""

    def __init__(self, array: Array, epsilon: float, decision: Decision, tol: float | None) -> None:
        self._array, self._epsilon, self._tol = array, epsilon, tol
        self._factors = factors = decision.factors
        self._rank = factors.rank
        self._rows = decision.scaling.rows[factors.row_order]
        self._columns = decision.scaling.columns[factors.pivots]

    @property
    def triangles(self) -> Triangles:
        return Triangles(self._factors.work[: self._rank, : self._rank])

    def clear_noise(self, x: Array, depths: Array | None = None) -> bool:
        return self._tol != 0 and self.triangles.clear_noise(x, self._epsilon, depths)

    def read_sides(self, given: FloatStorage) -> Sides:
        ordered = given.array[self._factors.row_order]
        level = levelling_sides(ordered, self._rows)
        return Sides(scaled(ordered, self._rows, level), level, max(self._epsilon, given.epsilon))

    def solved(self, sides: Array) -> Array:
        """A11⁻¹ times the top of `sides`."""
        return self.triangles.solve(np.array(sides[: self._rank], order="F"))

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
        shares = transposed.backward(
            np.array(self._factors.work[places, : self._rank].T, order="F")
        )
        if self._tol != 0:
            transposed.clear_noise(shares, self._epsilon)
        return shares

    def eliminate_bottom(
        self, sides: Sides, x: Array, raises_rank: Callable[[Array], bool]
    ) -> None:
        """Leave what the equations past the rank miss by, with noise as 0; x is A11⁻¹ of the top.

        An entry below the threshold is still real if it is large for its own equation, provided
        that its column raises the rank.
        """
        leftover = sides.values[self._rank :]
        given, is_noise = leftover.copy(), self._leftover_ratios(sides, x) <= 1
        doubted = np.flatnonzero((is_noise & (leftover != 0)).any(axis=0))
        if doubted.size and self._tol is None:
            raw, is_solvable = x[:, doubted], np.asarray(is_noise[:, doubted].all(axis=0))
            share = np.where(
                is_solvable, self._surely_noise(sides), negligible_share(sides.epsilon)
            )
            cleared, is_real = raw.copy(), np.ones((len(given), len(doubted)), bool)
            self.clear_noise(cleared)
            for values in (raw, cleared):
                fit = self._fit(given[:, doubted], self._rank, values)
                is_real &= np.abs(fit.residual) > share * fit.terms
            for place in np.flatnonzero(is_real.any(axis=0)):
                column = doubted[place]
                if not is_solvable[place] or raises_rank(doubted[[place]]):
                    is_noise[:, column] &= ~is_real[:, place]
        leftover[is_noise] = 0

    def _surely_noise(self, sides: Sides) -> float:
        """An equation that misses by this share of its own terms holds, under any scaling."""
        tol = default_tolerance(self._array.shape, sides.epsilon)
        return tol / safe_margins(tol).dropped

    def _leftover_ratios(self, given: Sides, x: Array) -> Array:
        """Eliminate the bottom of `sides` in place; how many thresholds is each entry there?"""
        rank, factors, (sides, level, epsilon) = self._rank, self._factors, given
        leftover = sides[rank:]
        if not leftover.size:
            return np.zeros(leftover.shape)
        if self._tol is None:
            weights = (np.abs(x) * factors.norms[factors.pivots, None]).sum(axis=0)
            weights += np.abs(sides).max(axis=0)
            height, width = self._array.shape
            thresholds = default_tolerance((height, width + 1), epsilon) * weights
        else:
            thresholds = np.ldexp(float(self._tol), self._rows[rank:, None] + level)
        upper = self.triangles.forward(np.array(sides[:rank], order="F"))
        blas.add_product(leftover, -1.0, factors.work[rank:, :rank], upper)
        return np.where(leftover == 0, 0.0, np.abs(leftover) / thresholds)

    def solve(
        self, given: FloatStorage, raises_rank: Callable[[], bool]
    ) -> tuple[Array, float] | int:
        """The pivot unknowns and their residual, or the place of an equation that cannot hold.

        Close calls are left to `raises_rank`, so that they fall as for the augmented matrix.
        """
        rank, tol = self._rank, self._factors.tol
        sides, level, epsilon = read = self.read_sides(given)
        x = self.solved(sides)
        ratios = self._leftover_ratios(Sides(sides.copy(order="F"), level, epsilon), x)
        if ratios.max(initial=0.0) > (10 * safe_margins(tol).kept if self._tol is None else 1):
            return rank + int(ratios.max(axis=1).argmax())
        fit = self._best_fit(x, sides[:rank], epsilon)
        rest = self._fit(sides[rank:], rank, fit.x)
        is_close = rest.errors().max(initial=0.0) > self._surely_noise(read)
        if is_close and self._tol is None and raises_rank():
            shares = np.abs(rest.residual) / np.maximum(rest.terms, np.finfo(float).tiny)
            return rank + int(shares.max(axis=1).argmax())
        # Both sides of A x = b, as given but for one power of two that keeps them in range.
        rows, columns = self._units
        residual = relative_residual(
            scaled(np.vstack([fit.residual, rest.residual]), rows, unscaled(len(level))),
            self._norms[0],
            scaled(fit.x, -columns, unscaled(len(level))),
            scaled(sides, rows, unscaled(len(level))),
        )
        return restored(fit.x, self._columns, -level), residual

    def _best_fit(self, x: Array, sides: Array, epsilon: float) -> Fit:
        fit_of, tol = partial(self._fit, sides, 0), self._factors.tol
        fit = refined(x, fit_of, self.solved)
        if (is_unstable := fit.overall_errors() > tol).any():
            solve: Solver = Householder(self._pivot_block()).nearest
            fit = fit.replaced(is_unstable, refined(solve(sides), fit_of, solve))
            warn_if_unstable(fit, tol)
        cleared = fit.x.copy(order="F")
        if self._tol == 0 or not self.triangles.clear_noise(cleared, epsilon):
            return fit
        trial = fit_of(cleared)
        # The errors in x offset one another, so zeroing some may call for the rest to be moved.
        upset = np.flatnonzero(trial.overall_errors() > tol / 8)
        if 0 < blas.work(x, len(upset), self._rank, self._rank, self._rank) <= blas.WORK_PER_CALL:
            block = self._pivot_block()
            for j in upset:
                kept = cleared[:, j].nonzero()[0]
                cleared[kept, j] += Householder(block[:, kept]).nearest(trial.residual[:, [j]])[
                    :, 0
                ]
            self.triangles.clear_noise(cleared, epsilon)
            trial = fit_of(cleared)
        return fit.replaced(trial.overall_errors() <= max(tol, 4 * epsilon), trial)

    def _pivot_block(self) -> Array:
        return np.vstack([rows for _, rows in self._blocks(0, self._rank)])

    def _fit(self, sides: Array, top: int, x: Array) -> Fit:
        """How x meets the equations from `top` on, whose right-hand sides these are."""
        fit, magnitudes = Fit(x, sides.copy(order="F"), np.asfortranarray(np.abs(sides))), np.abs(x)
        for part, block in self._blocks(top, len(sides)):
            blas.add_product(fit.residual[part], -1.0, block, x)
            blas.add_product(fit.terms[part], 1.0, np.abs(block), magnitudes)
        return fit

    def _blocks(self, top: int, count: int) -> Iterator[tuple[slice, Array]]:
        """The scaled pivot columns, a few rows at a time."""
        order, scales = self._factors.row_order[top:], self._rows[top:]
        for part in blas.spans(count, self._array.shape[1], 2**18):
            block = take_cells(self._array, order[part], self._factors.pivots)
            yield part, scaled(block, scales[part], self._columns, np.empty_like(block))

    @cached_property
    def _units(self) -> tuple[Array, Array]:
        """Exponents, all 0 or less, that undo the scaling up to a common factor."""
        rows, columns = self._rows, self._columns
        return rows.min(initial=2**20) - rows, columns.min(initial=2**20) - columns

    @cached_property
    def _norms(self) -> tuple[float, float]:
        """In those units, the ∞-norm of the pivot columns and the 1-norm of A11."""
        rows, columns = self._units
        by_row, by_column = 0.0, np.zeros(self._rank)
        for part, block in self._blocks(0, len(rows)):
            magnitudes = np.abs(block)
            scaled(magnitudes, rows[part], columns, magnitudes)
            by_row = magnitudes.sum(axis=1).max(initial=by_row)
            by_column += magnitudes[: max(0, self._rank - part.start)].sum(axis=0)
        return float(by_row), float(by_column.max(initial=0.0))

    @cached_property
    def condition(self) -> float:
        """The 1-norm condition number of A11 as it was given, estimated."""
        if not self._rank:
            return 1.0
        rows, columns, same = -self._units[0][: self._rank], -self._units[1], unscaled(2)
        triangles = self.triangles
        estimate = inverse_norm(
            self._rank,
            self._array.dtype,
            lambda b: scaled(triangles.solve(scaled(b, rows, same)), columns, same),
            lambda b: scaled(triangles.transposed().solve(scaled(b, columns, same)), rows, same),
        )
        return max(1.0, self._norms[1] * estimate) if estimate < np.inf else np.inf
