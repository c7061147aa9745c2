"""Solving with L and U, and telling which entries of a result are only rounding.

Rounding makes the computed x the exact answer for a right-hand side that is off by about
eps |L| |U| |x|, with signs of no pattern. Solving for a few such errors shows how far each entry
of x can be trusted. Small entries that are real have errors as small as they are, and survive.
"""

from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.rule import probes
from rowreduce.engines.floating.scaling import sizes

ERROR_MARGIN = 16
"""An entry within this many of its own rounding errors of 0 is noise."""
_TRIALS = 4
_BLOCK = 128


def negligible_share(epsilon: float) -> float:
    """No entry above this share of its neighbours is set to 0, however uncertain it is."""
    return float(epsilon**0.6)


class Triangles(NamedTuple):
    """The two factors of an invertible matrix in one array; the unit diagonal is not stored."""

    packed: Array
    is_lower_unit: bool = True

    def transposed(self) -> "Triangles":
        return Triangles(self.packed.T, not self.is_lower_unit)

    def forward(self, columns: Array) -> Array:
        blas.solve_triangle(self.packed, columns, lower=True, unit=self.is_lower_unit)
        return columns

    def backward(self, columns: Array) -> Array:
        blas.solve_triangle(self.packed, columns, lower=False, unit=not self.is_lower_unit)
        return columns

    def solve(self, columns: Array) -> Array:
        return self.backward(self.forward(columns))

    def clear_noise(self, x: Array, epsilon: float, depths: Array | None = None) -> bool:
        """Zero the noise in these solutions, and say whether there was any.

        Column j was solved with only the first `depths[j]` pivots.
        """
        suspected = np.zeros(x.shape[1], bool)
        for part in blas.spans(*x.shape[::-1]):
            suspected[part] = is_noise(x[:, part], _ceilings(x[:, part], epsilon)).any(axis=0)
        columns, cleared = suspected.nonzero()[0], False
        for part in blas.spans(len(columns), 1, max(_BLOCK // 2, x.shape[1] // 16)):
            chosen = columns[part]
            block = x[:, chosen]
            errors = self._errors(sizes(block), None if depths is None else depths[chosen])
            bounds = np.minimum(ERROR_MARGIN * epsilon * errors, _ceilings(block, epsilon))
            cleared |= zero_noise(block, bounds)
            x[:, chosen] = block
        return cleared

    def _errors(self, magnitudes: Array, depths: Array | None) -> Array:
        """The error in each entry of x, in units of eps."""
        size = len(magnitudes)
        pushes = self._absolute_product(self._absolute_product(magnitudes, False), True)
        errors = np.zeros_like(pushes)
        for signs in probes(_TRIALS, size):
            trial = self.forward(np.asfortranarray(pushes * signs[:, None], self.packed.dtype))
            if depths is not None:
                trial[np.arange(size)[:, None] >= depths] = 0
            np.maximum(errors, sizes(self.backward(trial)), out=errors)
        return errors

    def _absolute_product(self, magnitudes: Array, lower: bool) -> Array:
        """|L| or |U| times these columns, without a copy of the whole triangle."""
        size, is_unit = len(magnitudes), lower == self.is_lower_unit
        result: Array = np.array(magnitudes, order="F") * is_unit
        for part in blas.spans(size, 1, _BLOCK):
            corner = sizes(self.packed[part, part])
            corner = np.tril(corner, -is_unit) if lower else np.triu(corner, is_unit)
            rest = slice(part.stop, size) if lower else slice(0, part.start)
            blas.add_product(result[part], 1.0, corner, magnitudes[part])
            blas.add_product(result[rest], 1.0, sizes(self.packed[rest, part]), magnitudes[part])
        return result


def _ceilings(block: Array, epsilon: float) -> Array:
    return np.asarray(negligible_share(epsilon) * sizes(block).max(axis=0, initial=1.0))


def is_noise(values: Array, bounds: Array) -> Array:
    """Where an entry, or its real or imaginary part, is within its bound of 0 but not 0."""
    if values.dtype.kind == "c":
        return np.asarray(is_noise(values.real, bounds) | is_noise(values.imag, bounds))
    return np.asarray((np.abs(values) <= bounds) & (values != 0))


def zero_noise(values: Array, bounds: Array) -> bool:
    """Set those to 0, and say whether there were any."""
    found = False
    for part in (values.real, values.imag) if values.dtype.kind == "c" else (values,):
        places = is_noise(part, bounds)
        part[places] = 0
        found |= bool(places.any())
    return found


def clear_cancelled(upper: Array, lower: Array, tol: float, epsilon: float) -> None:
    """Zero the entries of U that are only what rounding left of a cancellation.

    Entry (i, j) came from terms whose sizes add up to (|L| |U|)[i, j]; L is square.
    """
    for part in blas.spans(upper.shape[1], 1, max(_BLOCK, 2**18 // max(1, len(upper)))):
        block = upper[:, part]
        ceilings = _ceilings(block, epsilon)
        if (rows := np.flatnonzero(is_noise(block, ceilings).any(axis=1))).size:
            suspects = block[rows]
            terms = blas.product(sizes(lower[rows]), sizes(block))
            zero_noise(suspects, np.minimum(tol * terms, ceilings))
            block[rows] = suspects
