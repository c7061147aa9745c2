"""Every special case of an elimination.

The system is reduced at a general point of a cell. That answer is one case, less the zeros of its
guards, and each of those zero sets is a smaller cell to be treated in the same way.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import permutations
from typing import NamedTuple

import sympy

from rowreduce.core.errors import LimitError
from rowreduce.core.fields.symbolic import SYMBOLIC
from rowreduce.core.storage.base import Storage
from rowreduce.core.symbolic.balls import Expression
from rowreduce.core.symbolic.budget import Budget
from rowreduce.core.symbolic.entry import Entry, condition, entry_of
from rowreduce.core.symbolic.groebner import Ideal
from rowreduce.core.symbolic.polynomials import Polynomial, Quotient, size
from rowreduce.engines.symbolic.cells import Cell
from rowreduce.engines.symbolic.guards import branches, has_no_solution, rank_guards, reductions
from rowreduce.engines.symbolic.real import may_have_real_point
from rowreduce.engines.symbolic.regular import Quotients
from rowreduce.engines.symbolic.system import Certificate, Reduced, System, system_of

_TIDYING_WORK = 2e4


class Piece(NamedTuple):
    """The answer where all of `zero` vanish and none of `nonzero` does."""

    zero: tuple[Expression, ...]
    nonzero: tuple[Expression, ...]
    pivots: list[int]
    free_part: Storage
    sides: Storage | None
    """The right-hand sides, reduced; None if they were to be solved for and cannot be."""
    certificate: Storage | None


def split(
    matrix: Storage, sides: Storage, *, solving: bool, real: bool, max_cases: float, seconds: float
) -> list[Piece]:
    """Special cases first. When `solving`, "no solution" is one answer, whatever the pivots."""
    budget = Budget(seconds=seconds)
    system = system_of(matrix, sides)
    everywhere = Cell.everywhere(system.ring, system.poles, budget)
    found = []
    for piece in _Splitter(system, solving, real).pieces(everywhere):
        found.append(piece)
        if len(found) > max_cases:
            raise LimitError(f"there are more than {max_cases} cases; allow more with max_cases=")
    return found


class _Splitter:
    def __init__(self, system: System, solving: bool, real: bool) -> None:
        self._system = system
        self._ring = system.ring
        self._solving = solving
        self._real = real

    def pieces(self, whole: Cell) -> Iterator[Piece]:
        if not self._is_wanted(whole):
            return
        for cell, reduced in reductions(self._system, whole):
            guards = self._guards(cell, reduced)
            separations = (cell.separated_by(guard) for guard in guards)
            if (parts := next((x for x in separations if x is not None), None)) is not None:
                for part in parts:
                    yield from self.pieces(part)
                continue
            for branch in branches(cell, self._in_order(cell, guards)):
                yield from self.pieces(branch)
            if self._is_wanted(region := cell.excluding(guards)):
                yield self._piece(region, reduced)

    def _is_wanted(self, cell: Cell) -> bool:
        return not self._real or may_have_real_point(cell)

    def _guards(self, cell: Cell, reduced: Reduced) -> list[Polynomial]:
        reduction = reduced.reduction
        if reduced.is_consistent:
            return rank_guards(reduced.system.only_columns(reduction.pivots), cell, reduction)
        if self._solving:
            return has_no_solution(self._system).guards(cell, reduced.certificate.witness)
        return cell.factors(reduction.minors[-1])  # the leftover rows depend on the rows chosen

    def _in_order(self, cell: Cell, guards: list[Polynomial]) -> list[Polynomial]:
        """Where two guards both vanish belongs to the first. Best if its answer holds there."""
        if len(guards) < 2 or len(self._ring.varying) - len(cell.solved) < 2:
            return guards
        alone = [self._verdicts(cell.where_zero(guard)) for guard in guards]
        holds = {}
        for i, j in permutations(range(len(guards)), 2):
            pair = (guards[k] for k in sorted((i, j)))
            holds[i, j] = self._verdicts(cell.where_zero(*pair)) <= alone[i]
        waiting, ordered = list(range(len(guards))), []
        while waiting:
            first = min(
                waiting, key=lambda i: sum(holds[j, i] > holds[i, j] for j in waiting if j != i)
            )
            waiting.remove(first)
            ordered.append(guards[first])
        return ordered

    def _verdicts(self, cells: list[Cell]) -> set[tuple[int, ...] | None]:
        return {
            None if self._has_no_solution(reduced) else tuple(reduced.reduction.pivots)
            for cell in cells
            for _, reduced in reductions(self._system, cell)
        }

    def _has_no_solution(self, reduced: Reduced) -> bool:
        return self._solving and not reduced.is_consistent

    def _piece(self, cell: Cell, reduced: Reduced) -> Piece:
        ring, reduction = self._ring, reduced.reduction
        conditions = (
            tuple(condition(ring, equation) for equation in _without_implied(cell)),
            tuple(condition(ring, polynomial) for polynomial in self._needed(cell)),
            reduction.pivots,
        )
        if self._has_no_solution(reduced):
            columns = reduced.free_columns()
            general = cell.excluding([below for column in columns for _, below in column])
            free_part = _stored(Quotients(general), columns, reduction.rank)
            return Piece(*conditions, free_part, None, self._certificate(cell, reduced))
        quotients = Quotients(cell)
        free_part = _stored(quotients, reduced.free_columns(), reduction.rank)
        sides = _stored(quotients, reduced.side_columns(), len(reduction.rows))
        return Piece(*conditions, free_part, sides, None)

    def _needed(self, cell: Cell) -> list[Polynomial]:
        """The conditions `nonzero`, less those that the others imply."""
        kept = list(cell.nonzero)
        if cell.ideal.basis or self._real:
            for polynomial in sorted(kept, key=size, reverse=True):
                others = [other for other in kept if other != polynomial]
                if not self._has_zero(cell.with_nonzero(others), polynomial):
                    kept = others
        return sorted(kept, key=size)

    def _has_zero(self, cell: Cell, polynomial: Polynomial) -> bool:
        if self._real:
            return any(map(may_have_real_point, cell.where_zero(polynomial)))
        return cell.has_zero(polynomial)

    def _certificate(self, cell: Cell, reduced: Reduced) -> Storage:
        """One formula if the first serves everywhere. At times none can, and it is piecewise."""
        ring, first = self._ring, reduced.certificate
        proofs: list[tuple[list[Polynomial], Certificate]] = [([], first)]
        for branch in branches(cell, cell.factors(first.witness)):
            for part, there, _ in has_no_solution(self._system).proofs(branch):
                if self._is_wanted(part):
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
            entry_of(sympy.Piecewise(*zip(map(ring.expression, ys), [*tests, True], strict=True)))
            for ys in zip(*(certificate.row for _, certificate in proofs), strict=True)
        ]
        return SYMBOLIC.store([row], (1, len(row)))


def _without_implied(cell: Cell) -> list[Polynomial]:
    """The cell's equations. A Gröbner basis often has more members than its ideal needs."""
    ring, kept = cell.ring, cell.equations
    if len(cell.ideal.basis) > 2 or ring.relations:
        budget = Budget(work=_TIDYING_WORK)
        with suppress(LimitError):
            for equation in reversed(cell.unsolved):
                others = [other for other in kept if other != equation]
                if Ideal(others + ring.relations, ring.order, budget).contains(equation):
                    kept = others
    return kept


def _stored(quotients: Quotients, columns: list[list[Quotient]], height: int) -> Storage:
    entries = [[quotients.entry(*quotient) for quotient in column] for column in columns]
    return SYMBOLIC.store(entries, (len(columns), height)).transposed()
