"""The pivots of a float matrix: how to scale it, and when to eliminate it a second time."""

import math
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import units
from rowreduce.engines.floating.factoring import Factorization, TriangleFactorization
from rowreduce.engines.floating.rule import default_tolerance, noise_ceiling, probes
from rowreduce.engines.floating.scaling import (
    Extents,
    Scaling,
    equilibrated,
    exponents,
    extents,
    scaled,
    scaled_rows_are_alike,
    sizes,
    spread,
    unscaled,
)

_WILD_BITS = 20
_WEAK_PIVOT = 1e-6
_RETRIES = 3


class Decision(NamedTuple):
    """A factorization of the matrix under a scaling."""

    scaling: Scaling
    factors: Factorization
    is_fitted: bool = False
    is_disputed: bool = False
    """The two scalings gave different pivots, and neither suits all the entries."""


def by_threshold(array: Array, epsilon: float, tol: float) -> Decision:
    """One absolute threshold. Scaling the columns, and it with them, changes no decision."""
    largest = extents(array).columns
    # Not so far down that an entry above the threshold could underflow, unless overflow looms.
    lowest = min(0, -900 - math.frexp(tol)[1]) if tol else 0
    level = -exponents(largest)
    scaling = Scaling(unscaled(len(array)), np.clip(lowest, level, level + 1000))
    limits = np.ldexp(float(tol), scaling.columns)
    return _tamed(array, scaling, default_tolerance(array.shape, epsilon), limits, largest)


def by_default(array: Array, epsilon: float, largest: Extents) -> Decision:
    tol = default_tolerance(array.shape, epsilon)
    decision = _under_best_scaling(array, tol, largest)
    size, (rows, columns) = len(array), decision.scaling
    if decision.factors.rank < size == array.shape[1]:
        is_solid = (np.ldexp(sizes(array.diagonal()), rows + columns) > tol**0.5).all()
        if is_solid and not any(row[i + 1 :].any() for i, row in enumerate(array)):
            work = scaled(array, rows, columns)
            factors = TriangleFactorization(work, extents(work).columns, tol, None, array)
            return Decision(decision.scaling, factors)
    return decision


def _under_best_scaling(array: Array, tol: float, largest: Extents) -> Decision:
    """Rounding cannot fake a clear pivot under any scaling, so the one that shows more is right."""
    scaling = equilibrated(array, largest)
    first = _tamed(array, scaling, tol, None, largest.columns)
    rank = first.factors.rank
    is_wild = spread(largest.rows) + spread(largest.columns) > _WILD_BITS
    is_plain = rank == min(array.shape) and (first.factors.pivots == np.arange(rank)).all()
    if not rank or (is_plain and not is_wild and first.factors.clearness.kept * tol > _WEAK_PIVOT):
        return first
    is_filled, smallest = units.survey(array, scaling, largest)
    has_noise = smallest < 16 * tol
    # Tiny entries among rows and columns of like size are what they seem: noise, not units.
    if is_filled or smallest ** (rank + 1) > _WEAK_PIVOT or (has_noise and not is_wild):
        return first
    fitted = units.fitted(array, scaling)
    if fitted is None or scaled_rows_are_alike(scaling, fitted, largest):
        return first
    second = _tamed(array, fitted, tol, None, largest.columns)._replace(is_fitted=True)
    merits = [(d.factors.rank, -int(d.factors.pivots.sum())) for d in (first, second)]
    if merits[0] == merits[1]:
        preference = 16 if is_wild else 1 / 16
        is_clearer = second.factors.clearness.kept * preference > first.factors.clearness.kept
        return second if is_clearer else first
    if merits[0] > merits[1]:
        return first
    is_disputed = (
        has_noise
        and units.survey(array, fitted, largest).smallest < tol**0.6
        and noise_ceiling(scaled(sizes(array), *scaling), 16 * tol) > 0
    )
    return second._replace(is_disputed=is_disputed)


def _tamed(
    array: Array, scaling: Scaling, tol: float, limits: Array | None, largest: Array
) -> Decision:
    """Eliminate, and if the entries grow, again with other pivot rows.

    Partial pivoting can double the entries at every step, but only by an unbroken run of unlucky
    choices. Weighting the rows at random breaks the run.
    """
    factors = _factored(array, scaling, tol, limits, largest)
    best, least_growth, first = Decision(scaling, factors), factors.growth(), factors
    if least_growth <= 4 * max(64, *array.shape):
        return best
    if limits is not None:  # the threshold is for the rows as given, so its verdicts stand
        limits = np.full(len(limits), np.inf)
        limits[first.pivots] = 0
    for weights in probes(_RETRIES, len(array)):
        weighted = Scaling(scaling.rows - (4 * np.abs(weights)).astype(np.int32), scaling.columns)
        factors = _factored(array, weighted, tol, limits, largest)
        if limits is not None:
            factors.clearness = first.clearness
        if (growth := factors.growth()) < least_growth:
            best, least_growth = Decision(weighted, factors), growth
        if least_growth <= max(64, *array.shape):
            break
    return best


def _factored(
    array: Array, scaling: Scaling, tol: float, limits: Array | None, largest: Array
) -> Factorization:
    work = scaled(array, *scaling)
    if len(array) and scaling.rows.min() == scaling.rows.max():
        norms = np.ldexp(largest, scaling.columns + scaling.rows[0])
    else:
        norms = extents(work).columns
    return Factorization(work, norms, tol, limits, array)
