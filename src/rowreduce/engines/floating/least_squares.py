"""The minimum-norm least-squares solution, at the rank that elimination found."""

from typing import cast

import numpy as np

from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.base import Elimination
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.elimination import FloatElimination, array_of
from rowreduce.engines.floating.householder import Householder
from rowreduce.engines.floating.lu import Factorization
from rowreduce.engines.floating.rank_decision import as_given
from rowreduce.engines.floating.scaling import extents, is_badly_scaled, quietly, restored
from rowreduce.engines.floating.tolerances import negligible


@quietly
def float_least_squares(elimination: Elimination, sides: Storage) -> Storage:
    found, b = cast(FloatElimination, elimination), array_of(sides)
    array = found.dense.array
    if found.rank == array.shape[1]:
        x = Householder(array).least_squares(b)
    else:
        x = _pseudoinverse_times(found.decision.revealing.factors, b)
    # Pivots chosen in other units, or so small that x is huge, may leave a needless residual.
    largest, bound = extents(array), negligible(DOUBLE_EPSILON)
    rounding = DOUBLE_EPSILON * (np.abs(x) * largest.columns[:, None]).max(axis=0)
    is_suspect = rounding > bound * np.abs(b).max(axis=0)
    is_suspect |= found.rank < array.shape[1] and is_badly_scaled(largest)
    if is_suspect.any() and (is_suspect := is_suspect & (_residuals(array, x, b) > bound)).any():
        safer = as_given(array, DOUBLE_EPSILON, float(largest.rows.max())).revealing.factors
        if safer.rank <= found.rank:
            other = _pseudoinverse_times(safer, b)
            is_better = _residuals(array, other, b) < _residuals(array, x, b) / 2
            x = np.where(is_suspect & is_better, other, x)
    return found.dense.holding(x)


def _residuals(array: Array, x: Array, b: Array) -> Array:
    return np.asarray(np.linalg.norm((blas.product(array, x) - b) / np.abs(b).max(axis=0), axis=0))


def _pseudoinverse_times(factors: Factorization, b: Array) -> Array:
    """With A = P L U and both factors of full rank, A⁺ = U⁺ L⁺ Pᵀ (Peters and Wilkinson, 1970)."""
    rank, rows = factors.rank, factors.scaling.rows[factors.row_order]
    lower = restored(factors.lower(), -rows, rows[:rank])
    y = np.asfortranarray(b[factors.row_order])
    if rank == len(b):
        blas.solve_triangle(lower, y, lower=True, unit=True)
    else:
        y = Householder(lower).least_squares(y)
    upper = factors.upper()[:, np.argsort(factors.column_order)]
    upper = restored(upper, -rows[:rank], -factors.scaling.columns)
    return Householder(upper.conj().T).minimum_norm(y)
