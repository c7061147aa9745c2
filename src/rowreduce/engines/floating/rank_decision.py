"""The numerical rank, and the basis that the answers rest on.

The matrix is equilibrated, and a pivot counts when its strength (margins.py) is above `tol` times
the largest entry. Elimination from left to right settles most matrices: every decision clears that
threshold by a safe margin, and the pivot columns are a well-conditioned basis. Any other matrix is
factored with complete pivoting, which reveals the rank and gives such a basis.

Equilibration can itself mislead, in two ways, so a doubtful rank is compared with that under two
other scalings. Among many zeros it can hide a pivot, which Curtis and Reid's scaling shows. After
a cancellation, as in A − λI, it can magnify noise, which the given units show.
"""

import math
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import curtis_reid
from rowreduce.engines.floating.blas import chunks, product
from rowreduce.engines.floating.estimates import probes, propagated
from rowreduce.engines.floating.lu import Factorization, extend, leftmost_lu
from rowreduce.engines.floating.margins import Combinations, Margins
from rowreduce.engines.floating.noise import rounded_terms
from rowreduce.engines.floating.scaling import (
    Extents,
    Scaling,
    column_scales,
    equilibrated,
    exponents,
    noisy_lines,
    scaled,
    sizes,
    uniform,
    unscaled,
)
from rowreduce.engines.floating.tolerances import (
    LONGEST_COMBINATION,
    default_tolerance,
    negligible,
    significant,
)
from rowreduce.support.lazy import cached_property

_GAP = 1e4
"""Singular values this far above the tolerance stand clear of the noise."""
_FAINTEST_NOISE = 1e-7
"""What is further than this below the tolerance is too small to come from rounding."""
_DECAYING = 32
"""So many weak pivots, down to the tolerance, are a spectrum that has no gap in any units."""


class Measured(NamedTuple):
    factors: Factorization
    margins: Margins
    strengths: Array
    """Of the pivots, as shares of the norm."""
    is_well_conditioned: bool = True


