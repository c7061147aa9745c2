"""Which polynomials must not vanish for an answer to hold: only those that make a difference.

An elimination divides by minors, but its answer fails only where every minor that could have
served vanishes. So the zeros of the minor that was used are searched, by eliminating there.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from rowreduce.algebra.polynomials import Polynomial, distinct, length
from rowreduce.engines.symbolic.bareiss import Reduction
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.system import Reduced, System

SEARCH_WORK = 3e5
"""Spent on showing that a division made no difference. After that, it is listed."""
_CANDIDATES_TRIED = 6
_LONGEST_CANDIDATE = 150


def reductions(
    system: System, stratum: LocallyClosedSet
) -> Iterator[tuple[LocallyClosedSet, Reduced]]:
    """The system reduced at a generic point of the stratum, or of each component if they differ."""
    local = system.mapped(stratum.simplest)
    reduction = Reduction(local.rows, local.width, stratum)
    # A column was found to have no pivot by minors that border these, so they must be regular.
    counts = {reduction.pivots_before(j) for j in reduction.free} | {reduction.rank}
    for count in sorted(counts):
        if (parts := stratum.split_by_zero_divisor(reduction.minors[count])) is not None:
            for part in parts:
                yield from reductions(system, part)
            return
    yield stratum, Reduced(local, reduction)


def branches(
    stratum: LocallyClosedSet, polynomials: Sequence[Polynomial]
) -> Iterator[LocallyClosedSet]:
    """Disjoint strata that make up the part of this one where any of the polynomials vanishes."""
    for i, polynomial in enumerate(polynomials):
        yield from stratum.excluding(polynomials[:i]).where_zero(polynomial)


@dataclass(frozen=True)
class Claim:
    """Something about a system that holds wherever a witness does not vanish."""

    system: System
    witness: Callable[[Reduced], Polynomial | None]
    """From the system reduced on a stratum; None if the claim is false all over that stratum."""

    def proofs(
        self, stratum: LocallyClosedSet
    ) -> Iterator[tuple[LocallyClosedSet, Reduced, Polynomial | None]]:
        """Ever smaller strata, until each point has a witness or lies in one that has none."""
        for part, reduced in reductions(self.system, stratum):
            witness = self.witness(reduced)
            if witness is not None and (parts := part.split_by_zero_divisor(witness)) is not None:
                smaller = iter(parts)
            else:
                yield part, reduced, witness
                smaller = branches(part, [] if witness is None else part.factors(witness))
            for branch in smaller:
                yield from self.proofs(branch)

    def fails_throughout(self, stratum: LocallyClosedSet, polynomial: Polynomial) -> bool:
        return all(
            self.witness(reduced) is None
            for part in stratum.where_zero(polynomial)
            for _, reduced in reductions(self.system, part)
        )

    def inequations(self, stratum: LocallyClosedSet, witness: Polynomial) -> list[Polynomial]:
        """Few polynomials, with as few zeros as can be, away from which the claim holds."""
        factors = stratum.factors(witness)
        chosen = [factor for factor in factors if self.fails_throughout(stratum, factor)]
        rest = stratum.excluding(chosen)
        failures = [
            part
            for branch in branches(rest, [factor for factor in factors if factor not in chosen])
            for part, _, proof in self.proofs(branch)
            if proof is None
        ]
        while failures:
            chosen.append(self._cover(rest, failures, factors))
            failures = [part for part in failures if not part.vanishes(chosen[-1])]
        return stratum.factors(*chosen)

    def _cover(
        self, stratum: LocallyClosedSet, failures: list[LocallyClosedSet], factors: list[Polynomial]
    ) -> Polynomial:
        """A polynomial that vanishes on the first of the failures, and if it can be, only on them.

        It cannot be if they are too small: a = b = 0 is not the zero set of one polynomial.
        """
        first = failures[0]
        equations = [stratum.simplest(p) for p in first.equations if not stratum.vanishes(p)]
        candidates = distinct([*stratum.factors(*equations), *factors, *equations])
        candidates = sorted(filter(first.vanishes, candidates), key=length)
        if stratum.ideal.basis or stratum.nonzero:
            for candidate in candidates[:_CANDIDATES_TRIED]:
                is_short = length(candidate)[1] <= _LONGEST_CANDIDATE
                if is_short and self.fails_throughout(stratum, candidate):
                    return candidate
        return max(candidates, key=lambda p: sum(part.vanishes(p) for part in failures))


def has_rank(system: System, rank: int) -> Claim:
    """The rank is no lower than this. For the pivot columns: the pivots stay where they are."""

    def witness(reduced: Reduced) -> Polynomial | None:
        return reduced.reduction.minors[-1] if reduced.reduction.rank >= rank else None

    return Claim(system, witness)


def has_no_solution(system: System) -> Claim:
    return Claim(system, lambda x: None if x.is_consistent else x.certificate.witness)


def rank_inequations(
    system: System, stratum: LocallyClosedSet, reduction: Reduction
) -> list[Polynomial]:
    """What keeps `system`, which has the reduction's pivot columns, at the reduction's rank."""
    rows = [row for row in system.rows if not all(entry.is_zero() for entry in row)]
    if len(rows) == system.width == reduction.rank:  # there is only the one minor
        return stratum.factors(reduction.minors[-1])
    return has_rank(system, reduction.rank).inequations(stratum, reduction.minors[-1])
