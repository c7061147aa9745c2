"""RankWarning: when to issue it, and what it says."""

import math

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating.deciding import Decision, by_default
from rowreduce.engines.floating.rule import noise_ceiling, safe_margins
from rowreduce.engines.floating.scaling import Extents, extents, sizes
from rowreduce.support.errors import RankWarning
from rowreduce.support.notify import warn


def warn_of_doubts(array: Array, epsilon: float, largest: Extents, decision: Decision) -> None:
    """Issue at most one warning about the default rule's decision."""
    factors = decision.factors
    if factors.rank and (
        doubt := _possible_noise(array, epsilon, largest, decision)
        or _close_call(decision, float(largest.rows.max()))
    ):
        warn(RankWarning(f"the rank was taken as {factors.rank}, but {doubt}"))


def suggested(tol: float) -> str:
    """A round tolerance that is not below this one."""
    return f"tol=1e{min(math.ceil(math.log10(max(tol, 5e-324))), 308)}"


def noisy_lines(largest: Extents, tol: float) -> tuple[Array, Array]:
    """The rows and the columns that may hold nothing but noise."""
    rows, columns = (np.flatnonzero((v > 0) & (v <= noise_ceiling(v, tol))) for v in largest)
    return rows, columns


def describe_noise(largest: Extents, rows: Array, columns: Array) -> str:
    kind, place = ("row", rows[0]) if rows.size else ("column", columns[0])
    ceiling = max(largest.rows[rows].max(initial=0), largest.columns[columns].max(initial=0))
    others = len(rows) + len(columns) - 1
    subject = f"{kind} {place + 1}" + (
        f" (one of {others + 1} such rows and columns)" if others else ""
    )
    return _noise_advice(f"{subject} has only entries", ceiling, largest)


def _noise_advice(subject: str, ceiling: float, largest: Extents) -> str:
    top = float(largest.rows.max())
    return (
        f"{subject} of {ceiling:.1e} or less, against {top:.1e} elsewhere, which may be pure "
        f"rounding noise. If so, pass {suggested(max(1e-13 * top, 10 * ceiling))}; "
        "if they are real, choose units that bring them nearer the rest"
    )


def _possible_noise(array: Array, epsilon: float, largest: Extents, decision: Decision) -> str:
    """What scaling may have blown up from noise, if the pivots depend on it."""
    tol = decision.factors.tol
    small_rows, small_columns = noisy_lines(largest, tol)
    rows = _faint(array, small_rows, largest.columns, small_columns, tol)
    columns = _faint(array.T, small_columns, largest.rows, small_rows, tol)
    if rows.size or columns.size:
        cleared = array.copy()
        cleared[rows] = cleared[:, columns] = 0
        doubt = describe_noise(largest, rows, columns)
    elif decision.is_fitted and (ceiling := noise_ceiling(sizes(array), tol)):
        cleared = np.where(sizes(array) <= ceiling, 0, array)
        doubt = _noise_advice("it rests on entries", ceiling, largest)
    else:
        return ""
    without = by_default(cleared, epsilon, extents(cleared))
    return "" if np.array_equal(without.factors.pivots, decision.factors.pivots) else doubt


def _faint(array: Array, rows: Array, largest: Array, small_columns: Array, tol: float) -> Array:
    """These rows, less any that has a fair share of a column which is itself beyond suspicion."""
    is_fair = sizes(array[rows]) > tol**0.5 * largest
    is_fair[:, small_columns] = False
    faint: Array = rows[~is_fair.any(axis=1)]
    return faint


def _close_call(decision: Decision, top: float) -> str:
    found, tol = decision.factors.clearness, decision.factors.tol
    safe = safe_margins(tol)
    if found.kept < safe.kept:
        doubt = f"the pivot in column {found.kept_column + 1} is close to rounding noise"
    elif found.dropped < safe.dropped:
        doubt = (
            f"what was dropped as noise in column {found.dropped_column + 1} is close to a pivot"
        )
    elif decision.is_disputed:
        doubt = "it depends on whether the smallest entries are rounding noise"
    else:
        return ""
    return (
        f"{doubt} (gap {found.gap:.2g}). Pass the size below which entries mean nothing, such as "
        f'{suggested(10 * safe.kept * tol * top)}, or field="QQ" if the entries are exact'
    )
