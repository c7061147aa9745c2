"""QR by Householder reflections, for least squares and for when elimination is unstable."""

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.scaling import (
    exponents,
    extents,
    restored,
    scaled,
    side_scales,
    spread,
    unscaled,
)

_PANEL = 64
_STIFF_BITS = 12


class Householder:
    """The QR factorization of a matrix with independent columns.

    A reflection spreads the rounding of large rows over small ones, unless it pivots on a large
    entry. So where rows differ much in size, each step takes the largest column and its largest
    row first, as Powell and Reid (1969) proposed.
    """

    def __init__(self, array: Array) -> None:
        height, width = array.shape
        largest = extents(array)
        self._scales = -exponents(largest.columns)
        self._work = work = scaled(array, unscaled(height), self._scales)
        self._rows, self._columns = np.arange(height), np.arange(width)
        self._panels: list[tuple[slice, Array]] = []
        is_stiff = spread(extents(work).rows) > _STIFF_BITS
        budget = blas.WORK_PER_CALL // blas.work(work, max(1, height), _PANEL)
        for panel in blas.chunks(width, 1, 1 if is_stiff else min(_PANEL, budget)):
            top = panel.start
            if is_stiff:
                self._raise_largest(top)
            wy_factor = blas.triangularize_panel(work[top:, panel])
            blas.reflect(work[top:, panel], wy_factor, work[top:, panel.stop :], adjoint=True)
            self._panels.append((panel, wy_factor))

    def _raise_largest(self, top: int) -> None:
        work = self._work
        column = top + int(extents(work[top:, top:]).columns.argmax())
        row = top + int(np.abs(work[top:, column]).argmax())
        for lines, order, other in ((work.T, self._columns, column), (work, self._rows, row)):
            lines[[top, other]], order[[top, other]] = lines[[other, top]], order[[other, top]]

    def least_squares(self, sides: Array) -> Array:
        """The x that minimises ‖A x − b‖."""
        height, width = self._work.shape
        level = side_scales(sides, unscaled(height))
        columns = scaled(sides[self._rows], unscaled(height), level)
        self._reflect(columns, adjoint=True)
        blas.solve_triangle(self._work[:width], columns[:width], lower=False, unit=False)
        return restored(columns[np.argsort(self._columns)], self._scales, -level)

    def minimum_norm(self, sides: Array) -> Array:
        """The shortest x with Aᴴ x = b."""
        height, width = self._work.shape
        level = side_scales(sides, self._scales)
        columns = np.zeros((height, sides.shape[1]), sides.dtype, order="F")
        scaled(sides[self._columns], self._scales[self._columns], level, columns[:width])
        blas.solve_triangle(self._work[:width].conj().T, columns[:width], lower=True, unit=False)
        self._reflect(columns, adjoint=False)
        return restored(columns[np.argsort(self._rows)], unscaled(height), -level)

    def _reflect(self, columns: Array, *, adjoint: bool) -> None:
        for panel, wy_factor in self._panels if adjoint else reversed(self._panels):
            below = slice(panel.start, None)
            blas.reflect(self._work[below, panel], wy_factor, columns[below], adjoint=adjoint)
