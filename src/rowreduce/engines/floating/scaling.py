"""Scaling by powers of two, which rounds nothing. Scales are kept as exponents."""

import math
from collections.abc import Callable
from functools import wraps
from typing import NamedTuple, ParamSpec, TypeVar

import numpy as np

from rowreduce.core.storage.base import Array, Shape
from rowreduce.engines.floating.blas import chunks
from rowreduce.support.errors import LimitError

_SAFE_EXPONENT = 500  # two of these still add up to the exponent of a double
_NO_ENTRY = -(2**24)
ALIKE_BITS = 4

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def quietly(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Without NumPy's warnings of overflow on the way; `restored` reports it, of the answer.

    `np.errstate` as a decorator would make our own warnings point into NumPy.
    """

    @wraps(function)
    def quiet(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return quiet


class Scaling(NamedTuple):
    """Entry (i, j) is multiplied by 2^(rows[i] + columns[j])."""

    rows: Array
    columns: Array


class Extents(NamedTuple):
    """The size of the largest entry in each row and in each column."""

    rows: Array
    columns: Array


def sizes(block: Array) -> Array:
    """Absolute values, to within √2 for complex numbers: quick, and they cannot overflow."""
    found: Array = np.abs(block.real)
    return np.maximum(found, np.abs(block.imag), out=found) if block.dtype.kind == "c" else found


def extents(array: Array) -> Extents:
    if abs(array.strides[0]) < abs(array.strides[1]):
        return Extents(*reversed(extents(array.T)))
    rows, columns = np.zeros(array.shape[0]), np.zeros(array.shape[1])
    for part in chunks(*array.shape):
        block = sizes(array[part])
        block.max(axis=1, initial=0.0, out=rows[part])
        np.maximum(columns, block.max(axis=0), out=columns)
    return Extents(rows, columns)


def exponents(magnitudes: Array) -> Array:
    """e with 2^(e−1) ≤ magnitude < 2^e."""
    found: Array = np.frexp(magnitudes)[1]
    return found


def spread(magnitudes: Array) -> int:
    """The bits between the largest and the smallest that is not zero."""
    present = exponents(magnitudes[magnitudes > 0])
    return int(present.max() - present.min()) if present.size else 0


def is_badly_scaled(largest: Extents) -> bool:
    return spread(largest.rows) + spread(largest.columns) > 20


def unscaled(count: int) -> Array:
    return np.zeros(count, np.int32)


def scaled(
    array: Array, rows: Array, columns: Array | None = None, out: Array | None = None
) -> Array:
    """The array under `Scaling(rows, columns)`; a new one is stored by columns."""
    columns = unscaled(array.shape[1]) if columns is None else columns
    out = np.empty(array.shape, array.dtype, order="F") if out is None else out
    if not array.size:
        return out
    if array.strides[0] < array.strides[1]:
        scaled(array.T, columns, rows, out.T)
        return out
    is_safe = max(np.abs(rows).max(), np.abs(columns).max()) <= _SAFE_EXPONENT
    is_even = is_safe and rows.min() == rows.max()
    by_row, by_column = np.ldexp(1.0, rows), np.ldexp(1.0, columns + rows[0] * is_even)
    for part in chunks(*array.shape):
        if is_safe:
            out[part] = array[part] * (by_column if is_even else by_row[part, None] * by_column)
            continue
        shift = rows[part, None] + columns
        out.real[part] = np.ldexp(array.real[part], shift)
        if array.dtype.kind == "c":
            out.imag[part] = np.ldexp(array.imag[part], shift)
    return out


def restored(answer: Array, rows: Array, columns: Array) -> Array:
    """Scale an answer in place, back to the user's units, with no −0 in it."""
    scaled(answer, rows, columns, answer)
    for part in chunks(*answer.shape[::-1]):
        block = answer[:, part]
        block += 0.0
        require_in_range(block)
    return answer


def require_in_range(answer: Array) -> None:
    if not np.isfinite(answer).all():
        raise LimitError(
            "the answer has entries past the largest double, about 1.8e308; "
            'change the units, or pass field="QQ" to compute exactly'
        )


def column_scales(array: Array, rows: Array) -> Array:
    """The column scales that, with these row scales, put each column's largest entry in [½, 1)."""
    highest = np.full(array.shape[1], _NO_ENTRY, np.int32)
    for part in chunks(*array.shape):
        fractions, powers = np.frexp(sizes(array[part]))
        powers += rows[part, None]
        np.maximum(highest, powers.max(axis=0, where=fractions > 0, initial=_NO_ENTRY), out=highest)
    return np.where(highest == _NO_ENTRY, 0, -highest)


def side_scales(sides: Array, rows: Array) -> Array:
    """As `column_scales`, but higher where a column's smallest entry would underflow."""
    level = column_scales(sides, rows)
    fractions, powers = np.frexp(sizes(sides))
    lowest = (powers + rows[:, None] + level).min(axis=0, where=fractions > 0, initial=0)
    raised: Array = level + np.clip(-960 - lowest, 0, 1000)
    return raised


def equilibrated(array: Array, largest: Extents) -> Scaling:
    """Rows, then columns. Rows that are alike stay so, and are pivoted as LAPACK would."""
    rows = row_scales(largest.rows)
    if spread(largest.rows) > ALIKE_BITS:
        return Scaling(rows, column_scales(array, rows))
    rows[:] = rows.min() if rows.size else 0
    return Scaling(rows, -exponents(largest.columns) - (rows[0] if rows.size else 0))


def row_scales(largest: Array) -> Array:
    """A row of zeros has no scale of its own, and takes that of the largest row."""
    return -exponents(np.where(largest > 0, largest, largest.max(initial=0.0)))


def uniform(shape: Shape, largest: float) -> Scaling:
    """The given units, but for one factor that brings the largest entry near 1."""
    return Scaling(unscaled(shape[0]) - math.frexp(largest)[1], unscaled(shape[1]))


def noisy_lines(largest: Extents, tol: float) -> tuple[Array, Array]:
    """The rows and the columns that look like pure noise.

    Noise is within rounding of the largest entry, and far below everything else. Sizes that run
    all the way down, like the columns of a Vandermonde matrix, are a matter of units.
    """

    def noisy(magnitudes: Array) -> Array:
        ordered = np.sort(magnitudes[magnitudes > 0])
        below, above = ordered[:-1], ordered[1:]
        is_ceiling = (below <= tol * ordered.max(initial=0.0)) & (below <= tol**0.5 * above)
        return np.flatnonzero((magnitudes > 0) & (magnitudes <= below[is_ceiling].max(initial=0.0)))

    return noisy(largest.rows), noisy(largest.columns)