class Decision:
    """The rank under one scaling. Noise is judged against `norm`, in scaled units."""

    is_disputed = False
    """Another scaling gives another rank, and may be right."""

    def __init__(
        self, array: Array, epsilon: float, scaling: Scaling, norm: float, *, in_order: bool = True
    ) -> None:
        self._array, self.epsilon, self.scaling, self._norm = array, epsilon, scaling, norm or 1.0
        self.tol = default_tolerance(array.shape, epsilon)
        leftmost = self._beyond_doubt() if in_order else None
        self.is_settled_in_order = leftmost is not None
        self.revealing = leftmost or self._completely_pivoted()
        if leftmost:
            self.echelon = leftmost

    @property
    def rank(self) -> int:
        return self.revealing.factors.rank

    @property
    def is_clear(self) -> bool:
        return self.revealing.margins.are_safe(self.epsilon)

    @property
    def significant_rank(self) -> int:
        return int((self.revealing.strengths > significant(self.epsilon)).sum())

    def _measured(self, factors: Factorization) -> Measured:
        combinations = Combinations(factors)
        strengths = combinations.strengths() / self._norm
        is_short = bool((combinations.column_lengths() <= LONGEST_COMBINATION).all())
        margins = Margins.of(strengths / self.tol, factors)
        return Measured(factors, margins, strengths[: factors.rank], is_short)

    def _beyond_doubt(self) -> Measured | None:
        """Elimination from left to right, if it settles both the rank and the basis."""
        threshold = self.tol * self._norm * max(64, *self._array.shape) ** 0.5
        found = self._measured(leftmost_lu(self._array, self.scaling, threshold))
        return found if found.is_well_conditioned and found.margins.are_safe(self.epsilon) else None

    def _completely_pivoted(self) -> Measured:
        threshold = self.tol * self._norm
        factors = Factorization(self._array, self.scaling, threshold).eliminate_largest_first()
        found = self._measured(factors)
        is_pivot = found.strengths > self.tol
        # To drop a weak pivot that is large would leave L U far from A.
        is_pivot |= factors.remainders[factors.pivots] > negligible(self.epsilon) * self._norm
        if is_pivot[-1:].all():
            return found
        factors.truncate(int(np.flatnonzero(is_pivot).max(initial=-1)) + 1)
        return self._measured(factors)

    @cached_property
    def echelon(self) -> Measured:
        """The leftmost pivots, sought among the pivot rows, so that they do not exceed the rank."""
        rows = np.sort(self.revealing.factors.row_order[: self.rank])
        array, scaling = self._array[rows], Scaling(self.scaling.rows[rows], self.scaling.columns)
        # Drop as much magnified noise as accuracy allows, unless that takes a real column too.
        generous = min(negligible(self.epsilon) / self.tol, self.revealing.margins.kept / 64)
        for factor in (generous, 1) if generous > 1 else (1,):
            found = self._measured(leftmost_lu(array, scaling, factor * self.tol * self._norm))
            if found.factors.rank == self.rank and found.margins.dropped >= 1:
                break
        extend(found.factors, rows, self.revealing.factors)
        return found

    @property
    def has_leftmost_basis(self) -> bool:
        return self.echelon.is_well_conditioned and self.echelon.factors.rank == self.rank

    @property
    def basis(self) -> Factorization:
        return (self.echelon if self.has_leftmost_basis else self.revealing).factors

    @cached_property
    def accurate_echelon(self) -> Measured:
        """`echelon`, unless rounding swamps its reduced form; then one with more pivots."""
        factors = self.echelon.factors
        if self.has_leftmost_basis or self.rank == len(self._array):
            return self.echelon
        triangles, upper = factors.triangles, factors.work[: factors.rank, factors.rank :]
        x = triangles.backward(product(upper, triangles.operand(probes(1, upper.shape[1]).T)))
        errors = propagated(self.epsilon * rounded_terms(triangles, x), triangles.solve)
        if errors.max(initial=0.0) <= np.abs(x).max(initial=0.0) / LONGEST_COMBINATION < np.inf:
            return self.echelon
        found = self._measured(leftmost_lu(self._array, self.scaling, self.tol * self._norm))
        return found if found.factors.rank > factors.rank else self.echelon

    def keep_triangle(self) -> None:
        """A triangle's pivots are its diagonal: no arithmetic goes into them, so no rounding."""
        array, (height, width), (rows, columns) = self._array, self._array.shape, self.scaling
        if not self.rank < width <= height:
            return
        diagonal = np.ldexp(sizes(array.diagonal()), rows[:width] + columns)
        if (diagonal > significant(self.epsilon)).all() and not (
            any(row[:i].any() for i, row in enumerate(array))
            and any(row[i + 1 :].any() for i, row in enumerate(array))
        ):
            factors = Factorization(array, self.scaling, 0.0).take_diagonal()
            self.revealing = self.echelon = self._measured(factors)


class ThresholdDecision(Decision):
    """One absolute threshold. Scaling the columns, and it with them, changes no decision."""

    is_settled_in_order = True

    def __init__(self, array: Array, tol: float, largest: Extents) -> None:
        # Not so far down that an entry above the threshold could underflow, unless overflow looms.
        lowest = min(0, -900 - math.frexp(tol)[1]) if tol else 0
        level = -exponents(largest.columns)
        scaling = Scaling(unscaled(len(array)), level + np.clip(lowest - level, 0, 1000))
        self.tol, thresholds = float(tol), np.ldexp(float(tol), scaling.columns)
        factors = Factorization(array, scaling, thresholds).eliminate_in_order()
        margins = Margins.of((factors.remainders / thresholds)[factors.column_order], factors)
        if factors.growth() > 4 and (scaling.columns == level).all():
            thresholds = np.full(array.shape[1], np.inf)  # other pivot rows, but the same columns
            thresholds[factors.pivots] = 0
            factors = leftmost_lu(array, scaling, thresholds)
        self.revealing = self.echelon = Measured(factors, margins, np.empty(0))


def _under(array: Array, epsilon: float, scaling: Scaling, largest: Extents) -> Decision:
    """Noise is judged against the largest entry under this scaling."""
    rows, columns = scaling
    if array.size and rows.min() < rows.max():
        norm = max(sizes(scaled(array[p], rows[p], columns)).max() for p in chunks(*array.shape))
    else:
        norm = np.ldexp(largest.columns, columns + rows[:1].sum(dtype=np.int32)).max(initial=0.0)
    return Decision(array, epsilon, scaling, float(norm))


def as_given(array: Array, epsilon: float, norm: float) -> Decision:
    """In the given units, by complete pivoting."""
    return Decision(array, epsilon, uniform(array.shape, norm), math.frexp(norm)[0], in_order=False)


