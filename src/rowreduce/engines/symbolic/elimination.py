"""The generic answer, and what it assumes of the parameters."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from rowreduce.core.errors import LimitError, UndecidableError
from rowreduce.core.lazy import cached_property
from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.symbolic.budget import Budget
from rowreduce.core.symbolic.entry import Entry, conditions
from rowreduce.core.symbolic.polynomials import Polynomial, Quotient, product
from rowreduce.engines.base import Elimination, Outcome, permutation_sign
from rowreduce.engines.symbolic.bareiss import Everywhere, Formally, Reduction
from rowreduce.engines.symbolic.cells import Cell
from rowreduce.engines.symbolic.guards import rank_guards
from rowreduce.engines.symbolic.system import Reduced, System, poles_of, system_of

_SEARCH_WORK = 3e5
"""Spent on showing that a division made no difference. After that, it is listed."""


class SymbolicElimination(Elimination):
    """Reduced forms come from the simplest pivots, and echelon forms from the "first" rule.

    A reduced form does not depend on the rows that held the pivots. An echelon form or a transform
    does, so the methods that return one note the minors that it relies on, for `assumptions`.
    """

    def __init__(self, matrix: Storage) -> None:
        super().__init__(matrix)
        self._system = system_of(matrix)
        self._ring = self._system.ring
        self._relied_on: list[Entry] = []
        self._is_factored = False

    @cached_property
    def _simplest(self) -> Reduced:
        return _reduced(self._system)

    @cached_property
    def _first(self) -> Reduced:
        return _reduced(self._system, range(self.matrix.shape[0]))

    @cached_property
    def pivots(self) -> Array:
        either = self.__dict__.get("_first") or self._simplest
        return np.array(either.reduction.pivots, dtype=np.intp)

    @property
    def row_order(self) -> Array:
        return np.array(self._first.reduction.order, dtype=np.intp)

    def free_part(self) -> Storage:
        return self._stored(self._simplest, self._simplest.free_columns(), self.rank)

    def apply(self, columns: Storage) -> Storage:
        reduced = self._beside(self._simplest, columns)
        result = self._stored(reduced, reduced.side_columns(), columns.shape[0])
        self._rely_on(reduced, reduced.system.poles)
        if any(not x.above.is_zero() for row in result.rows()[self.rank :] for x in row):
            self._rely_on(reduced, reduced.reduction.minors[-1:])
        return result

    def transform(self) -> Storage:
        return self.apply(self.field.identity(self.matrix.shape[0]))

    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        reduced = self._beside(self._first, columns)
        result = self._stored(reduced, reduced.side_columns(forward_only=True), columns.shape[0])
        self._rely_on(reduced, reduced.system.poles)
        # The caller may have scaled the rows that `echelon_rows` gave.
        places = (np.arange(self.rank), self.pivots)
        plain, scaled = (x.gather(*places).rows()[0] for x in (self._upper, echelon_rows))
        divisors = list(map(self.field.divide, plain, scaled))
        return result.rows_divided(divisors + [self.field.one] * (result.shape[0] - self.rank))

    def echelon_rows(self) -> Storage:
        self._rely_on(self._first, self._first.reduction.minors)
        return self._upper

    def factors(self) -> tuple[Storage, Storage]:
        first, height = self._first, self.matrix.shape[0]
        reduction, ring = first.reduction, self._ring
        scales = [self._system.row_scales[i] for i in reduction.order]
        columns = [
            [(ring.zero, ring.one)] * k
            + [
                (reduction.rows[i][j] * scales[k], reduction.minors[k + 1] * scales[i])
                for i in range(k, height)
            ]
            for k, j in enumerate(reduction.pivots)
        ]
        self._is_factored = True
        self._rely_on(first, reduction.minors[:height])  # any last row leaves an echelon form
        return self._stored(first, columns, height), self._upper

    @cached_property
    def _upper(self) -> Storage:
        first, ring = self._first, self._ring
        rows = [
            [self.field.zero] * j
            + [
                Entry.of_quotient(ring, x, first.row_divisor(i))
                for x in first.reduction.rows[i][j:]
            ]
            for i, j in enumerate(first.reduction.pivots)
        ]
        return self.field.store(rows, (len(rows), self.matrix.shape[1]))

    def determinant(self) -> Element:
        system, ring = self._system, self._ring
        reduction = Reduction(system.rows, system.width, Formally(ring))
        if reduction.rank < system.width:
            return self.field.zero
        above = reduction.minors[-1] * permutation_sign(np.array(reduction.order))
        return Entry.of_quotient(ring, above, product(system.row_scales, ring.one))

    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        reduced = self._beside(self._simplest, columns)
        ring, rank = reduced.system.ring, reduced.reduction.rank
        if reduced.is_consistent:
            values = self._stored(reduced, [c[:rank] for c in reduced.side_columns()], rank)
            # Without unique factors, the null space may have denominators that no minor has.
            answers = _entries([values] if ring.is_plain else [values, self.free_part()])
            return Outcome(values, assumes=_assumed(reduced, answers, reduced.reduction.pivots))
        row, witness = reduced.certificate
        entries = [Entry.of_quotient(ring, y, ring.one) for y in row]
        assumed = [witness, *reduced.system.poles, *poles_of(entries), *_doubtful_minors(reduced)]
        return Outcome(None, self.field.store([entries], (1, len(row))), conditions(ring, assumed))

    def assumptions(self, *answers: Storage) -> tuple[Any, ...]:
        entries = _entries(answers) + self._relied_on
        reduced = self.__dict__.get("_simplest") or self._first
        return _assumed(reduced, entries, None if self._is_factored else reduced.reduction.pivots)

    def rank_assumptions(self) -> tuple[Any, ...]:
        return _assumed(self._simplest, [], range(self.matrix.shape[1]))

    def _beside(self, known: Reduced, columns: Storage) -> Reduced:
        """The system with these right-hand sides. The work is reused unless they widen the ring."""
        system = system_of(self.matrix, columns, self._ring)
        if system.ring is not self._ring:
            return _reduced(system, known.reduction.order)
        return Reduced(system, known.reduction)

    def _stored(self, reduced: Reduced, columns: list[list[Quotient]], height: int) -> Storage:
        ring = reduced.system.ring
        entries = [[Entry.of_quotient(ring, *x) for x in column] for column in columns]
        return self.field.store(entries, (len(columns), height)).transposed()

    def _rely_on(self, reduced: Reduced, polynomials: Iterable[Polynomial]) -> None:
        ring = reduced.system.ring
        self._relied_on += [Entry(ring, ring.one, ring.reduced(p)) for p in polynomials]


def _reduced(system: System, order: Sequence[int] | None = None) -> Reduced:
    place = Everywhere(system.ring)
    return Reduced(system, Reduction(system.rows, system.width, place, order))


def _entries(answers: Iterable[Storage]) -> list[Entry]:
    return [x for answer in answers for row in answer.rows() for x in row]


def _doubtful_minors(reduced: Reduced) -> list[Polynomial]:
    """With sqrt(x²), a product may vanish though no factor does; then every pivot matters."""
    reduction = reduced.reduction
    is_safe = (
        reduced.system.ring.is_domain or reduction.rank == len(reduction.rows) == reduction.width
    )
    return [] if is_safe else reduction.minors


def _assumed(
    reduced: Reduced, defined: list[Entry], columns: Sequence[int] | None
) -> tuple[Any, ...]:
    """What keeps the input and these entries defined, and these columns at their rank."""
    system, reduction, ring = reduced.system, reduced.reduction, reduced.system.ring
    own = [
        *system.poles,
        *_doubtful_minors(reduced),
        *poles_of([x for x in defined if x.ring is ring]),
    ]
    if columns is not None and ring.varying:
        try:
            cell = Cell.everywhere(ring, own, Budget(work=_SEARCH_WORK))
            own = cell.nonzero + rank_guards(system.only_columns(columns), cell, reduction)
        except (LimitError, UndecidableError):
            own.append(reduction.minors[-1])
    found = conditions(ring, own)
    for entry in defined:
        if entry.ring is not ring:
            found += conditions(entry.ring, poles_of([entry]))
    return tuple(dict.fromkeys(found))
