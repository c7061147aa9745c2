"""Sparse LU over a field of rational functions, with the pivots of Markowitz (1957).

Bareiss's method multiplies every row by each pivot, so its entries are minors of the whole matrix
even where the matrix falls into blocks. Here a step touches only the rows with an entry in the
pivot column, and each row is kept in lowest terms over a denominator of its own. Singletons cost
nothing and go first, which solves any permuted triangular part by substitution alone.

Variables are treated as independent: nothing is zero but the zero polynomial.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple, TypeAlias

from flint.utils.flint_exceptions import DomainError

from rowreduce.algebra.polynomials import Polynomial, Quotient, cancelled, common_multiple, size
from rowreduce.support.lazy import cached_property

Entries: TypeAlias = dict[int, Polynomial]
"""The non-zero entries of a row, by column."""
Move: TypeAlias = Callable[[Polynomial], Polynomial]
"""Carries a polynomial of the factors to the ring of a right-hand side."""


class Row(NamedTuple):
    entries: Entries
    denominator: Polynomial


class _Step(NamedTuple):
    row: int
    column: int
    upper: Row
    """The row of U, pivot included."""
    lower: list[tuple[int, Quotient]]
    """The column of L: each row that had a multiple of this one subtracted, and the multiplier."""


class SparseLU:
    """Pivots are taken among the entries that `is_eligible(column, entry, column length)` allows.

    `rest` holds the non-zero rows that remain, which are the Schur complement.
    """

    def __init__(
        self,
        rows: Mapping[int, Entries],
        one: Polynomial,
        is_eligible: Callable[[int, Polynomial, int], bool] = lambda *_: True,
    ) -> None:
        self.rest = {i: Row(entries, one) for i, entries in rows.items() if entries}
        self.steps: list[_Step] = []
        self._one = one
        self._is_eligible = is_eligible
        self._columns: dict[int, set[int]] = defaultdict(set)
        for i, entries in rows.items():
            for j in entries:
                self._columns[j].add(i)
        # Priority queues by length. An item whose length is out of date is skipped.
        self._short_rows = [(len(row.entries), i) for i, row in self.rest.items()]
        self._short_columns = [(len(column), j) for j, column in self._columns.items()]
        heapify(self._short_rows)
        heapify(self._short_columns)
        while candidates := self._in_shortest_row() + self._in_shortest_column():
            self._eliminate(*min(candidates, key=self._markowitz_cost))

    @property
    def rank(self) -> int:
        return len(self.steps)

    @cached_property
    def minor(self) -> list[Polynomial]:
        """Factors whose product is the determinant of the pivot rows and columns, in pivot order.

        It is never multiplied out: n independent pivots a + 1, b + 1, ... would give 2^n terms.
        """
        constant = self._one
        parts: list[Polynomial] = []
        for step in self.steps:
            numerator, denominator = cancelled(
                step.upper.entries[step.column], step.upper.denominator
            )
            # A pivot is a ratio of successive leading minors, so the denominator cancels in full.
            position = len(parts)
            while not denominator.is_one():
                position -= 1
                parts[position], denominator = cancelled(parts[position], denominator)
                if parts[position].is_constant():
                    constant *= parts.pop(position)
            if numerator.is_constant():
                constant *= numerator
            else:
                parts.append(numerator)
        return [constant, *parts]

    @cached_property
    def free_part(self) -> dict[int, Row]:
        """For each pivot column, its row of the reduced form, without the 1."""
        pivots = {step.column for step in self.steps}
        sides = {
            i: Row(free, upper.denominator)
            for i, _, upper, _ in self.steps
            if (free := {j: x for j, x in upper.entries.items() if j not in pivots})
        }
        return self.back_substituted(sides, lambda polynomial: polynomial)

    def forward_substituted(self, sides: Mapping[int, Row], move: Move) -> dict[int, Row]:
        """L⁻¹ B, by row. Here and below, a row that is absent is zero."""
        rows = dict(sides)
        for step in self.steps:
            if (source := rows.get(step.row)) is None:
                continue
            for i, (numerator, denominator) in step.lower:
                terms = [(-move(numerator), move(denominator) * source.denominator, source.entries)]
                if (target := rows.pop(i, None)) is not None:
                    terms.append((1, target.denominator, target.entries))
                if (row := _in_lowest_terms(*_combination(terms))).entries:
                    rows[i] = row
        return rows

    def back_substituted(self, sides: Mapping[int, Row], move: Move) -> dict[int, Row]:
        """The solution of U X = B whose free unknowns are 0, by pivot column."""
        solution: dict[int, Row] = {}
        for i, column, upper, _ in reversed(self.steps):
            terms = [
                (-move(x), known.denominator, known.entries)
                for j, x in upper.entries.items()
                if (known := solution.get(j)) is not None
            ]
            if (side := sides.get(i)) is not None:
                terms.append((*cancelled(move(upper.denominator), side.denominator), side.entries))
            if terms:
                entries, denominator = _combination(terms)
                if entries:
                    pivot = move(upper.entries[column])
                    solution[column] = _in_lowest_terms(entries, denominator * pivot)
        return solution

    def relation(self, row: int) -> Entries:
        """For a row without a pivot, the y with y A = 0 on it and the pivot rows: a row of L⁻¹."""
        weights = {row: Row({0: self._one}, self._one)}
        for step in reversed(self.steps):
            terms = [
                (-numerator, denominator * known.denominator, known.entries)
                for i, (numerator, denominator) in step.lower
                if (known := weights.get(i)) is not None
            ]
            if terms and (weight := _in_lowest_terms(*_combination(terms))).entries:
                weights[step.row] = weight
        scale = common_multiple((weight.denominator for weight in weights.values()), self._one)
        return {i: y.entries[0] * (scale / y.denominator) for i, y in weights.items()}

    def _in_shortest_row(self) -> list[tuple[int, int]]:
        while self._short_rows:
            length, i = self._short_rows[0]
            row = self.rest.get(i)
            if row is not None and len(row.entries) == length:
                found = list(self._eligible((i, j) for j in row.entries))
                if found:
                    return found
            heappop(self._short_rows)
        return []

    def _in_shortest_column(self) -> list[tuple[int, int]]:
        while self._short_columns:
            length, j = self._short_columns[0]
            if len(column := self._columns[j]) == length:
                found = list(self._eligible((i, j) for i in column))
                if found:
                    return found
            heappop(self._short_columns)
        return []

    def _eligible(self, places: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
        for i, j in places:
            if self._is_eligible(j, self.rest[i].entries[j], len(self._columns[j])):
                yield i, j

    def _markowitz_cost(self, place: tuple[int, int]) -> tuple[object, ...]:
        entries, column = self.rest[place[0]].entries, self._columns[place[1]]
        return (len(entries) - 1) * (len(column) - 1), size(entries[place[1]]), place

    def _eliminate(self, row: int, column: int) -> None:
        upper, lower = self.rest.pop(row), []
        pivot = upper.entries[column]
        others = {j: x for j, x in upper.entries.items() if j != column}
        for j in upper.entries:
            self._columns[j].remove(row)
        for i in sorted(self._columns.pop(column)):
            entries, denominator = self.rest.pop(i)
            factor, scale = (
                cancelled(entries[column], pivot) if others else (entries[column], pivot)
            )
            lower.append((i, (factor * upper.denominator, scale * denominator)))
            entries = {j: x for j, x in entries.items() if j != column}
            if others:
                entries, common = _combination([(-factor, scale, others), (1, self._one, entries)])
                denominator = denominator * common
            for j in others:
                (self._columns[j].add if j in entries else self._columns[j].discard)(i)
            if entries:
                self.rest[i] = _in_lowest_terms(entries, denominator)
                heappush(self._short_rows, (len(entries), i))
        for j in others:
            heappush(self._short_columns, (len(self._columns[j]), j))
        self.steps.append(_Step(row, column, upper, lower))


def _combination(terms: list[tuple[Polynomial, Polynomial, Entries]]) -> Row:
    """The sum of numerator / denominator · entries, over the lcm of the denominators."""
    common = common_multiple((denominator for _, denominator, _ in terms[1:]), terms[0][1])
    total: Entries = {}
    for numerator, denominator, entries in terms:
        factor = numerator if denominator is common else numerator * (common / denominator)
        for j, x in entries.items():
            total[j] = total[j] + factor * x if j in total else factor * x
    return Row({j: x for j, x in total.items() if not x.is_zero()}, common)


def _in_lowest_terms(entries: Entries, denominator: Polynomial) -> Row:
    """With a monic denominator. The gcd with one entry usually divides them all."""
    if denominator.is_one() or not entries:
        return Row(entries, denominator)
    common = denominator.gcd(min(entries.values(), key=len))
    while True:
        divisor, quotients = common * denominator.leading_coefficient(), {}
        if divisor.is_one():
            return Row(entries, denominator)
        try:
            for j, x in entries.items():
                quotients[j] = x / divisor
        except DomainError:
            common = common.gcd(x)
        else:
            return Row(quotients, denominator / divisor)
