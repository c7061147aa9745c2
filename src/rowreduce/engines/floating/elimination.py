"""The float engine behind the common interface.

It works on the scaled matrix 2^R A 2^C, clears the noise from each answer there, and scales the
answer back.
"""

from collections.abc import Callable
from typing import cast

import numpy as np

from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.base import Elimination, Outcome
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.determinant import determinant_of
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.noise import clear_cancelled
from rowreduce.engines.floating.rank_decision import Decision, ThresholdDecision, by_default
from rowreduce.engines.floating.rank_warnings import echelon_doubt, rank_doubt
from rowreduce.engines.floating.scaling import Extents, extents, quietly, restored
from rowreduce.engines.floating.system import ScaledSystem, Sides
from rowreduce.engines.floating.tolerances import default_tolerance, safe_margins
from rowreduce.support.errors import RankWarning
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.notify import warn

_SMALL_ENTRIES = 2**16


def array_of(storage: Storage) -> Array:
    return cast(FloatStorage, storage.dense()).array


class FloatElimination(Elimination):
    """On a well-conditioned basis; under an explicit `tol`, on the leftmost one."""

    def __init__(self, matrix: Storage, tol: float | None, *, warns: bool = True) -> None:
        super().__init__(matrix)
        self.given_tol, self._warns = tol, warns and tol is None

    @cached_property
    def dense(self) -> FloatStorage:
        return cast(FloatStorage, self.matrix.dense())

    @cached_property
    def _largest(self) -> Extents:
        return extents(self.dense.array)

    def _decide(self) -> Decision:
        if self.given_tol is None:
            return by_default(self.dense.array, self.dense.epsilon, self._largest)
        return ThresholdDecision(self.dense.array, self.given_tol, self._largest)

    @cached_property
    @quietly
    def decision(self) -> Decision:
        decision = self._decide()
        if self._warns and (doubt := rank_doubt(decision, self._largest)):
            warn(RankWarning(doubt))
        return decision

    @cached_property
    def _summary(self) -> tuple[int, float, float]:
        """What outlives the decision when `reduced` takes its array."""
        return self.decision.rank, self.decision.tol, self.decision.revealing.margins.gap

    rank = property(lambda self: self._summary[0])
    tol = property(lambda self: self._summary[1])
    gap = property(lambda self: self._summary[2])

    @cached_property
    @quietly
    def factorization(self) -> Factorization:
        return self.decision.basis

    @quietly
    def leftmost(self) -> "FloatElimination":
        if (decision := self.decision).is_settled_in_order:
            return self
        if doubt := echelon_doubt(decision, self._largest):
            warn(RankWarning(doubt))
        other, echelon = FloatElimination(self.dense, None), decision.accurate_echelon
        other.decision, other.factorization = decision, echelon.factors
        other._summary = echelon.factors.rank, self.tol, min(self.gap, echelon.margins.gap)
        return other

    @property
    def _system(self) -> ScaledSystem:
        return ScaledSystem(self.dense, self.factorization, self.given_tol)

    @cached_property
    def pivots(self) -> Array:
        return np.sort(self.factorization.pivots)

    @cached_property
    def row_order(self) -> Array:
        return self.factorization.row_order

    def _unknowns(self, x: Array) -> Array:
        """Rows in the order of elimination, put in that of `pivots`."""
        order = self.factorization.pivots
        return x if np.array_equal(order, self.pivots) else x[np.argsort(order)]

    @quietly
    def free_part(self) -> Storage:
        places = self.rank + np.argsort(self.factorization.column_order[self.rank :])
        upper = np.asfortranarray(self.factorization.work[: self.rank, places])
        return self.dense.holding(self._unknowns(self._combinations(upper, places)))

    @quietly
    def reduced(self) -> Storage:
        """Made in the array of the factors, to save memory; they are computed again if needed."""
        pivots, rank, factors = self.pivots, self.rank, self.factorization
        if not self.decision.is_settled_in_order:
            return super().reduced()
        work, order = factors.work, factors.column_order
        self._combinations(work[:rank, rank:], np.arange(rank, len(order)))
        self._warns = False
        del self.decision, self.factorization
        work[:, :rank] = 0
        # A free column that gave way to a pivot column now stands in the place of one.
        strays = pivots[pivots >= rank]
        for part in blas.chunks(len(strays), rank):
            work[:rank, order[strays[part]]] = work[:rank, strays[part]]
            work[:rank, strays[part]] = 0
        work[np.arange(rank), pivots] = 1
        return self.dense.holding(work)

    def _combinations(self, upper: Array, places: Array) -> Array:
        """X, in place of the columns of U that stood in these places."""
        system, factors = self._system, self.factorization
        columns = factors.column_order[places]
        system.clear_noise(system.triangles.backward(upper), factors.depths[columns])
        return restored(upper, system.columns, -factors.scaling.columns[columns])

    @quietly
    def apply(self, columns: Storage) -> Storage:
        system, (sides, x, missed) = self._system, self._carried(columns)
        system.clear_noise(x)
        top = self._unknowns(restored(x, system.columns, -sides.scales))
        return self._stacked(top, missed, sides)

    def _stacked(self, top: Array, missed: Array, sides: Sides) -> Storage:
        bottom = restored(missed, -self._system.rows[self.rank :], -sides.scales)
        return FloatStorage(self.field, np.vstack([top, bottom]), sides.epsilon)

    @quietly
    def spans(self, columns: Storage) -> Array:
        """For each of these columns, whether it is a combination of the matrix's own."""
        return np.asarray(~self._carried(columns)[2].any(axis=0))

    def _carried(self, columns: Storage, *, any_one: bool = False) -> tuple[Sides, Array, Array]:
        """The scaled columns, their x, and what is left of them past the rank."""
        system, given = self._system, cast(FloatStorage, columns.dense())
        sides = system.read_sides(given)

        def raises(chosen: Array) -> bool:
            whole = np.hstack([self.dense.array, given.array[:, chosen]])
            augmented = FloatStorage(self.field, whole, sides.epsilon)
            return bool(FloatElimination(augmented, None, warns=any_one).rank > self.decision.rank)

        def raises_rank(close: Array, margins: Array) -> Array:
            """As for the augmented matrix, unless the rank of A is itself a close call."""
            if not self.decision.is_clear:
                return margins > safe_margins(sides.epsilon)[0]
            if not (together := raises(close)) or any_one or len(close) == 1:
                return np.full(len(close), together)
            return np.array([raises(column) for column in close[:, None]])

        return sides, *system.eliminate(sides, raises_rank)

    @quietly
    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        sides, x, missed = self._carried(columns, any_one=True)
        estimate = quietly(lambda: self._system.condition())
        # Putting it off keeps the factors alive, which only small ones are worth.
        condition = estimate if self.dense.array.size <= _SMALL_ENTRIES else estimate()
        if missed.any():
            row = self.rank + int(np.abs(missed).max(axis=1).argmax())
            return Outcome(None, self.transform_row(row, eliminate), condition=condition)
        x, residual = self._system.improve(sides, x)
        values = FloatStorage(self.field, self._unknowns(x), sides.epsilon)
        return Outcome(values, residual=residual, condition=condition)

    @quietly
    def transform(self) -> Storage:
        height, rank, system = self.matrix.shape[0], self.rank, self._system
        require_dense_fits((height, height), self.dense.array.itemsize)
        result = np.zeros((height, height), self.dense.array.dtype, order="F")
        for part in blas.chunks(rank, 1, max(256, rank // 4)):
            inverse = restored(system.inverse_columns(part), system.columns, system.rows[part])
            result[:rank, self.row_order[part]] = self._unknowns(inverse)
        self._write_relations(slice(rank, height), result[rank:])
        return self.dense.holding(result)

    def left_nullspace(self) -> Storage:
        return self._relations(slice(self.rank, self.matrix.shape[0]))

    def transform_row(self, row: int, eliminate: Callable[[Storage], Elimination]) -> Storage:
        return self._relations(slice(row, row + 1))

    @quietly
    def _relations(self, places: slice) -> Storage:
        shape = (places.stop - places.start, self.matrix.shape[0])
        require_dense_fits(shape, self.dense.array.itemsize)
        result = np.zeros(shape, self.dense.array.dtype)
        self._write_relations(places, result)
        return self.dense.holding(result)

    def _write_relations(self, places: slice, zeros: Array) -> None:
        """These rows of M: each has a 1 for its own row of A, and −L21 L11⁻¹ for the pivot rows."""
        system, own = self._system, self.row_order[places]
        shares = -system.row_combinations(places)
        shares = restored(shares, system.rows[: self.rank], -system.rows[places])
        zeros[:, self.row_order[: self.rank]] = shares.T
        zeros[np.arange(len(own)), own] = 1

    @quietly
    def factors(self) -> tuple[Storage, Storage]:
        """U is an echelon form only if the pivots are the leftmost."""
        factors, rank, rows = self.factorization, self.rank, self._system.rows
        lower, upper, diagonal = factors.lower(), factors.upper(), factors.work.diagonal()[:rank]
        if self.given_tol != 0:
            self._clear_cancelled(upper, lower[:rank], self.dense.epsilon)
            np.fill_diagonal(upper, diagonal)
            # A multiplier is what was left of an entry, over its pivot.
            self._clear_cancelled(lower.T, (upper[:, :rank] / diagonal).T, self.dense.epsilon)
            np.fill_diagonal(lower, 1)
        upper = upper[:, np.argsort(factors.column_order)]
        return (
            self.dense.holding(restored(lower, -rows, rows[:rank])),
            self.dense.holding(restored(upper, -rows[:rank], -factors.scaling.columns)),
        )

    def _clear_cancelled(self, upper: Array, lower: Array, epsilon: float) -> None:
        clear_cancelled(upper, lower, default_tolerance(self.matrix.shape, epsilon), epsilon)

    @quietly
    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        rank, system, (sides, _, missed) = self.rank, self._system, self._carried(columns)
        upper, rows = system.triangles.forward(sides.values[:rank]), -system.rows[:rank]
        if self.given_tol != 0:
            self._clear_cancelled(upper, np.tril(system.triangles.packed, -1), sides.epsilon)
        # The echelon rows may have been divided through since they left here.
        if (array_of(echelon_rows)[np.arange(rank), self.factorization.pivots] == 1).all():
            upper, rows = upper / system.triangles.packed.diagonal()[:, None], system.columns
        return self._stacked(restored(upper, rows, -sides.scales), missed, sides)

    @quietly
    def determinant(self) -> Element:
        is_singular = self.rank < self.matrix.shape[0]
        return self.field.zero if is_singular else determinant_of(self.factorization)
