"""The generic answer for a matrix that is mostly zeros, however it is stored.

The pivot columns are guessed modulo a prime, which leaves the LU free to take them in any order.
The guess is then proved: no row remains, and no free column depends on a pivot to its right.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rowreduce.algebra.entry import Entry, conditions, factor_conditions, in_one_ring
from rowreduce.algebra.factors import distinct_factors, factors_by_trial
from rowreduce.algebra.polynomials import Polynomial, PolynomialSet, Quotient, product, size
from rowreduce.algebra.ring import QuotientRing
from rowreduce.core.fields.symbolic import occupied_entries
from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage, complement
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination, Form, Outcome, permutation_sign
from rowreduce.engines.symbolic.bareiss import GenericPoint
from rowreduce.engines.symbolic.certificates import best_certificate, has_nonzero
from rowreduce.engines.symbolic.elimination import SymbolicElimination
from rowreduce.engines.symbolic.modular import likely_rank_profiles
from rowreduce.engines.symbolic.sparse_inequations import add_rank_inequations
from rowreduce.engines.symbolic.sparse_lu import Entries, Move, Row, SparseLU
from rowreduce.engines.symbolic.system import cleared, poles_of
from rowreduce.support.errors import UndecidableError
from rowreduce.support.lazy import cached_property

_MOST_CERTIFICATES_COMPARED = 24
_LARGEST_DENSE_RESULT = 2**17


class _Sides(NamedTuple):
    """Right-hand sides, in a ring that may be wider than the matrix's."""

    ring: QuotientRing
    move: Move
    rows: dict[int, Row]
    """Each times the scale of its row of the matrix."""
    poles: list[Polynomial]


