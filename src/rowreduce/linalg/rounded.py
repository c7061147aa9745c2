"""Typed decimals are exact, but 0.333333 was probably meant as a third."""

import math
from functools import lru_cache

import numpy as np

from rowreduce.core.fields.floating import RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.forking import turn
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Element
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.choose import eliminate
from rowreduce.support.errors import RankWarning
from rowreduce.support.notify import warn

_LEAST_DIGITS = 3
_LEAST_GAP = 30
_MOST_ENTRIES = 250_000


def warn_if_rounded(source: Matrix, rank: int) -> None:
    """Warn if `source` has this exact rank only because of how its decimals were rounded."""
    height, width = source.shape
    if not source._typed_decimals or source.field != QQ or rank < 2:
        return
    if height * width > _MOST_ENTRIES:
        return
    rows = source._storage.rows()
    try:
        slack = np.array([[_rounding(entry) for entry in row] for row in rows])
        if not slack.any():
            return
        values = np.array([[int(entry.p) / int(entry.q) for entry in row] for row in rows])
    except OverflowError:
        return
    if (lower := _rank_within(values, slack, rank)) == rank:
        return
    example = float(values.flat[slack.argmax()])
    warn(
        RankWarning(
            f"decimals are read exactly, which gives rank {rank}; but entries such as {example} "
            f"look rounded, and within that rounding the rank is {lower}. If they were, pass "
            f"tol={_tolerance_for(values, lower, float(slack.max())):.0e} or type them as fractions"
        )
    )


def _rounding(entry: Element) -> float:
    """Half a unit in the last place of a decimal that looks rounded; 0 for 0.3, 0.125 or 1/3."""
    places = _decimal_places(int(entry.q))
    has_many_digits = places and abs(entry) * 10**places >= 10 ** (_LEAST_DIGITS - 1)
    return 0.5 * 10.0**-places if has_many_digits else 0.0


@lru_cache(1024)
def _decimal_places(denominator: int) -> int:
    """0 unless fractions over this denominator are decimals, and not just halves of halves."""
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    return max(twos, fives) if fives and 5**fives << twos == denominator else 0


def _rank_within(values: Array, slack: Array, rank: int) -> int:
    """The rank that is left when each entry may move by its slack.

    Such a change moves the singular value of u and v by at most |u|ᵀ slack |v|, to first order.
    Large matrices come that close to singular by chance, so a gap must show as well.
    """
    for axis in (1, 0):
        largest = np.abs(values).max(axis=axis, keepdims=True)
        largest[largest == 0] = 1
        values, slack = values / largest, slack / largest
    with turn.lock:
        left, singular, right = np.linalg.svd(values, full_matrices=False)
        reach = ((np.abs(left).T @ slack) * np.abs(right)).sum(axis=1)
    lowest = rank
    for k in range(rank - 1, 0, -1):
        if not max(singular[k], DOUBLE_EPSILON * singular[0]) <= reach[k]:
            break
        if singular[k - 1] >= _LEAST_GAP * singular[k]:
            lowest = k
    return lowest


def _tolerance_for(values: Array, rank: int, slack: float) -> float:
    """A power of ten near the slack that gives this rank, if there is one."""
    start = math.ceil(math.log10(slack))
    trials = [10.0 ** (start + step) for step in (1, 0, 2, -1, 3, -2, 4, -3)]
    return next((t for t in trials if eliminate(RR.from_array(values), t).rank == rank), trials[0])
