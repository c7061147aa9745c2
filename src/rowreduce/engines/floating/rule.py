"""When what is left of a column is noise, and how clear that was.

If column a is the combination x of the earlier pivot columns a_k, rounding leaves of it about
eps times its weight, ‖a‖ + Σ |x_k| ‖a_k‖ in largest entries. By default a column is dependent when
no remaining entry is above tol times its weight.
"""

from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.floating import DOUBLE_EPSILON


def default_tolerance(shape: Shape, epsilon: float) -> float:
    """Our rounding grows with the size. That of single-precision input happened only once."""
    return max(DOUBLE_EPSILON * max(64, *shape), 8 * epsilon)


class Clearness(NamedTuple):
    """The closest decisions each way, as factors by which they cleared the threshold."""

    kept: float = np.inf
    kept_column: int = 0
    dropped: float = np.inf
    dropped_column: int = 0

    @property
    def gap(self) -> float:
        return min(self.kept, self.dropped)


def clearness(ratios: Array, columns: Array, is_kept: Array) -> Clearness:
    """From the ratio of remainder to threshold in each of these columns."""
    margins = np.maximum(np.where(is_kept, ratios, 1 / ratios), 1.0)
    margins[np.isnan(margins)] = np.inf  # nothing left, against a threshold of 0

    def closest(among: Array) -> tuple[float, int]:
        if not among.any():
            return np.inf, 0
        place = margins[among].argmin()
        return float(margins[among][place]), int(columns[among][place])

    return Clearness(*closest(is_kept), *closest(~is_kept))


def safe_margins(tol: float) -> Clearness:
    """The margins that put a decision beyond doubt.

    Data that has been computed may carry errors of many eps, so a pivot needs the wider one.
    Single precision has too few digits for either to be as wide.
    """
    return Clearness(kept=100, dropped=8) if tol < 1e-9 else Clearness(kept=8, dropped=2)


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


def probes(count: int, length: int) -> Array:
    """Rows of numbers in (−1, 1) with no pattern, the same on every call."""
    # SplitMix64's mixing of a counter: quicker to start than a generator, and fixed for good.
    bits = np.arange(1, count * length + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits.view(np.int64) * 2.0**-63).reshape(length, count).T