def by_default(array: Array, epsilon: float, largest: Extents) -> Decision:
    decision = _under(array, epsilon, equilibrated(array, largest), largest)
    if decision.rank:
        decision = _with_hidden_pivots(array, decision, largest)
        decision = _without_magnified_noise(array, decision, largest)
        decision.keep_triangle()
    return decision


def _with_hidden_pivots(array: Array, first: Decision, largest: Extents) -> Decision:
    """Rounding cannot fake a significant pivot, so a scaling that shows more of them is right."""
    pivots = first.revealing.factors.pivots
    if first.significant_rank == min(array.shape) and pivots.max() < first.rank:
        return first
    rows = curtis_reid.alternative_rows(array, first.scaling, largest, first.rank, first.tol)
    if rows is None:
        return first
    # Where its factors are inaccurate in the given units, go part of the way only.
    for share in (1, 0.5, 0.25):
        between = first.scaling.rows + (share * (rows - first.scaling.rows)).astype(np.int32)
        scaling = Scaling(between, column_scales(array, between))
        second = _under(array, first.epsilon, scaling, largest)
        if not _shows_more(second, first):
            break
        if _is_accurate_as_given(array, second, largest):
            return second
        first.is_disputed |= second.rank > first.rank
    return first


def _is_accurate_as_given(array: Array, decision: Decision, largest: Extents) -> bool:
    """Whether L U is close to A, and the basis gives each column with little cancellation.

    Equilibration ensures both, since it divides no entry by more than the largest.
    """
    basis, norm = decision.basis, largest.rows.max()
    scales = basis.scaling.columns
    weights = np.ones(basis.rank), np.ldexp(largest.columns / norm, scales)[basis.pivots]
    lengths = Combinations(basis, weights).column_lengths()
    terms = np.ldexp(lengths, -scales[basis.column_order[basis.rank :]])
    errors = (m.factors.error(array) for m in (decision.echelon, decision.revealing))
    is_close = all(error <= negligible(decision.epsilon) * norm for error in errors)
    return is_close and bool((terms <= LONGEST_COMBINATION).all())


def _shows_more(second: Decision, first: Decision) -> bool:
    """More significant pivots; or as many, and a sound basis further left."""
    if second.significant_rank < first.rank:
        return False
    if second.significant_rank > first.significant_rank:
        return True
    return second.is_settled_in_order and list(second.basis.pivots) < sorted(first.basis.pivots)


def _without_magnified_noise(array: Array, decision: Decision, largest: Extents) -> Decision:
    """Reconsider pivots that, in the given units, have the size of rounding errors.

    Two signs mark them as noise: the other pivots stand clear of them, and scaling has not made
    them significant. With both they are dropped, and with one they are disputed. A change of
    units can show both signs too, so only a cancellation on the diagonal is dropped in silence.
    """
    if not decision.is_clear and decision.rank - decision.significant_rank > _DECAYING:
        return decision
    factors, tol, norm = decision.revealing.factors, decision.tol, float(largest.rows.max())
    rows = factors.scaling.rows[factors.row_order[: factors.rank]]
    columns = factors.scaling.columns[factors.pivots]
    weights = np.ldexp(1.0, rows - rows.min()), np.ldexp(1.0, columns - columns.min())
    weakest = Combinations(factors, weights).pivot_strengths().min()
    ratio = weakest / (tol * np.ldexp(norm, rows.min() + columns.min()))
    is_faint = ratio < _FAINTEST_NOISE and not any(map(len, noisy_lines(largest, tol)))
    is_clear = decision.is_clear and ratio > 1
    if is_clear or is_faint or not any(np.ptp(scales) for scales in decision.scaling):
        return decision
    given = as_given(array, decision.epsilon, norm)
    if given.rank >= decision.rank:
        return given if given.is_clear and not decision.is_clear else decision
    has_gap = given.revealing.margins.kept > min(_GAP, tol**-0.5)
    is_weak = decision.significant_rank <= given.rank
    if is_weak and (has_gap or not decision.is_clear):
        row, column = (np.where(line > 0, line, np.inf).argmin() for line in largest)
        given.is_disputed = not has_gap or (decision.is_clear and row != column)
        return given
    decision.is_disputed = has_gap or is_weak
    return decision
