"""The ring in which a matrix is eliminated: with its numeric angles as given, if that can be.

Each such angle is a variable, which suits a few forces. The minors of a cosine transform would
have thousands of terms that way, so its angles are written as multiples of one.
"""

import math
from collections.abc import Sequence
from heapq import nlargest

from rowreduce.algebra.entry import Entry, in_one_ring
from rowreduce.algebra.polynomials import variables_of
from rowreduce.algebra.ring import QuotientRing, ring_of
from rowreduce.core.storage.base import Shape

_MOST_TERMS = 5000
_MOST_TERMS_BESIDE_NUMBER_FIELD = 64


def in_working_ring(
    entries: Sequence[Entry], shape: Shape, beside: QuotientRing | None = None
) -> tuple[QuotientRing, list[Entry]]:
    """`in_one_ring` for a matrix of this shape, by rows, and for any entries that follow it."""
    ring, moved = in_one_ring(entries, beside=beside)
    terms = _terms_of_minor(ring, moved[: shape[0] * shape[1]], shape)
    if terms > _MOST_TERMS_BESIDE_NUMBER_FIELD and not ring.expands_angles:
        sources = [*ring.atoms, *(entry.source for entry in moved)]
        expanded = ring_of(sources, ring.declared, expand_angles=True)
        is_number_field = len(expanded.tower) > len(ring.tower)
        if is_number_field or (terms > _MOST_TERMS and len(expanded.values) < len(ring.values)):
            return expanded, [entry.moved_to(expanded) for entry in moved]
    return ring, moved


def _terms_of_minor(ring: QuotientRing, entries: Sequence[Entry], shape: Shape) -> int:
    """An estimate of how many monomials in functions of numbers the largest minor has."""
    numbers = {i for i, x in enumerate(ring.values) if x.is_Function and i not in ring.varying}
    if not numbers:
        return 1
    order, width = min(shape), shape[1]
    columns = (
        {tuple(m[i] for i in numbers) for x in entries[j::width] for m in x.numerator.monoms()}
        for j in range(width)
    )
    by_columns = math.prod(nlargest(order, (len(column) or 1 for column in columns)))
    used = len(numbers & variables_of(*(x.numerator for x in entries)))
    return min(by_columns, math.comb(order + used, used))
