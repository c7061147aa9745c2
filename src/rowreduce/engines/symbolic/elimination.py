"""The generic answer, and what it assumes of the parameters."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.entry import Entry, conditions
from rowreduce.algebra.polynomials import Polynomial, Quotient, product
from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.engines.base import Elimination, Form, Outcome, permutation_sign
from rowreduce.engines.symbolic.bareiss import FreeRing, GenericPoint, Reduction
from rowreduce.engines.symbolic.inequations import SEARCH_WORK, rank_inequations
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.system import Reduced, System, poles_of, system_of
from rowreduce.support.errors import LimitError, UndecidableError
from rowreduce.support.lazy import cached_property


class SymbolicElimination(Elimination):
    """Reduced forms come from the simplest pivots, and echelon forms from the "first" rule.

    A reduced form does not depend on the rows that held the pivots. An echelon form or a transform
    does, so it also assumes that the minors which it divides by are non-zero.
    """

    def __init__(self, matrix: Storage) -> None:
        super().__init__(matrix)
        self._system = system_of(matrix)
        self._ring = self._system.ring
        self._systems: WeakKeyDictionary[Storage, System] = WeakKeyDictionary()

    @cached_property
    def _simplest(self) -> Reduced:
        return _reduced(self._system)

    @cached_property
    def _first(self) -> Reduced:
        return _reduced(self._system, range(self.matrix.shape[0]))

    @cached_property
    def pivots(self) -> Array:
        """The same by either rule, so whichever reduction is at hand serves."""
        either = self.__dict__.get("_first") or self._simplest
        return np.array(either.reduction.pivots, dtype=np.intp)

    @property
    def row_order(self) -> Array:
        return np.array(self._first.reduction.order, dtype=np.intp)

    def free_part(self) -> Storage:
        return self._stored(self._simplest, self._simplest.free_columns(), self.rank)

    def apply(self, columns: Storage) -> Storage:
        reduced = self._beside(self._simplest, columns)
        return self._stored(reduced, reduced.side_columns(), columns.shape[0])

    def transform(self) -> Storage:
        return self.apply(self.field.identity(self.matrix.shape[0]))

    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        reduced = self._beside(self._first, columns)
        result = self._stored(reduced, reduced.side_columns(forward_only=True), columns.shape[0])
        # The caller may have scaled the rows that `echelon_rows` gave.
        places = (np.arange(self.rank), self.pivots)
        plain, scaled = (x.gather(*places).rows()[0] for x in (self._upper, echelon_rows))
        divisors = list(map(self.field.divide, plain, scaled))
        return result.rows_divided(divisors + [self.field.one] * (result.shape[0] - self.rank))

    def echelon_rows(self) -> Storage:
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
        reduction = Reduction(system.rows, system.width, FreeRing(ring))
        if reduction.rank < system.width:
            return self.field.zero
        numerator = reduction.minors[-1] * permutation_sign(np.array(reduction.order))
        return Entry.of_quotient(ring, numerator, product(system.row_scales, ring.one))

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
        assumed = [
            witness,
            *reduced.system.poles,
            *poles_of(entries),
            *_possible_zero_divisors(reduced),
        ]
        return Outcome(None, self.field.store([entries], (1, len(row))), conditions(ring, assumed))

    def assumptions(
        self, *answers: Storage, form: Form = "reduced", carried: Sequence[Storage] = ()
    ) -> tuple[Any, ...]:
        known = self._simplest if form == "reduced" else self._first
        defined, height = _entries(answers), self.matrix.shape[0]
        if form != "reduced":  # in L U, any last row leaves an echelon form
            defined += _reciprocals(known, known.reduction.minors[: height + (form != "lu")])
        for columns in carried:
            beside = self._beside(known, columns)
            defined += _reciprocals(beside, beside.system.poles)
            if form == "reduced" and self.rank < height and _leaves_remainder(beside):
                defined += _reciprocals(beside, beside.reduction.minors[-1:])
        if form == "lu":
            return _assumed(known, defined, None)
        return _assumed(self._simplest, defined, known.reduction.pivots)

    def input_assumptions(self) -> tuple[Any, ...]:
        return conditions(self._ring, self._system.poles)

    def rank_assumptions(self) -> tuple[Any, ...]:
        return _assumed(self._simplest, [], range(self.matrix.shape[1]))

    def _beside(self, known: Reduced, columns: Storage) -> Reduced:
        """The system with these right-hand sides. The work is reused unless they widen the ring."""
        if (system := self._systems.get(columns)) is None:
            system = self._systems[columns] = system_of(self.matrix, columns, self._ring)
        if system.ring is not self._ring:
            return _reduced(system, known.reduction.order)
        return Reduced(system, known.reduction)

    def _stored(self, reduced: Reduced, columns: list[list[Quotient]], height: int) -> Storage:
        ring = reduced.system.ring
        entries = [[Entry.of_quotient(ring, *x) for x in column] for column in columns]
        return self.field.store(entries, (len(columns), height)).transposed()


def _reciprocals(reduced: Reduced, polynomials: Iterable[Polynomial]) -> list[Entry]:
    ring = reduced.system.ring
    return [Entry(ring, ring.one, ring.reduced(p)) for p in polynomials]


def _leaves_remainder(reduced: Reduced) -> bool:
    """Whether the carried columns reach below the pivot rows, where the choice of rows shows."""
    ring, rank = reduced.system.ring, reduced.reduction.rank
    return any(not ring.reduced(x).is_zero() for column in reduced.carried for x in column[rank:])


def _reduced(system: System, order: Sequence[int] | None = None) -> Reduced:
    locus = GenericPoint(system.ring)
    return Reduced(system, Reduction(system.rows, system.width, locus, order))


def _entries(answers: Iterable[Storage]) -> list[Entry]:
    return [x for answer in answers for row in answer.rows() for x in row]


def _possible_zero_divisors(reduced: Reduced) -> list[Polynomial]:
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
        *_possible_zero_divisors(reduced),
        *poles_of([x for x in defined if x.ring is ring]),
    ]
    if columns is not None and ring.varying:
        try:
            stratum = LocallyClosedSet.everywhere(ring, own, Budget(work=SEARCH_WORK))
            own = stratum.nonzero + rank_inequations(
                system.only_columns(columns), stratum, reduction
            )
        except (LimitError, UndecidableError):
            own.append(reduction.minors[-1])
    found = conditions(ring, own)
    for entry in defined:
        if entry.ring is not ring:
            found += conditions(entry.ring, poles_of([entry]))
    return tuple(dict.fromkeys(found))
