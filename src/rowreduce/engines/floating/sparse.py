"""Sparse float matrices: SuperLU for a large non-singular system, dense for everything else."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from rowreduce.core.forking import turn
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination, Outcome
from rowreduce.engines.floating.elimination import FloatElimination, array_of
from rowreduce.engines.floating.estimates import inverse_norm, propagated, rescaled
from rowreduce.engines.floating.noise import ERROR_MARGIN, is_noise, zero_noise
from rowreduce.engines.floating.rank_warnings import describe_noisy_lines
from rowreduce.engines.floating.refinement import Iterate, refined, relative_residuals
from rowreduce.engines.floating.scaling import (
    Extents,
    exponents,
    quietly,
    restored,
    row_scales,
    scaled,
    side_scales,
    sizes,
    unscaled,
)
from rowreduce.engines.floating.tolerances import (
    default_tolerance,
    negligible,
    safe_margins,
    significant,
)
from rowreduce.support.errors import RankWarning, SizeLimitError
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import limits
from rowreduce.support.notify import warn

_SMALLEST_SIZE = 400
_DENSEST = 0.02
_AFFORDABLE_SIZE = 5000


class SparseFloatElimination(FloatElimination):
    """Only `solve` can keep the matrix sparse."""

    matrix: SparseStorage
    _solved_rank = 0

    rank = property(lambda self: self._solved_rank or self._summary[0])

    @cached_property
    def dense(self) -> FloatStorage:
        if _dense_bytes(self.matrix) > limits.dense_bytes:
            raise SizeLimitError(_too_large(self.matrix))
        return cast(FloatStorage, self.matrix.dense())

    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        height, width = self.matrix.shape
        fits = _dense_bytes(self.matrix) <= limits.dense_bytes
        pays = height >= _SMALLEST_SIZE and len(self.matrix.columns) <= _DENSEST * height * width
        if height == width and (pays or not fits):
            sides = cast(FloatStorage, columns.dense())
            outcome, doubt = _by_superlu(self.matrix, sides, self.given_tol) or (None, "")
            # SuperLU does not reveal rank, so any doubt goes to the dense rule if that can be had.
            if outcome and not (doubt and is_affordable_dense(self.matrix)):
                if doubt:
                    warn(RankWarning(f"the matrix was taken as non-singular, but {doubt}"))
                self._solved_rank, self.pivots = height, np.arange(height)
                return outcome
        return super().solve(columns, eliminate)


def _dense_bytes(matrix: SparseStorage) -> int:
    return int(matrix.shape[0]) * int(matrix.shape[1]) * array_of(matrix.values).itemsize


def is_affordable_dense(matrix: SparseStorage) -> bool:
    return matrix.shape[0] <= _AFFORDABLE_SIZE and _dense_bytes(matrix) <= limits.dense_bytes


def _too_large(matrix: SparseStorage) -> str:
    (height, width), needed = matrix.shape, _dense_bytes(matrix)
    return (
        f"over {matrix.field}, only solve with a square, clearly non-singular matrix stays sparse. "
        f"Dense, this {height}×{width} matrix needs {needed / 2**30:,.1f} GiB, past the limit of "
        f"{limits.dense_bytes / 2**30:,.1f} GiB. If its entries are exact, pass "
        'field="QQ" or a finite field, which stay sparse; for least squares use '
        "scipy.sparse.linalg.lsmr, and for a few null vectors scipy.sparse.linalg.svds; or raise "
        "rowreduce.limits.dense_bytes"
    )


class _ScaledSparse:
    """The matrix equilibrated, and factored by SuperLU."""

    def __init__(self, matrix: SparseStorage) -> None:
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import splu

        size, (rows, columns) = matrix.shape[0], matrix.nonzero()
        values = array_of(matrix.values)

        def largest_of(magnitudes: Array, lines: Array) -> Array:
            found = np.zeros(size)
            np.maximum.at(found, lines, magnitudes)
            return found

        def filled_with(entries: Array) -> Any:
            return csr_array((entries, matrix.columns, matrix.starts), matrix.shape)

        given = sizes(values[0])
        self.largest = Extents(largest_of(given, rows), largest_of(given, columns))
        self.rows = row_scales(self.largest.rows)
        self.columns = -exponents(largest_of(np.ldexp(given, self.rows[rows]), columns))
        entries = scaled(values, unscaled(1), self.rows[rows] + self.columns[columns])[0]
        self.given = filled_with(values[0])
        self.matrix, self.magnitudes = filled_with(entries), filled_with(np.abs(entries))
        with turn.lock:  # SuperLU calls BLAS, which a fork must not interrupt
            self._factors = splu(self.matrix.tocsc())

    def solve(self, sides: Array, form: str = "N") -> Array:
        with turn.lock:
            x: Array = self._factors.solve(sides, form)
        return x

    def check(self, sides: Array, x: Array) -> Iterate:
        return Iterate(x, sides - self.matrix @ x, self.magnitudes @ np.abs(x) + np.abs(sides))

    def inverse_norm(self, rows: Array, columns: Array, *, by_rows: bool = False) -> float:
        """The 1-norm of 2^columns · inverse · 2^rows, or `by_rows` its ∞-norm."""
        solvers = rescaled(self.solve, partial(self.solve, form="T"), rows, columns)
        return inverse_norm(len(rows), self.matrix.dtype, solvers[by_rows], solvers[not by_rows])

    def without_noise(self, iterate: Iterate, epsilon: float) -> Array:
        """As `clear_noise`, with the errors that the equations themselves show."""
        ceilings = negligible(epsilon) * sizes(iterate.x).max(axis=0, initial=0.0)
        if not is_noise(iterate.x, ceilings).any():
            return iterate.x
        errors = propagated(np.abs(iterate.residual) + epsilon * iterate.terms, self.solve)
        zero_noise(cleared := iterate.x.copy(), np.minimum(ERROR_MARGIN * errors, ceilings))
        return cleared


def _is_singular_by_pattern(matrix: SparseStorage) -> bool:
    """SuperLU needs some entry to pivot on in every column."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import structural_rank

    pattern = csr_matrix(
        (np.ones(len(matrix.columns), bool), matrix.columns, matrix.starts), matrix.shape
    )
    return not pattern.diagonal().all() and structural_rank(pattern) < matrix.shape[0]


