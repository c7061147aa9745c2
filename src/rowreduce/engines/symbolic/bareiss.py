"""Fraction-free elimination (Bareiss, 1968).

By Sylvester's identity every entry is a minor, so every division is exact.

The arithmetic ignores the relations among the variables, and only the zero test knows them. So
one loop serves the generic answer and each special case, and it never divides in a quotient ring.
Number fields are the exception: there a division is a product with the inverse.
"""

from bisect import bisect
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from rowreduce.algebra.budget import Budget
from rowreduce.algebra.number_fields import inverse
from rowreduce.algebra.polynomials import Polynomial, size, variables_of
from rowreduce.algebra.ring import QuotientRing
from rowreduce.support.errors import UndecidableError


class Locus(Protocol):
    """Where the parameters range, which decides what counts as zero."""

    @property
    def ring(self) -> QuotientRing: ...

    @property
    def budget(self) -> Budget: ...

    def normal(self, polynomial: Polynomial) -> Polynomial: ...

    def vanishes(self, polynomial: Polynomial) -> bool: ...


class GenericPoint:
    def __init__(self, ring: QuotientRing, budget: Budget | None = None) -> None:
        self.ring = ring
        self.budget = budget or Budget()

    def normal(self, polynomial: Polynomial) -> Polynomial:
        return self.ring.reduced(polynomial)

    def vanishes(self, polynomial: Polynomial) -> bool:
        return self.ring.is_zero(polynomial)


class FreeRing(GenericPoint):
    """Nothing is zero but the zero polynomial. That is enough for a determinant."""

    def vanishes(self, polynomial: Polynomial) -> bool:
        return bool(polynomial.is_zero())


class Reduction:
    """`rows` holds an echelon form, with the multipliers left in place below its pivots.

    `minors[k]` is the determinant of the first k pivot rows and columns. The pivot in a column is
    its simplest non-zero entry; or its first, once the rows stand in a given `order`.
    """

    def __init__(
        self,
        rows: Sequence[Sequence[Polynomial]],
        width: int,
        locus: Locus,
        order: Sequence[int] | None = None,
    ) -> None:
        self.order = list(range(len(rows)) if order is None else order)
        self.rows = [list(rows[i]) for i in self.order]
        self.width = width
        self.locus = locus
        self.pivots: list[int] = []
        self.minors = [locus.ring.one]
        self._divisions = [self._division_by(locus.ring.one)]
        for column in range(width):
            if (chosen := self._choose(column, first=order is not None)) is not None:
                self._eliminate(chosen, column)

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @property
    def free(self) -> list[int]:
        return sorted(set(range(self.width)) - set(self.pivots))

    def carried(self, column: Sequence[Polynomial]) -> list[Polynomial]:
        """Another column after the same operations. Past the rank, it is times the last minor."""
        values = [column[i] for i in self.order]
        for top, pivot_column in enumerate(self.pivots):
            self.locus.budget.spend()
            pivot, divided = self.minors[top + 1], self._divisions[top]
            for i in range(top + 1, len(values)):
                values[i] = divided(pivot * values[i] - self.rows[i][pivot_column] * values[top])
        return values

    def back_substituted(self, values: Sequence[Polynomial]) -> list[Polynomial]:
        """The solution of the first k = len(values) equations, times `minors[k]`."""
        count, solution = len(values), list(values)
        for i in reversed(range(count - 1)):
            self.locus.budget.spend()
            total, row = self.minors[count] * values[i], self.rows[i]
            for later in range(i + 1, count):
                total -= row[self.pivots[later]] * solution[later]
            solution[i] = self._divisions[i + 1](total)
        return solution

    def pivots_before(self, column: int) -> int:
        return bisect(self.pivots, column)

    def _choose(self, column: int, *, first: bool) -> int | None:
        locus, remaining = self.locus, range(self.rank, len(self.rows))
        entries = {
            i: locus.normal(x) for i in remaining if not (x := self.rows[i][column]).is_zero()
        }
        candidates: Iterable[int] = entries
        if not first and len(entries) > 1:
            candidates = sorted(entries, key=lambda i: pivot_cost(locus.ring, entries[i]))
        undecided = None
        for i in candidates:
            try:
                if not locus.vanishes(self.rows[i][column]):
                    return i
            except UndecidableError as error:
                where = f"row {self.order[i] + 1}, column {column + 1}"
                undecided = UndecidableError(f"{where}: {error}")
        if undecided:
            raise undecided
        return None

    def _eliminate(self, chosen: int, column: int) -> None:
        top = self.rank
        self.rows[top], self.rows[chosen] = self.rows[chosen], self.rows[top]
        self.order[top], self.order[chosen] = self.order[chosen], self.order[top]
        pivot, divided = self.rows[top][column], self._divisions[top]
        rest = self.rows[top][column + 1 :]
        for row in self.rows[top + 1 :]:
            factor = row[column]
            self.locus.budget.spend(len(rest) * (2 + len(pivot) * (1 + len(factor)) / 50))
            if not (factor.is_zero() and pivot == self.minors[top]):
                pairs = zip(row[column + 1 :], rest, strict=True)
                row[column + 1 :] = [divided(pivot * a - factor * b) for a, b in pairs]
        self.pivots.append(column)
        self.minors.append(pivot)
        self._divisions.append(self._division_by(pivot))

    def _division_by(self, minor: Polynomial) -> Callable[[Polynomial], Polynomial]:
        ring = self.locus.ring
        if ring.tower and len(ring.tower) == len(ring.values) - 1:
            reciprocal = inverse(minor, ring.tower)
            return lambda multiple: ring.reduced(ring.reduced(multiple) * reciprocal)
        return (lambda multiple: multiple) if minor.is_one() else lambda multiple: multiple / minor


def pivot_cost(ring: QuotientRing, polynomial: Polynomial) -> tuple[bool, tuple[int, int]]:
    return bool(variables_of(polynomial) & ring.varying), size(polynomial)
