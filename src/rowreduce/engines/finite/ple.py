r"""The recursive PLE decomposition over any finite field, which finds the column rank profile.

Jeannerod, Pernet and Storjohann, "Rank-profile revealing Gaussian elimination and the CUP matrix
decomposition" (2013). Nearly all of the work is matrix products:

    ┌─────┬─────────┐   1. eliminate the left half: L and U take its place
    │ L\U │  upper  │   2. upper ← L⁻¹ · upper
    ├─────┼─────────┤   3. lower ← lower − multipliers · upper
    │mult.│  lower  │   4. eliminate lower
    └─────┴─────────┘

Columns never move, so L and U are addressed through the list of pivot columns. Rows are chosen by
the "first" rule, which makes every result that of the textbook engine, on any processor.
"""

from typing import cast

import numpy as np

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.core.storage.residues import FiniteStorage
from rowreduce.engines.base import Elimination
from rowreduce.support.lazy import cached_property
from rowreduce.support.notify import report_progress

_SMALL_BYTES = 2**22


class PLEElimination(Elimination):
    field: FiniteField

    def __init__(self, matrix: Storage) -> None:
        super().__init__(matrix)
        self._kernels = self.field.kernels
        self._decompose()

    def _decompose(self) -> Array:
        height, width = self.matrix.shape
        self._work = self._cells_of(self.matrix)
        self._row_order = np.arange(height)
        self._pivots = np.empty(min(height, width), np.int64)
        self._pivots = self._pivots[: self._eliminate(0, 0, width) if height and width else 0]
        return self._work

    @cached_property
    def _work(self) -> Array:
        """L and U in one array. It is made again if `reduced` has taken it."""
        return self._decompose()

    @property
    def pivots(self) -> Array:
        return self._pivots

    @property
    def row_order(self) -> Array:
        return self._row_order

    def free_part(self) -> Storage:
        return self.field.of_cells(self._combinations(self.free), len(self.free))

    def reduced(self) -> Storage:
        """In the array of L and U, a share of the free columns at a time, to save memory."""
        kernels, work, rank = self._kernels, self._work, self.rank
        width = self.matrix.shape[1]
        # Past the last pivot every column is free, and is solved for where it stands.
        tail = min(width, _round_up(int(self._pivots[-1]) + 1 if rank else 0, kernels.panel_width))
        if width - tail < 4 * kernels.panel_width:  # too few to repay a pass of their own
            tail = width
        else:
            self._solve_triangle(0, rank, work[..., :rank, kernels.span(tail, width)], upper=True)
        free = self.free[self.free < tail]
        shares = 1 if work.nbytes < _SMALL_BYTES else -(-3 * len(free) // width)
        for columns in np.array_split(free, shares) if shares > 1 else [free]:
            kernels.put_columns(work[..., :rank, :], columns, self._combinations(columns))
        kernels.clear_columns(work, self._pivots)
        kernels.set_ones(work, np.arange(rank), self._pivots)
        del self._work
        return self.field.of_cells(work, self.matrix.shape[1])

    def apply(self, columns: Storage) -> Storage:
        cells, rank = self._cells_of(columns.dense().take(self._row_order)), self.rank
        self._substitute_forward(0, rank, cells)
        self._solve_triangle(0, rank, cells[..., :rank, :], upper=True)
        return self.field.of_cells(cells, columns.shape[1])

    def pivot_block_inverse(self) -> Storage:
        """A11⁻¹."""
        rank = self.rank
        cells = self._cells_of(self.field.identity(rank))
        self._solve_triangle(0, rank, cells, upper=False)
        self._solve_triangle(0, rank, cells, upper=True)
        return self.field.of_cells(cells, rank)

    def factors(self) -> tuple[Storage, Storage]:
        kernels, rank = self._kernels, self.rank
        lower, triangle = kernels.split_triangles(kernels.take_columns(self._work, self._pivots))
        kernels.set_ones(lower, np.arange(rank), np.arange(rank))
        upper = self._work[..., :rank, :].copy()
        kernels.put_columns(upper, self._pivots, triangle[..., :rank, :])
        return self.field.of_cells(lower, rank), self.field.of_cells(upper, self.matrix.shape[1])

    def pivot_values(self) -> list[Element]:
        """In a prime field plain integers, which multiply with its elements and cost less."""
        work = self.field.of_cells(self._work, self.matrix.shape[1])
        diagonal = work.gather(np.arange(self.rank), self._pivots)
        return (diagonal.tolist() if self.field.degree == 1 else diagonal.rows())[0]

    def _cells_of(self, matrix: Storage) -> Array:
        return self._kernels.copy_of(cast(FiniteStorage, matrix.dense()).array)

    def _eliminate(self, top: int, start: int, stop: int) -> int:
        """Eliminate columns start..stop from row `top` down; return the rank so far."""
        kernels, work, height = self._kernels, self._work, len(self._row_order)
        if stop - start <= kernels.panel_width:
            found = kernels.factor_panel(
                work, top, start, stop - start, self._row_order, self._pivots
            )
            report_progress("eliminating", 1 - (1 - (top + found) / len(self._pivots)) ** 3)
            return top + found
        middle = start + _round_up((stop - start) // 2, kernels.panel_width)
        rank = self._eliminate(top, start, middle)
        right = work[..., top:, kernels.span(middle, stop)]
        self._substitute_forward(top, rank, right)
        if rank == height or (rank == top and not right.any()):
            return rank
        return self._eliminate(rank, middle, stop)

    def _substitute_forward(self, first: int, last: int, cells: Array) -> None:
        """Do what pivots first..last did, to the rows from `first` down that `cells` holds."""
        upper, lower = cells[..., : last - first, :], cells[..., last - first :, :]
        self._solve_triangle(first, last, upper, upper=False)
        multipliers = self._work[..., last:, :]
        self._kernels.subtract_product(lower, multipliers, self._pivots[first:last], upper)

    def _solve_triangle(self, first: int, last: int, cells: Array, *, upper: bool) -> None:
        """cells ← T⁻¹ · cells, where T is U's or L's square on pivots first..last."""
        kernels, size = self._kernels, self._kernels.triangle_size
        if last - first <= size:
            rows, columns = self._work[..., first:last, :], self._pivots[first:last]
            if cells.size:
                kernels.solve_triangle(rows, columns, upper, cells)
            return
        middle = first + _round_up((last - first) // 2, size)
        halves = [
            (first, middle, cells[..., : middle - first, :]),
            (middle, last, cells[..., middle - first :, :]),
        ]
        (start, stop, solved), (top, bottom, rest) = reversed(halves) if upper else halves
        self._solve_triangle(start, stop, solved, upper=upper)
        rows = self._work[..., top:bottom, :]
        kernels.subtract_product(rest, rows, self._pivots[start:stop], solved)
        self._solve_triangle(top, bottom, rest, upper=upper)

    def _combinations(self, columns: Array) -> Array:
        """These free columns of the reduced form. Later pivots play no part in them."""
        cells = self._kernels.take_columns(self._work[..., : self.rank, :], columns)
        if len(columns):
            earlier = int(np.searchsorted(self._pivots, columns[-1]))
            self._solve_triangle(0, earlier, cells[..., :earlier, :], upper=True)
        return cells


def _round_up(value: int, unit: int) -> int:
    return -(-value // unit) * unit
