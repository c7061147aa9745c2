"""Every special case of an elimination: a stratification of the parameter space.

The system is reduced at a generic point of a stratum. That answer is one case, less the zeros of
its inequations, and each of those zero sets is a smaller stratum to be treated in the same way.
This is the recursion of a comprehensive Gröbner system (Suzuki and Sato, 2006), for linear systems.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import sympy

from rowreduce.algebra.balls import Expression
from rowreduce.algebra.budget import Budget
from rowreduce.algebra.entry import Entry, condition, entry_of
from rowreduce.algebra.groebner import Ideal
from rowreduce.algebra.polynomials import Polynomial, Quotient, size
from rowreduce.core.fields.symbolic import SYMBOLIC
from rowreduce.core.storage.base import Storage
from rowreduce.engines.base import GivenForm, Outcome, ReducedForm
from rowreduce.engines.symbolic.certificates import Certificate
from rowreduce.engines.symbolic.inequations import (
    branches,
    has_no_solution,
    rank_inequations,
    reductions,
)
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.merging import Region, continues, merged
from rowreduce.engines.symbolic.real import is_possible
from rowreduce.engines.symbolic.regular import RegularFunctions
from rowreduce.engines.symbolic.system import Reduced, System, system_of
from rowreduce.support.errors import LimitError

_REDUNDANCY_WORK = 2e4
_MOST_REGIONS_A_CASE = 8
"""Merging lowers the count, so the search gives up only well past `max_cases`."""


class Piece(NamedTuple):
    """The answer where all of `zero` vanish and none of `nonzero` does."""

    zero: tuple[Expression, ...]
    nonzero: tuple[Expression, ...]
    form: ReducedForm
    sides: Storage | None
    """The right-hand sides, reduced; None if they were to be solved for and cannot be."""
    certificate: Storage | None

    @property
    def entries(self) -> list[Entry]:
        parts = [self.form.free_part(), *([] if self.sides is None else [self.sides])]
        return [entry for part in parts for row in part.rows() for entry in row]

    @property
    def outcome(self) -> Outcome:
        values = None if self.sides is None else self.sides.take(slice(0, self.form.rank))
        return Outcome(values, self.certificate)


def split(
    matrix: Storage, sides: Storage, *, solving: bool, real: bool, max_cases: float, seconds: float
) -> list[Piece]:
    """Special cases first. When `solving`, "no solution" is one answer, whatever the pivots."""
    budget = Budget(seconds=seconds)
    system = system_of(matrix, sides)
    everywhere = LocallyClosedSet.everywhere(system.ring, system.poles, budget)
    splitter = _Splitter(matrix, system, solving, real)
    regions = []
    for region in splitter.regions(everywhere):
        regions.append(region)
        _require_few(len(regions) / _MOST_REGIONS_A_CASE, max_cases)
    regions = merged(regions, everywhere.nonzero)
    wanted = [region for region in regions if splitter.is_wanted(region.stratum)]
    _require_few(len(wanted), max_cases)
    pieces = [splitter.piece(region.stratum, region.reduced) for region in wanted]
    return _with_shared_formulas(wanted, pieces)


def _with_shared_formulas(regions: list[Region], pieces: list[Piece]) -> list[Piece]:
    """A case that only continues the answer of a larger one takes that one's formulas.

    No list of inequations says "a and b are not both 0", so that takes two cases. With equal
    formulas, they are seen to have one answer.
    """
    general: list[tuple[Region, Piece]] = []
    shared = []
    for region, piece in zip(reversed(regions), reversed(pieces), strict=True):
        if piece.sides is not None:
            for larger, model in general:
                if larger.verdict == region.verdict and continues(
                    region.stratum, piece.entries, larger.stratum, model.entries
                ):
                    piece = piece._replace(form=model.form, sides=model.sides)
                    break
            else:
                general.append((region, piece))
        shared.append(piece)
    return shared[::-1]


def _require_few(count: float, max_cases: float) -> None:
    if count > max_cases:
        raise LimitError(f"there are more than {max_cases} cases; allow more with max_cases=")


class _Splitter:
    def __init__(self, matrix: Storage, system: System, solving: bool, real: bool) -> None:
        self._matrix = matrix
        self._system = system
        self._ring = system.ring
        self._solving = solving
        self._real = real

    def regions(self, whole: LocallyClosedSet) -> Iterator[Region]:
        for stratum, reduced in reductions(self._system, whole):
            if not self.is_wanted(stratum):
                yield Region(stratum, reduced, object())  # so that no other region grows over it
                continue
            inequations = self._inequations(stratum, reduced)
            splits = (stratum.split_by_zero_divisor(inequation) for inequation in inequations)
            if (parts := next((x for x in splits if x is not None), None)) is not None:
                for part in parts:
                    yield from self.regions(part)
                continue
            for branch in branches(stratum, inequations):
                yield from self.regions(branch)
            yield Region(stratum.excluding(inequations), reduced, self._verdict(reduced))

    def is_wanted(self, stratum: LocallyClosedSet) -> bool:
        return is_possible(stratum, self._real)

    def _inequations(self, stratum: LocallyClosedSet, reduced: Reduced) -> list[Polynomial]:
        reduction = reduced.reduction
        if reduced.is_consistent:
            return rank_inequations(
                reduced.system.only_columns(reduction.pivots), stratum, reduction
            )
        if self._solving:
            return has_no_solution(self._system).inequations(stratum, reduced.certificate.witness)
        return stratum.factors(reduction.minors[-1])  # the leftover rows depend on the rows chosen

    def _verdict(self, reduced: Reduced) -> object:
        if reduced.is_consistent:
            return reduced.reduction.pivots
        return None if self._solving else object()

    def piece(self, stratum: LocallyClosedSet, reduced: Reduced) -> Piece:
        ring, reduction = self._ring, reduced.reduction
        conditions = (
            tuple(condition(ring, equation) for equation in _without_implied(stratum)),
            tuple(condition(ring, polynomial) for polynomial in self._needed(stratum)),
        )
        form = partial(GivenForm, self._matrix, reduction.pivots)
        if self._solving and not reduced.is_consistent:
            columns = reduced.free_columns()
            general = stratum.excluding(
                [denominator for column in columns for _, denominator in column]
            )
            free_part = _stored(RegularFunctions(general), columns, reduction.rank)
            return Piece(*conditions, form(free_part), None, self._certificate(stratum, reduced))
        quotients = RegularFunctions(stratum)
        free_part = _stored(quotients, reduced.free_columns(), reduction.rank)
        sides = _stored(quotients, reduced.side_columns(), len(reduction.rows))
        return Piece(*conditions, form(free_part), sides, None)

    def _needed(self, stratum: LocallyClosedSet) -> list[Polynomial]:
        """The conditions `nonzero`, less those that the others imply."""
        kept = list(stratum.nonzero)
        if stratum.ideal.basis or self._real or self._ring.restricted:
            for polynomial in sorted(kept, key=size, reverse=True):
                others = [other for other in kept if other != polynomial]
                if not self._has_zero(stratum.with_nonzero(others), polynomial):
                    kept = others
        return sorted(kept, key=size)

    def _has_zero(self, stratum: LocallyClosedSet, polynomial: Polynomial) -> bool:
        if self._real or self._ring.restricted:
            return any(map(self.is_wanted, stratum.where_zero(polynomial)))
        return stratum.has_zero(polynomial)

    def _certificate(self, stratum: LocallyClosedSet, reduced: Reduced) -> Storage:
        """One formula if the first serves everywhere. At times none can, and it is piecewise."""
        ring, first = self._ring, reduced.certificate
        proofs: list[tuple[list[Polynomial], Certificate]] = [([], first)]
        for branch in branches(stratum, stratum.factors(first.witness)):
            for part, there, _ in has_no_solution(self._system).proofs(branch):
                if self.is_wanted(part):
                    proofs.append((part.equations, there.certificate))
        if len(proofs) == 1:
            row = [Entry.of_quotient(ring, y, ring.one) for y in first.row]
            return SYMBOLIC.store([row], (1, len(row)))
        tests = [
            sympy.And(
                *(sympy.Eq(condition(ring, equation), 0, evaluate=False) for equation in equations),
                sympy.Ne(condition(ring, certificate.witness), 0, evaluate=False),
            )
            for equations, certificate in proofs[:-1]
        ]
        row = [
            entry_of(
                sympy.Piecewise(*zip(map(ring.expression, ys), [*tests, True], strict=True)),
                ring.declared,
            )
            for ys in zip(*(certificate.row for _, certificate in proofs), strict=True)
        ]
        return SYMBOLIC.store([row], (1, len(row)))


def _without_implied(stratum: LocallyClosedSet) -> list[Polynomial]:
    """The stratum's equations. A Gröbner basis often has more members than its ideal needs."""
    ring, kept = stratum.ring, stratum.equations
    if len(stratum.ideal.basis) > 2 or ring.relations:
        budget = Budget(work=_REDUNDANCY_WORK)
        with suppress(LimitError):
            for equation in reversed(stratum.unsolved):
                others = [other for other in kept if other != equation]
                if Ideal(others + ring.relations, ring.order, budget).contains(equation):
                    kept = others
    return kept


def _stored(quotients: RegularFunctions, columns: list[list[Quotient]], height: int) -> Storage:
    entries = [[quotients.entry(*quotient) for quotient in column] for column in columns]
    return SYMBOLIC.store(entries, (len(columns), height)).transposed()