class SparseSymbolicElimination(Elimination):
    """Echelon forms follow a fixed rule for their pivots, so they are left to Bareiss's method."""

    def __init__(
        self, matrix: Storage, places: Sequence[tuple[int, int]], entries: Sequence[Entry]
    ) -> None:
        super().__init__(matrix)
        self._ring, entries = in_one_ring(entries)
        self._poles = poles_of(entries)
        rows = _cleared_rows(self._ring, places, ((x.numerator, x.denominator) for x in entries))
        self._rows = {i: row.entries for i, row in rows.items()}
        self._scales = {i: row.denominator for i, row in rows.items() if row.denominator != 1}

    def is_applicable(self) -> bool:
        """The LU ignores relations such as sqrt(2)² = 2. It holds if its minor survives them."""
        ring = self._ring
        if ring.is_plain:
            return True
        is_number_field = len(ring.tower) == len(ring.values) - 1  # Bareiss's method reduces there
        if not ring.is_domain or (is_number_field and len(ring.tower) > 1):
            return False
        try:
            minors = self._lu.minor + self._leftmost.minor
            return self.rank == self.matrix.shape[0] and not any(map(ring.is_zero, minors))
        except UndecidableError:
            return False

    @cached_property
    def _dense(self) -> SymbolicElimination:
        return SymbolicElimination(self.matrix.dense())

    @cached_property
    def _lu(self) -> SparseLU:
        """Enough for the rank."""
        return next(self._factorizations())

    @cached_property
    def _leftmost(self) -> SparseLU:
        if _has_leftmost_pivots(self._lu):
            return self._lu
        return next(filter(_has_leftmost_pivots, self._factorizations()))

    def _factorizations(self) -> Iterator[SparseLU]:
        for profile in likely_rank_profiles(self._rows, len(self._ring.values)):
            lu = SparseLU(self._rows, self._ring.one, lambda j, *_: j in profile)  # noqa: B023
            if not lu.rest:
                yield lu

    @property
    def rank(self) -> int:
        return self._lu.rank

    @cached_property
    def pivots(self) -> Array:
        return np.array(sorted(step.column for step in self._leftmost.steps), dtype=np.intp)

    @property
    def row_order(self) -> Array:
        return self._dense.row_order

    def factors(self) -> tuple[Storage, Storage]:
        return self._dense.factors()

    def echelon_rows(self) -> Storage:
        return self._dense.echelon_rows()

    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        return self._dense.apply_forward(echelon_rows, columns)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        if self._is_kept_sparse(shape):
            return SparseStorage.assembled(self.field, shape, blocks, ones)
        return self.field.assemble(shape, blocks, ones)

    def free_part(self) -> Storage:
        return self._free_part

    @cached_property
    def _free_part(self) -> Storage:
        rows = map(self._leftmost.free_part.get, self.pivots.tolist())
        return self._stored(self._ring, list(rows), self.matrix.shape[1]).take(ALL, self.free)

    def determinant(self) -> Element:
        lu, ring = self._lu, self._ring
        if lu.rank < self.matrix.shape[0]:
            return self.field.zero
        order = np.array([step.row for step in sorted(lu.steps, key=lambda step: step.column)])
        numerator = product(lu.minor, ring.one) * permutation_sign(order)
        return Entry.of_quotient(ring, numerator, product(self._scales.values(), ring.one))

    def apply(self, columns: Storage) -> Storage:
        if (sides := self._sides(columns)) is None:
            return self._dense.apply(columns)
        carried = self._leftmost.forward_substituted(sides.rows, sides.move)
        rows = self._solution(sides, carried)
        for i in self._other_rows:
            if (row := carried.get(i)) is not None and i in self._scales:
                row = Row(row.entries, row.denominator * sides.move(self._scales[i]))
            rows.append(row)
        return self._stored(sides.ring, rows, columns.shape[1])

    def transform(self) -> Storage:
        return self.apply(self.field.identity(self.matrix.shape[0]))

    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        if (sides := self._sides(columns)) is None:
            return self._dense.solve(columns, eliminate)
        ring, carried = sides.ring, self._leftmost.forward_substituted(sides.rows, sides.move)
        leftovers = {i: carried[i] for i in self._other_rows if i in carried}
        if has_nonzero(
            [x for y in leftovers.values() for x in y.entries.values()], GenericPoint(ring)
        ):
            return self._inconsistent(sides, leftovers)
        values = self._stored(ring, self._solution(sides, carried), columns.shape[1])
        # In a polynomial ring, a denominator divides the one minor if there is only one.
        is_implied = ring.is_plain and self.rank == len(self._rows)
        answers = [] if is_implied else [values] if ring.is_plain else [values, self.free_part()]
        return Outcome(
            values, assumes=_joined(self.assumptions(*answers), conditions(ring, sides.poles))
        )

    def input_assumptions(self) -> tuple[Any, ...]:
        return conditions(self._ring, self._poles)

    def assumptions(
        self, *answers: Storage, form: Form = "reduced", carried: Sequence[Storage] = ()
    ) -> tuple[Any, ...]:
        all_sides = [sides for sides in map(self._sides, carried) if sides is not None]
        if form != "reduced" or len(all_sides) < len(carried):
            return self._dense.assumptions(*answers, form=form, carried=carried)
        ring, lu = self._ring, self._leftmost
        minor = distinct_factors(ring, lu.minor)
        nonzero = PolynomialSet(distinct_factors(ring, self._poles))
        # The rows past the rank show which minor was chosen, unless they are zero.
        if self.rank == len(self._rows) or any(map(self._leaves_remainder, all_sides)):
            nonzero.update(minor)
        by_ring = defaultdict(list)
        for answer in answers:
            for entry in occupied_entries(answer)[1]:
                by_ring[entry.ring].append(entry)
        nonzero.update(factors_by_trial(ring, poles_of(by_ring.pop(ring, [])), minor))
        if not all(factor in nonzero for factor in minor):
            pivots = set(self.pivots.tolist())
            rows = {i: {j: row[j] for j in row if j in pivots} for i, row in self._rows.items()}
            add_rank_inequations(ring, rows, self.rank, minor, nonzero)
        return _joined(
            factor_conditions(ring, nonzero),
            *(conditions(other, poles_of(entries)) for other, entries in by_ring.items()),
            *(conditions(sides.ring, sides.poles) for sides in all_sides),
        )

    def rank_assumptions(self) -> tuple[Any, ...]:
        ring = self._ring
        nonzero = PolynomialSet(distinct_factors(ring, self._poles))
        if not ring.is_plain and ring.varying and self.rank < self.matrix.shape[1]:
            return self._dense.rank_assumptions()
        minor = distinct_factors(ring, self._lu.minor)
        add_rank_inequations(ring, self._rows, self.rank, minor, nonzero)
        return factor_conditions(ring, nonzero)

    @cached_property
    def _other_rows(self) -> list[int]:
        used = [step.row for step in self._leftmost.steps]
        return list(complement(used, self.matrix.shape[0]).tolist())

    def _sides(self, columns: Storage) -> _Sides | None:
        """None if the matrix would have to be written anew to meet them."""
        own, (places, entries) = self._ring, occupied_entries(columns)
        ring, (_, *entries) = in_one_ring([Entry(own, own.one, own.one), *entries], beside=own)
        if (move := own.embedding(ring)) is None:
            return None
        quotients = (
            (
                x.numerator * move(self._scales[i]) if i in self._scales else x.numerator,
                x.denominator,
            )
            for (i, _), x in zip(places, entries, strict=True)
        )
        return _Sides(ring, move, _cleared_rows(ring, places, quotients), poles_of(entries))

    def _solution(self, sides: _Sides, carried: Mapping[int, Row]) -> list[Row | None]:
        solution = self._leftmost.back_substituted(carried, sides.move)
        return [solution.get(j) for j in self.pivots.tolist()]

    def _leaves_remainder(self, sides: _Sides) -> bool:
        carried = self._leftmost.forward_substituted(sides.rows, sides.move)
        return any(i in carried for i in self._other_rows)

    def _inconsistent(self, sides: _Sides, leftovers: dict[int, Row]) -> Outcome:
        ring, height = sides.ring, self.matrix.shape[0]
        chosen = sorted(leftovers, key=lambda i: min(map(size, leftovers[i].entries.values())))
        if ring.is_plain:  # elsewhere a leftover may be a hidden zero
            del chosen[_MOST_CERTIFICATES_COMPARED:]

        def spread(entries: Entries, absent: Polynomial) -> list[Polynomial]:
            return [sides.move(entries[i]) if i in entries else absent for i in range(height)]

        rows = [sides.rows.get(i, Row({}, ring.one)) for i in range(height)]
        columns = [
            cleared(ring, [(row.entries.get(j, ring.zero), row.denominator) for row in rows])[0]
            for j in sorted({j for i in chosen for j in leftovers[i].entries})
        ]
        relations = [spread(self._leftmost.relation(i), ring.zero) for i in chosen]
        scales = spread(self._scales, ring.one)
        row, witness = best_certificate(relations, columns, scales, GenericPoint(ring))
        entries = [Entry.of_quotient(ring, y, ring.one) for y in row]
        assumed = [witness, *map(sides.move, self._poles), *sides.poles, *poles_of(entries)]
        return Outcome(None, self.field.store([entries], (1, height)), conditions(ring, assumed))

    def _is_kept_sparse(self, shape: Shape) -> bool:
        return (
            self.matrix.is_sparse and min(shape) > 1 and shape[0] * shape[1] > _LARGEST_DENSE_RESULT
        )

    def _stored(self, ring: QuotientRing, rows: Sequence[Row | None], width: int) -> Storage:
        places, entries = [], []
        for i, row in enumerate(rows):
            if row is None:
                continue
            for j, numerator in row.entries.items():
                places.append((i, j))
                entries.append(Entry.of_quotient(ring, numerator, row.denominator))
        values, shape = self.field.store([entries], (1, len(entries))), (len(rows), width)
        coordinates = np.array(places, dtype=np.intp).reshape(-1, 2).T
        if self._is_kept_sparse(shape):
            return SparseStorage.of_coordinates(shape, coordinates[0], coordinates[1], values)
        return values.scatter(shape, *coordinates)


def _cleared_rows(
    ring: QuotientRing, places: Iterable[tuple[int, int]], quotients: Iterable[Quotient]
) -> dict[int, Row]:
    by_row: dict[int, dict[int, Quotient]] = defaultdict(dict)
    for (i, j), quotient in zip(places, quotients, strict=True):
        if not quotient[0].is_zero():
            by_row[i][j] = quotient
    rows = {}
    for i, row in by_row.items():
        numerators, denominator = cleared(ring, list(row.values()))
        entries = {j: x for j, x in zip(row, numerators, strict=True) if not x.is_zero()}
        rows[i] = Row(entries, denominator)
    return rows


def _has_leftmost_pivots(lu: SparseLU) -> bool:
    if all(step.column < lu.rank for step in lu.steps):
        return True
    return all(min(row.entries) > pivot for pivot, row in lu.free_part.items())


def _joined(*parts: tuple[Any, ...]) -> tuple[Any, ...]:
    return tuple(dict.fromkeys(condition for part in parts for condition in part))
