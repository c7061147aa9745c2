"""The thresholds of the float engine. `epsilon` is the precision of the input."""

from rowreduce.core.storage.base import Shape
from rowreduce.core.storage.floating import DOUBLE_EPSILON

LONGEST_COMBINATION = 1e6
"""A basis is well conditioned if it gives every other column with coefficients below this."""


def default_tolerance(shape: Shape, epsilon: float) -> float:
    """Our rounding grows with the size. That of single-precision input happened only once."""
    return max(DOUBLE_EPSILON * max(64, *shape), 8 * epsilon)


def safe_margins(epsilon: float) -> tuple[float, float]:
    """The factors by which a kept and a dropped pivot must clear the tolerance, or be warned of.

    Computed data may carry errors of many eps, so a kept pivot needs the wider margin. Single
    precision has too few digits for either to be as wide.
    """
    return (100, 8) if epsilon == DOUBLE_EPSILON else (8, 2)


def negligible(epsilon: float) -> float:
    """The largest relative change that is made to an answer for the sake of an exact zero."""
    return float(epsilon**0.7)


def significant(epsilon: float) -> float:
    """A relative size that stands even if half the digits of the data are wrong."""
    return float(epsilon**0.5)
