"""Joins cases that were separated only by the order in which the conditions were met."""

from dataclasses import dataclass

from rowreduce.algebra.entry import Entry
from rowreduce.algebra.polynomials import Polynomial, distinct
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.system import Reduced


@dataclass(eq=False)
class Region:
    """A case before its answer is written out."""

    stratum: LocallyClosedSet
    reduced: Reduced
    verdict: object
    """Equal in two regions if the answer in one continues the answer in the other."""


def merged(regions: list[Region], poles: list[Polynomial]) -> list[Region]:
    """Drops each condition `nonzero` that keeps out only whole regions with the same verdict."""
    remaining, is_changed = list(regions), True
    while is_changed:
        is_changed = False
        for region in regions:
            for boundary in region.stratum.nonzero if region in remaining else ():
                wider = region.stratum.with_nonzero(
                    [p for p in region.stratum.nonzero if p != boundary]
                )
                others = [other for other in remaining if other is not region]
                inside = [
                    other
                    for other in others
                    if other.verdict == region.verdict and _lies_in(other.stratum, wider, boundary)
                ]
                outside = [other.stratum for other in others if other not in inside]
                if inside and not any(
                    any(part.vanishes(pole) or part.has_zero(pole) for pole in poles)
                    or any(_may_meet(part, stratum) for stratum in outside)
                    for part in wider.where_zero(boundary)
                ):
                    region.stratum, is_changed = wider, True
                    remaining = [other for other in remaining if other not in inside]
    return remaining


def continues(
    small: LocallyClosedSet, own: list[Entry], large: LocallyClosedSet, formulas: list[Entry]
) -> bool:
    """Whether a stratum lies in the closure of another, whose formulas give its own entries too."""
    small.budget.spend()
    if not all(map(small.vanishes, large.equations)):
        return False
    differing = [
        (x, y)
        for x, y in zip(own, formulas, strict=True)
        if (x.numerator, x.denominator) != (y.numerator, y.denominator)
    ]
    denominators = distinct(y.denominator for _, y in differing)
    return (
        not any(map(small.vanishes, denominators))
        and all(
            small.vanishes(x.numerator * y.denominator - y.numerator * x.denominator)
            for x, y in differing
        )
        and not any(map(small.has_zero, small.factors(*denominators)))
    )


def _lies_in(small: LocallyClosedSet, large: LocallyClosedSet, boundary: Polynomial) -> bool:
    small.budget.spend()
    return (
        small.vanishes(boundary)
        and all(map(small.vanishes, large.equations))
        and not any(map(small.has_zero, large.nonzero))
    )


def _may_meet(first: LocallyClosedSet, second: LocallyClosedSet) -> bool:
    if any(map(first.vanishes, second.nonzero)):
        return False
    parts = first.where_zero(*second.equations)
    return any(not any(map(part.vanishes, second.nonzero)) for part in parts)
