"""RankWarning: when to issue it, and what it says."""

import math

import numpy as np

from rowreduce.core.errors import RankWarning
from rowreduce.core.notify import warn
from rowreduce.core.storage.base import Array
from rowreduce.engines.floating.deciding import Decision, by_default
from rowreduce.engines.floating.rule import DROPPED_MARGIN, safe_margin
from rowreduce.engines.floating.scaling import Extents, extents, sizes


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


def noise_ceiling(magnitudes: Array, tol: float) -> float:
    """The largest of the magnitudes that look like noise, or 0.

    Noise is within rounding of the largest, and far below everything else. Sizes that run all
    the way down, like the columns of a Vandermonde matrix, are a matter of units.
    """
    level = tol * magnitudes.max(initial=0.0)
    if not magnitudes.min(where=magnitudes > 0, initial=np.inf) <= level:
        return 0.0
    ordered = np.sort(magnitudes[magnitudes > 0])
    below, above = ordered[:-1], ordered[1:]
    return float(below.max(where=(below <= level) & (below <= tol**0.5 * above), initial=0.0))


def noisy_lines(largest: Extents, tol: float) -> tuple[Array, Array]:
    """The rows and the columns that may hold nothing but noise."""
    rows, columns = (np.flatnonzero((v > 0) & (v <= noise_ceiling(v, tol))) for v in largest)
    return rows, columns


def describe_noise(largest: Extents, rows: Array, columns: Array) -> str:
    kind, place = ("row", rows[0]) if rows.size else ("column", columns[0])
    ceiling = max(largest.rows[rows].max(initial=0), largest.columns[columns].max(initial=0))
    others = len(rows) + len(columns) - 1
    subject = f"{kind} {place + 1}" + (f", like {others} more," if others else "")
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
    rows, columns = noisy_lines(largest, tol)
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


def _close_call(decision: Decision, top: float) -> str:
    found, tol = decision.factors.clearness, decision.factors.tol
    margin = safe_margin(tol)
    if found.kept < margin:
        doubt = f"the pivot in column {found.kept_column + 1} is close to rounding noise"
    elif found.dropped < DROPPED_MARGIN:
        doubt = (
            f"what was dropped as noise in column {found.dropped_column + 1} is close to a pivot"
        )
    elif decision.is_disputed:
        doubt = "it depends on whether the smallest entries are rounding noise"
    else:
        return ""
    return (
        f"{doubt} (gap {found.gap:.2g}). Pass the size below which entries mean nothing, such as "
        f'{suggested(10 * margin * tol * top)}, or field="QQ" if the entries are exact'
    )
