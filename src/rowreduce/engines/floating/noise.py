"""Exact zeros: telling which entries of a result are only rounding.

Rounding makes the computed x the exact answer for a right-hand side that is off by about
eps |L| |U| |x|, with signs of no pattern. Solving for a few such errors shows how far each entry
of x can be trusted. Small entries that are real have errors as small as they are, and survive.
"""

from functools import partial

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating import blas
from rowreduce.engines.floating.estimates import propagated
from rowreduce.engines.floating.lu import Triangles
from rowreduce.engines.floating.scaling import sizes
from rowreduce.engines.floating.tolerances import negligible

ERROR_MARGIN = 16
"""An entry within this many of its own rounding errors of 0 is noise."""
_BLOCK = 128


def clear_noise(
    triangles: Triangles, x: Array, epsilon: float, depths: Array | None = None
) -> bool:
    """Zero the noise in these solutions, and say whether there was any.

    Column j was solved with only the first `depths[j]` pivots.
    """

    def solve(errors: Array, chosen: Array) -> Array:
        errors = triangles.forward(triangles.operand(errors))
        if depths is not None:
            errors[np.arange(len(x))[:, None] >= depths[chosen]] = 0
        return triangles.backward(errors)

    suspected = np.zeros(x.shape[1], bool)
    for part in blas.chunks(*x.shape[::-1]):
        suspected[part] = is_noise(x[:, part], _ceilings(x[:, part], epsilon)).any(axis=0)
    columns, cleared = suspected.nonzero()[0], False
    for part in blas.chunks(len(columns), 1, max(_BLOCK // 2, x.shape[1] // 16)):
        block = x[:, columns[part]]
        terms = ERROR_MARGIN * epsilon * rounded_terms(triangles, block)
        errors = propagated(terms, partial(solve, chosen=columns[part]))
        cleared |= zero_noise(block, np.minimum(errors, _ceilings(block, epsilon)))
        x[:, columns[part]] = block
    return cleared


def rounded_terms(triangles: Triangles, x: Array) -> Array:
    """|L| |U| |x|"""
    upper = _absolute_product(triangles, sizes(x), lower=False)
    return _absolute_product(triangles, upper, lower=True)


def _absolute_product(triangles: Triangles, magnitudes: Array, *, lower: bool) -> Array:
    """|L| or |U| times these columns, without a copy of the whole triangle."""
    size, is_unit = len(magnitudes), lower == triangles.is_lower_unit
    result: Array = np.array(magnitudes, order="F") * is_unit
    for part in blas.chunks(size, 1, _BLOCK):
        corner = sizes(triangles.packed[part, part])
        corner = np.tril(corner, -is_unit) if lower else np.triu(corner, is_unit)
        rest = slice(part.stop, size) if lower else slice(0, part.start)
        blas.add_product(result[part], 1.0, corner, magnitudes[part])
        blas.add_product(result[rest], 1.0, sizes(triangles.packed[rest, part]), magnitudes[part])
    return result


def _ceilings(block: Array, epsilon: float) -> Array:
    return np.asarray(negligible(epsilon) * sizes(block).max(axis=0, initial=1.0))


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
    for part in blas.chunks(upper.shape[1], 1, max(_BLOCK, 2**18 // max(1, len(upper)))):
        block = upper[:, part]
        ceilings = _ceilings(block, epsilon)
        if (rows := np.flatnonzero(is_noise(block, ceilings).any(axis=1))).size:
            suspects = block[rows]
            terms = blas.product(sizes(lower[rows]), sizes(block))
            zero_noise(suspects, np.minimum(tol * terms, ceilings))
            block[rows] = suspects