@quietly
def _by_superlu(
    matrix: SparseStorage, given: FloatStorage, tol: float | None
) -> tuple[Outcome, str] | None:
    """With any doubt of the rank. None if the matrix may well be singular, or x is inaccurate."""
    size, epsilon = matrix.shape[0], cast(FloatStorage, matrix.values).epsilon
    if _is_singular_by_pattern(matrix):
        return None
    try:
        system = _ScaledSparse(matrix)
    except RuntimeError:  # a pivot of exactly 0
        return None
    relative, doubt = default_tolerance(matrix.shape, epsilon), ""
    norm_as_given = system.inverse_norm(system.rows, system.columns)
    condition = max(1.0, float(abs(system.given).sum(axis=0).max() * norm_as_given))
    if tol is None:
        norm = system.inverse_norm(unscaled(size), unscaled(size))
        if not norm * epsilon < 0.25:
            return None
        doubt = describe_noisy_lines(system.largest, relative)
        # A large sparse matrix is rounded no more, entry for entry, than a small dense one.
        level = relative if size <= _AFFORDABLE_SIZE else default_tolerance((1, 1), epsilon)
        may_be_magnified = condition * level > 1 and norm * significant(epsilon) > 1
        if not doubt and (may_be_magnified or norm * level * safe_margins(epsilon)[0] > 1):
            doubt = (
                f"it is within {1 / norm:.0e} of a singular one. Pass tol=0 to accept that, "
                'or field="QQ" if the entries are exact'
            )
    elif not system.inverse_norm(system.rows, system.columns, by_rows=True) * tol < 0.25:
        return None  # otherwise every pivot passes, since none is below 1 / ‖A⁻¹‖∞

    scales = side_scales(given.array, system.rows)
    sides, solve = scaled(given.array, system.rows, scales), system.solve
    iterate = refined(solve(sides), lambda x: system.check(sides, x), solve)
    if not (iterate.normwise_errors() <= relative).all():
        return None
    if tol != 0 and (cleared := system.without_noise(iterate, epsilon)) is not iterate.x:
        trial = system.check(sides, cleared)
        iterate = iterate.replaced(trial.normwise_errors() <= relative, trial)
    x = restored(iterate.x, system.columns, -scales)
    left = scaled(iterate.residual, -system.rows, -scales)
    outcome = Outcome(
        FloatStorage(matrix.field, x, max(epsilon, given.epsilon)),
        residual=float(relative_residuals(left, given.array).max(initial=0.0)),
        condition=condition,
    )
    return outcome, doubt
