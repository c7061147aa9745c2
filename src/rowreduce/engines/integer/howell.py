"""Echelon forms over Z/n, and the Howell form, which is the canonical one.

Storjohann and Mulders, "Fast algorithms for linear algebra modulo N" (1998). In each column, rows
are combined until one holds the gcd g of the column and n, which a unit does at once. That row
clears the rows below it and reduces those above. For g > 1, n/g times the row starts with 0 and
joins the rows below. This gives the Howell property: whatever in the row space starts with j zeros
is a combination of the rows that do.

Within a panel of columns the matrix is kept as W − Q P, with P the panel's pivot rows and Q their
multipliers. Only one column and one row are formed for each pivot, and the rest is a product.
"""

from math import gcd

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.integer.residues import Residues, generating_combination, normalizing_unit
from rowreduce.support.notify import report_progress

_PANEL_WIDTH = 32
_ROWS_TRIED_FIRST = 8


class ModularEchelon:
    """Pivots divide n and stand in the first `width` columns; entries above them are reduced.

    The Howell form has more rows than the matrix only if it has more pivots. Otherwise, and always
    without `howell`, the row operations are invertible.
    """

    def __init__(
        self, integers: Array, modulus: int, width: int | None = None, *, howell: bool = True
    ) -> None:
        self.residues = Residues(modulus)
        self.pivots: list[int] = []
        self.divisors: list[int] = []
        """The pivots' values."""
        self.scale = 1
        """The determinant of the row operations, without `howell`."""
        self._work = self.residues.encode(integers)
        self._height = len(integers)
        self._width = integers.shape[1] if width is None else width
        self._howell = howell
        stop = 0
        while (occupied := self._work[len(self.pivots) :, stop : self._width].any(axis=0)).any():
            start = stop + int(occupied.argmax())
            stop = min(start + _PANEL_WIDTH, self._width)
            self._eliminate_panel(start, stop)
            report_progress("eliminating", stop / self._width)

    def rows(self) -> Array:
        return self.residues.decode(self._work)

    def solution_lattice(self) -> Array:
        """For each column j, the pivot unknowns of a solution of A x ≡ 0 that ends at x_j.

        x_j is the least that it can be: 1 in a free column, and n/g under a pivot g. Other free
        unknowns are 0, and a pivot unknown is below its n/g. By the Howell property back
        substitution never fails, and these solutions generate all others.
        """
        ring, n = self.residues, self.residues.modulus
        form, pivots = self._work[: len(self.pivots)], np.array(self.pivots, np.intp)
        is_unit = np.array([g == 1 for g in self.divisors], bool)
        units, others = np.flatnonzero(is_unit), np.flatnonzero(~is_unit)
        values = ring.combination([-1], form.reshape(1, -1)).reshape(form.shape)
        values[units, pivots[units]] = 0
        for i in others:
            column = values[None, :, pivots[i]]
            column[...] = ring.combination([n // self.divisors[i]], column)
        solved, factors = values[others], form[:, pivots[others]]
        self._substitute_back(factors[others], solved)
        rest = values[units]
        ring.subtract_product(rest, factors[units], solved)
        values[units], values[others] = rest, solved
        lattice = ring.decode(values).astype(np.int64 if n < 2**62 else object)
        lattice[np.arange(len(pivots)), pivots] = [n // g for g in self.divisors]
        return lattice.T

    def _substitute_back(self, triangle: Array, rows: Array) -> None:
        if len(rows) == 1:
            rows //= triangle
        elif len(rows):
            half = len(rows) // 2
            self._substitute_back(triangle[half:, half:], rows[half:])
            self.residues.subtract_product(rows[:half], triangle[:half, half:], rows[half:])
            self._substitute_back(triangle[:half, :half], rows[:half])

    def _pivot_weights(self, column: Array) -> tuple[int, dict[int, int], int, int] | None:
        """A row to swap up, then weights on rows, the gcd, and the unit that makes it their sum."""
        n, own_rows = self.residues.modulus, self._height - len(self.pivots)
        entries = column[:_ROWS_TRIED_FIRST].tolist()
        if gcd(n, *entries) > 1:
            entries = column.tolist()
        if (divisor := gcd(n, *entries)) == n:
            return None
        # The matrix's own rows take the pivots while any is left, so that none is lost.
        own = entries[:own_rows] if own_rows > 0 else entries
        best = next((i for i, x in enumerate(own) if gcd(x, n) == divisor), 0)
        entries[0], entries[best] = entries[best], entries[0]
        weights = {0: 1} if gcd(entries[0], n) == divisor else generating_combination(entries, n)
        total = sum(c * int(entries[i]) for i, c in weights.items())
        return best, weights, divisor, normalizing_unit(total % n, n)

    def _eliminate_panel(self, start: int, stop: int) -> None:
        ring, n, used = self.residues, self.residues.modulus, len(self._work)
        if self._howell:  # room for the annihilated rows
            self._work = np.vstack([self._work, ring.zeros((stop - start, self._work.shape[1]))])
        work, count = self._work[:, start:], 0
        multipliers = ring.zeros((len(work), stop - start))
        pivot_rows = ring.zeros((stop - start, work.shape[1]))
        for j in range(stop - start):
            top, column = len(self.pivots), work[:used, j : j + 1].copy()
            ring.subtract_product(column, multipliers[:used, :count], pivot_rows[:count, j : j + 1])
            if (found := self._pivot_weights(column[top:, 0])) is None:
                continue
            best, weights, divisor, unit = found
            if best:
                for array in (work, multipliers, column):
                    array[top], array[top + best] = array[top + best].copy(), array[top].copy()
            chosen = slice(top, top + 1) if len(weights) == 1 else [top + i for i in weights]
            rows = work[chosen]
            ring.subtract_product(rows, multipliers[chosen, :count], pivot_rows[:count])
            row = ring.combination([unit * c for c in weights.values()], rows)
            work[top] = pivot_rows[count] = row[0]
            multipliers[:used, count] = column[:, 0] // divisor
            multipliers[top] = 0
            count += 1
            self.pivots.append(start + j)
            self.divisors.append(divisor)
            self.scale = self.scale * (-unit if best else unit) % n
            if self._howell and divisor > 1:
                work[used] = ring.combination([n // divisor], row)[0]
                used += 1
            if top + 1 == used:
                break
        ring.subtract_product(work[:used], multipliers[:used, :count], pivot_rows[:count])
        kept = max(self._height, len(self.pivots))
        extra = self._work[kept:used]
        extra = extra[extra[:, : self._width].any(axis=1)]
        self._work[kept : kept + len(extra)] = extra
        self._work = self._work[: kept + len(extra)]
