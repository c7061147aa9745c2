"""The textbook engine with parameters, as a teacher uses it: divide late, and note where.

A column is cleared without division by Euclid's algorithm on its entries, as for the Hermite
form over a polynomial ring. With one parameter that would always succeed, but its coefficients
grow exponentially, so it stops when they get long. Where a pivot that may vanish has to be divided
by, the work forks: it goes on where the pivot is not zero, and keeps the matrix for other values.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.entry import Entry, in_one_ring
from rowreduce.algebra.polynomials import Polynomial, size
from rowreduce.core.steps import LOWER_DEGREE
from rowreduce.core.storage.base import Storage
from rowreduce.engines.symbolic.locally_closed import LocallyClosedSet
from rowreduce.engines.symbolic.regular import RegularFunctions
from rowreduce.engines.symbolic.system import poles_of
from rowreduce.engines.symbolic.worksheet import SymbolicWorksheet
from rowreduce.engines.textbook import Operation
from rowreduce.support.errors import LimitError

_MOST_ROWS, _MOST_COLUMNS = 8, 16
_LARGEST_DEGREE, _MOST_TERMS = 8, 20
_MOST_DIGITS_IN_A_REMAINDER, _MOST_DIGITS_IN_A_CASE = 4, 15


class Fork(NamedTuple):
    """After `position` operations, the work on `locus` depends on whether `entries` vanish."""

    position: int
    matrix: Storage
    locus: LocallyClosedSet
    entries: list[Entry]
    is_consistency: bool
    """The special case is where all of the entries vanish, not where one of them does."""


def is_for_hand_work(matrix: Storage) -> bool:
    """Whether there are parameters, in a matrix that a person might take case by case."""
    height, width = matrix.shape
    if not (0 < height <= _MOST_ROWS and 0 < width <= _MOST_COLUMNS):
        return False
    ring, entries = in_one_ring([entry for row in matrix.rows() for entry in row])
    sizes = [size(part) for entry in entries for part in (entry.numerator, entry.denominator)]
    is_short = all(degree <= _LARGEST_DEGREE and terms <= _MOST_TERMS for degree, terms in sizes)
    return is_short and any(entry.variables & ring.varying for entry in entries)


def _is_long(entry: Entry, digits: int) -> bool:
    coefficients = (*entry.numerator.coeffs(), *entry.denominator.coeffs())
    return any(max(abs(c.p), c.q) >= 10**digits for c in coefficients)


class CaseWorksheet(SymbolicWorksheet):
    """Its rows hold on `locus`, a set of values of the parameters that shrinks at each fork."""

    def __init__(self, matrix: Storage, width: int, within: LocallyClosedSet | Budget) -> None:
        super().__init__(matrix, width)
        if isinstance(within, Budget):
            entries = [entry for row in self.rows for entry in row]
            within = LocallyClosedSet.everywhere(entries[0].ring, poles_of(entries), within)
        self.locus = within
        self.forks: list[Fork] = []
        self.reason: str | None = None
        """Of the last operation, if it is not the usual one for its kind."""
        self.is_special = bool(within.equations)
        self._performed = 0
        self.rows = [list(map(self._restricted, row)) for row in self.rows]

    def perform(self, operation: Operation) -> Operation:
        self.locus.budget.spend()
        if operation.kind != "swap":
            operation = operation._replace(factor=self._restricted(operation.factor))
        super().perform(operation)
        self.rows[operation.row] = list(map(self._restricted, self.rows[operation.row]))
        if self.is_special and any(
            _is_long(x, _MOST_DIGITS_IN_A_CASE) for x in self.rows[operation.row]
        ):
            raise LimitError("the numbers in a special case are too long to follow")
        self._performed += 1
        return operation

    def forward_without_division(self, *, clear_above: bool) -> Iterator[Operation]:
        """To an echelon form. With `clear_above`, a number as pivot is used as in Gauss–Jordan."""
        for column in range(self.width):
            top = len(self.pivots)
            while not (divisors := self._divisors(column)):
                if (operation := self._euclidean_step(column)) is None:
                    break
                self.reason = LOWER_DEGREE
                yield self.perform(operation)
                self.reason = None
            yield from self._swap_pivot_up(column, "simple", divisors or None)
            if len(self.pivots) == top:
                continue
            if clear_above and not self._has_parameter(self.rows[top][column]):
                yield from self._normalize(top)
                yield from self._clear(top, range(self.shape[0]))
            else:
                yield from self._clear(top, range(top + 1, self.shape[0]))

    def fork_on_pivots(self) -> None:
        self._assume_nonzero([self.rows[i][j] for i, j in enumerate(self.pivots)])

    def fork_on_consistency(self) -> None:
        """Unless one of the rows 0 = c is false for all values."""
        sides = [x for row in self.rows[len(self.pivots) :] for x in row if x != self.field.zero]
        entries = [entry.moved_to(self.locus.ring) for entry in sides]
        if all(self._vanishing_factors(entry.numerator) for entry in entries):
            self.forks.append(Fork(self._performed, self.snapshot(), self.locus, entries, True))

    def _normalize(self, top: int) -> Iterator[Operation]:
        self._assume_nonzero([self.rows[top][self.pivots[top]]])
        return super()._normalize(top)

    def _clear(self, top: int, rows: range) -> Iterator[Operation]:
        column = self.pivots[top]
        if not self._divides(top, rows, column):
            self._assume_nonzero([self.rows[top][column]])
        return super()._clear(top, rows)

    def _assume_nonzero(self, pivots: list[Entry]) -> None:
        pivots = [pivot.moved_to(self.locus.ring) for pivot in pivots]
        if doubtful := [pivot for pivot in pivots if self._vanishing_factors(pivot.numerator)]:
            self.forks.append(Fork(self._performed, self.snapshot(), self.locus, doubtful, False))
            self.locus = self.locus.excluding([pivot.numerator for pivot in doubtful])

    def _divisors(self, column: int) -> list[int]:
        """The candidates that clear the column with factors defined all over the locus."""
        rows = self.candidates(column)
        return [row for row in rows if self._divides(row, rows, column)]

    def _divides(self, row: int, others: Sequence[int], column: int) -> bool:
        pivot = self.rows[row][column]
        ratios = (self._ratio(self.rows[i][column], pivot) for i in others if i != row)
        return not any(self._vanishing_factors(ratio.denominator) for ratio in ratios)

    def _euclidean_step(self, column: int) -> Operation | None:
        """An addition that replaces an entry by a simpler remainder, if there is one."""
        ring, field = self.locus.ring, self.field
        entries = {row: self.rows[row][column].moved_to(ring) for row in self.candidates(column)}
        rows = sorted(entries, key=lambda row: size(entries[row].numerator))
        for other in rows:
            for row in reversed(rows):
                ratio = self._ratio(entries[row], entries[other])
                factor = Entry.of_quotient(ring, -(ratio.numerator // ratio.denominator), ring.one)
                new = field.add_multiple(self.rows[row], factor, self.rows[other])
                remainder = self._restricted(new[column]).numerator
                is_simpler = len(remainder) and size(remainder) < size(entries[row].numerator)
                if is_simpler and not any(_is_long(x, _MOST_DIGITS_IN_A_REMAINDER) for x in new):
                    return Operation("add", row, other, factor, (len(self.pivots), column))
        return None

    def _ratio(self, numerator: Entry, denominator: Entry) -> Entry:
        ratio: Entry = self.field.divide(numerator, denominator)
        return ratio.moved_to(self.locus.ring)

    def _vanishing_factors(self, polynomial: Polynomial) -> list[Polynomial]:
        if polynomial.is_constant():
            return []
        factors = self.locus.factors(polynomial)
        return list(filter(self.locus.has_zero, factors)) if self.is_special else factors

    def _has_parameter(self, entry: Entry) -> bool:
        return bool(entry.variables & entry.ring.varying)

    def _restricted(self, entry: Entry) -> Entry:
        """In its simplest form modulo the equations of the locus."""
        if not self.is_special:
            return entry
        entry = entry.moved_to(self.locus.ring)
        return RegularFunctions(self.locus).entry(entry.numerator, entry.denominator)
