"""The float engine behind the common interface.

It works on the scaled matrix 2^R A 2^C, clears the noise from each answer there, and scales the
answer back.
"""

import math
import sys
from abc import abstractmethod
from collections.abc import Callable
from typing import cast

import numpy as np

from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.base import Elimination, Outcome, permutation_sign
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.noise import clear_cancelled
from rowreduce.engines.floating.scaling import quietly, restored
from rowreduce.engines.floating.system import ScaledSystem, Sides
from rowreduce.engines.floating.tolerances import default_tolerance
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.notify import warn

_SMALL = 2**16


def array_of(storage: Storage) -> Array:
    return cast(FloatStorage, storage.dense()).array


class FactoredElimination(Elimination):
    """Every answer that follows from a factorization. `given_tol` is the user's threshold."""

    matrix: FloatStorage
    given_tol: float | None = None

    @property
    @abstractmethod
    def factorization(self) -> Factorization: ...

    def _raises_rank(self, sides: Array, margins: Array, epsilon: float, *, any_one: bool) -> Array:
        """For columns that are close to the span of the matrix's own, whether they are outside."""
        return margins > 1

    @property
    def _system(self) -> ScaledSystem:
        return ScaledSystem(self.matrix, self.factorization, self.given_tol)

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
        return self.matrix.holding(self._unknowns(self._combinations(upper, places)))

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

        def raises_rank(chosen: Array, margins: Array) -> Array:
            close = given.array[:, chosen]
            return self._raises_rank(close, margins, sides.epsilon, any_one=any_one)

        return sides, *system.eliminate(sides, raises_rank)

    @quietly
    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        sides, x, missed = self._carried(columns, any_one=True)
        estimate = quietly(lambda: self._system.condition())
        # Putting it off keeps the factors alive, which only small ones are worth.
        condition = estimate if self.matrix.array.size <= _SMALL else estimate()
        if missed.any():
            row = self.rank + int(np.abs(missed).max(axis=1).argmax())
            return Outcome(None, self.transform_row(row, eliminate), condition=condition)
        x, residual = self._system.improve(sides, x)
        values = FloatStorage(self.field, self._unknowns(x), sides.epsilon)
        return Outcome(values, residual=residual, condition=condition)

    @quietly
    def transform(self) -> Storage:
        height, rank, system = self.matrix.shape[0], self.rank, self._system
        require_dense_fits((height, height), self.matrix.array.itemsize)
        result = np.zeros((height, height), self.matrix.array.dtype, order="F")
        for part in blas.chunks(rank, 1, max(256, rank // 4)):
            inverse = restored(system.inverse_columns(part), system.columns, system.rows[part])
            result[:rank, self.row_order[part]] = self._unknowns(inverse)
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
            self._clear_cancelled(upper, lower[:rank], self.matrix.epsilon)
            np.fill_diagonal(upper, diagonal)
            # A multiplier is what was left of an entry, over its pivot.
            self._clear_cancelled(lower.T, (upper[:, :rank] / diagonal).T, self.matrix.epsilon)
            np.fill_diagonal(lower, 1)
        upper = upper[:, np.argsort(factors.column_order)]
        return (
            self.matrix.holding(restored(lower, -rows, rows[:rank])),
            self.matrix.holding(restored(upper, -rows[:rank], -factors.scaling.columns)),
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
        if self.rank < self.matrix.shape[0]:
            return self.field.zero
        factors = self.factorization
        sign = permutation_sign(factors.row_order) * permutation_sign(factors.column_order)
        fraction = self.field.one * sign
        power = -sum(int(scales.sum(dtype=np.int64)) for scales in factors.scaling)
        for pivot in factors.work.diagonal().tolist():
            fraction *= pivot
            shift = math.frexp(abs(fraction))[1]
            fraction, power = _shifted(fraction, -shift), power + shift
        return _in_range(fraction, power)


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
