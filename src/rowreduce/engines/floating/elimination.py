"""The float engine behind the common interface.

It works on the scaled matrix 2^R A 2^C, clears the noise from each answer there, and scales the
answer back.
"""

import math
import sys
from collections.abc import Callable
from typing import cast

import numpy as np

from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.base import Elimination, Outcome, permutation_sign
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.deciding import by_default, by_threshold
from rowreduce.engines.floating.doubts import warn_of_doubts
from rowreduce.engines.floating.factoring import Factorization
from rowreduce.engines.floating.scaling import extents, quietly, restored
from rowreduce.engines.floating.system import ScaledSystem, Sides
from rowreduce.engines.floating.triangles import clear_cancelled
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.notify import warn


def array_of(storage: Storage) -> Array:
    return cast(FloatStorage, storage.dense()).array


class FloatElimination(Elimination):
    matrix: FloatStorage

    @quietly
    def __init__(self, matrix: FloatStorage, tol: float | None, *, warns: bool = True) -> None:
        super().__init__(matrix)
        array, epsilon = matrix.array, matrix.epsilon
        if tol is None:
            largest = extents(array)
            decision = by_default(array, epsilon, largest)
            if warns:
                warn_of_doubts(array, epsilon, largest, decision)
        else:
            decision = by_threshold(array, epsilon, tol)
        self._given_tol = tol
        self.row_scales, self._column_scales = decision.scaling
        self._state = decision.factors, ScaledSystem(array, epsilon, decision, tol)
        self.tol = decision.factors.tol if tol is None else float(tol)
        self.gap = decision.factors.clearness.gap

    @cached_property
    def _state(self) -> tuple[Factorization, ScaledSystem]:
        """It is made again if `reduced` has taken its array."""
        return FloatElimination(self.matrix, self._given_tol, warns=False)._state

    @property
    def _factors(self) -> Factorization:
        return self._state[0]

    @property
    def _system(self) -> ScaledSystem:
        return self._state[1]

    @cached_property
    def pivots(self) -> Array:
        return self._factors.pivots

    @cached_property
    def row_order(self) -> Array:
        return self._factors.row_order

    @property
    def weakest_pivot(self) -> float:
        """The least ratio of a pivot to its column's weight; not known under an absolute `tol`."""
        is_known = self._given_tol is None
        return self._factors.clearness.kept * self._factors.tol if is_known else math.inf

    @quietly
    def free_part(self) -> Storage:
        places = self.rank + np.argsort(self._factors.column_order[self.rank :])
        upper = np.asfortranarray(self._factors.work[: self.rank, places])
        return self.matrix.holding(self._combinations(upper, places))

    @quietly
    def reduced(self) -> Storage:
        """Made in the array that held the factors."""
        pivots, rank = self.pivots, self.rank
        work, order = self._factors.work, self._factors.column_order
        self._combinations(work[:rank, rank:], np.arange(rank, len(order)))
        work[:, :rank] = 0
        # A free column that gave way to a pivot column now stands in the place of one.
        strays = pivots[pivots >= rank]
        for part in blas.spans(len(strays), rank):
            work[:rank, order[strays[part]]] = work[:rank, strays[part]]
            work[:rank, strays[part]] = 0
        work[np.arange(rank), pivots] = 1
        del self._state
        return self.matrix.holding(work)

    def _combinations(self, upper: Array, places: Array) -> Array:
        """X, in place of the columns of U that stood in these places."""
        self._system.triangles.backward(upper)
        self._system.clear_noise(upper, self._factors.depths(places))
        columns = self._factors.column_order[places]
        return restored(upper, self._column_scales[self.pivots], -self._column_scales[columns])

    @quietly
    def apply(self, columns: Storage) -> Storage:
        (sides, level, epsilon), x = self._carried(columns)
        self._system.clear_noise(x)
        sides[: self.rank] = x
        rows = np.concatenate(
            [self._column_scales[self.pivots], -self.row_scales[self.row_order[self.rank :]]]
        )
        return FloatStorage(self.field, restored(sides, rows, -level), epsilon)

    @quietly
    def spans(self, columns: Storage) -> Array:
        """For each of these columns, whether it is a combination of the matrix's own."""
        return np.asarray(~self._carried(columns)[0].values[self.rank :].any(axis=0))

    def _carried(self, columns: Storage) -> tuple[Sides, Array]:
        """The scaled columns, eliminated past the rank, and their x."""
        given = cast(FloatStorage, columns.dense())
        sides = self._system.read_sides(given)
        x = self._system.solved(sides.values)
        self._system.eliminate_bottom(
            sides, x, lambda chosen: self._raises_rank(given.take(columns=chosen), warns=False)
        )
        return sides, x

    @quietly
    def transform(self) -> Storage:
        height, rank = self.matrix.shape[0], self.rank
        require_dense_fits((height, height), self.matrix.array.itemsize)
        result = np.zeros((height, height), self.matrix.array.dtype, order="F")
        for part in blas.spans(rank, 1, max(256, rank // 4)):
            rows = self.row_order[part]
            inverse = self._system.inverse_columns(part)
            result[:rank, rows] = restored(
                inverse, self._column_scales[self.pivots], self.row_scales[rows]
            )
        self._write_relations(slice(rank, height), result[rank:])
        return self.matrix.holding(result)

    def left_nullspace(self) -> Storage:
        return self._relations(slice(self.rank, self.matrix.shape[0]))

    def transform_row(self, row: int, eliminate: Callable[[Storage], Elimination]) -> Storage:
        return self._relations(slice(row, row + 1))

    @quietly
    def _relations(self, places: slice) -> Storage:
        shape = (places.stop - places.start, self.matrix.shape[0])
        require_dense_fits(shape, self.matrix.array.itemsize)
        result = np.zeros(shape, self.matrix.array.dtype)
        self._write_relations(places, result)
        return self.matrix.holding(result)

    def _write_relations(self, places: slice, zeros: Array) -> None:
        """These rows of M: each has a 1 for its own row of A, and −L21 L11⁻¹ for the pivot rows."""
        own, pivot_rows = self.row_order[places], self.row_order[: self.rank]
        shares = self._system.row_combinations(places)
        zeros[:, pivot_rows] = restored(
            -shares, self.row_scales[pivot_rows], -self.row_scales[own]
        ).T
        zeros[np.arange(len(own)), own] = 1

    @quietly
    def factors(self) -> tuple[Storage, Storage]:
        lower, upper = self._scaled_factors()
        rows = self.row_scales[self.row_order]
        return (
            self.matrix.holding(restored(lower, -rows, rows[: self.rank])),
            self.matrix.holding(restored(upper, -rows[: self.rank], -self._column_scales)),
        )

    @quietly
    def echelon_rows(self) -> Storage:
        rows = self.row_scales[self.row_order[: self.rank]]
        return self.matrix.holding(restored(self._scaled_factors()[1], -rows, -self._column_scales))

    def _scaled_factors(self) -> tuple[Array, Array]:
        work, rank = self._factors.work, self.rank
        lower = np.tril(work[:, :rank].T.copy().T, -1)
        np.fill_diagonal(lower, 1)
        upper = np.triu(work[:rank])[:, np.argsort(self._factors.column_order)]
        if self._given_tol != 0:
            leading, diagonal = (np.arange(rank), self.pivots), work.diagonal()[:rank]
            clear_cancelled(upper, lower[:rank], self._factors.tol, self.matrix.epsilon)
            upper[leading] = diagonal
            # Each multiplier is an entry that was cleared, over its pivot.
            leads = (upper[:, self.pivots] / diagonal[:, None]).T
            clear_cancelled(lower.T, leads, self._factors.tol, self.matrix.epsilon)
            np.fill_diagonal(lower, 1)
        return lower, upper

    @quietly
    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        rank, system = self.rank, self._system
        (sides, level, epsilon), _ = self._carried(columns)
        upper = system.triangles.forward(sides[:rank])
        if self._given_tol != 0:
            clear_cancelled(upper, np.tril(system.triangles.packed, -1), self._factors.tol, epsilon)
        # The echelon rows may have been divided through since they left here.
        leading = array_of(echelon_rows)[None, np.arange(rank), self.pivots]
        rows = -self.row_scales[self.row_order]
        if (leading == 1).all():
            upper /= system.triangles.packed.diagonal()[:, None]
            rows[:rank] = self._column_scales[self.pivots]
        return FloatStorage(self.field, restored(sides, rows, -level), epsilon)

    def determinant(self) -> Element:
        if self.rank < self.matrix.shape[0]:
            return self.field.zero
        fraction = self.field.one * permutation_sign(self.row_order)
        power = -int(self.row_scales.sum(dtype=np.int64) + self._column_scales.sum(dtype=np.int64))
        for pivot in self._factors.work.diagonal().tolist():
            fraction *= pivot
            shift = math.frexp(abs(fraction))[1]
            fraction, power = _shifted(fraction, -shift), power + shift
        return _in_range(fraction, power)

    @quietly
    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        system, given = self._system, cast(FloatStorage, columns.dense())
        found = system.solve(given, lambda: self._raises_rank(given, warns=True))
        if isinstance(found, int):
            return Outcome(None, self.transform_row(found, eliminate), condition=system.condition)
        x, residual = found
        values = FloatStorage(self.field, x, max(self.matrix.epsilon, given.epsilon))
        return Outcome(values, residual=residual, condition=system.condition)

    def _raises_rank(self, sides: FloatStorage, *, warns: bool) -> bool:
        epsilon = max(self.matrix.epsilon, sides.epsilon)
        whole = FloatStorage(self.field, np.hstack([self.matrix.array, sides.array]), epsilon)
        pivots = FloatElimination(whole, None, warns=warns).pivots
        return bool((pivots >= self.matrix.shape[1]).any())


def _shifted(number: complex, power: int) -> complex:
    """number · 2^power, or infinity."""
    with np.errstate(all="ignore"):
        real, imaginary = (np.ldexp([number.real, number.imag], power) + 0.0).tolist()
    return complex(real, imaginary) if isinstance(number, complex) else float(real)


def _in_range(fraction: complex, power: int) -> complex:
    """The determinant fraction · 2^power. It is never rounded to 0, which means singular."""
    least = sys.float_info.min_exp - sys.float_info.mant_dig + 2
    value = _shifted(fraction, min(max(power, least), 2**12))
    if not least <= power <= sys.float_info.max_exp:
        digits = math.log10(abs(fraction)) + power * math.log10(2)
        size = f"{10 ** (digits % 1):.6f}e{math.floor(digits)}"
        message = f"the determinant has size {size}, which no double holds, so it is given as"
        warn(RuntimeWarning(f'{message} {value}; pass field="QQ" to compute it exactly'))
    return value
