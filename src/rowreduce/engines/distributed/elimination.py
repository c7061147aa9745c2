"""Right-looking block LU on a grid of tiles, one panel (a band of columns) a step.

    ┌───────┬───────────┐   1. find the panel's pivots; their rows and columns cut out the square S
    │   S   │   upper   │   2. upper ← S⁻¹ · upper
    ├───────┼───────────┤   3. rest ← rest − multipliers · upper, tile by tile
    │ mult. │   rest    │   4. go on with rest
    └───────┴───────────┘

The client waits only for the pivots, so the next panel is factored while updates are still under
way (lookahead). Rows are swapped as in the PLE decomposition, so every result is the same as there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage, complement
from rowreduce.engines.base import Elimination
from rowreduce.engines.distributed import tiles
from rowreduce.engines.distributed.layout import Edges, Layout, band_sizes, edges_of
from rowreduce.engines.distributed.panels import Pivots, find_pivots
from rowreduce.engines.distributed.storage import DistributedStorage, Place, start
from rowreduce.engines.distributed.tasks import Task
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.support.lazy import cached_property
from rowreduce.support.notify import report_progress


@dataclass
class _Step:
    """A panel that has pivots. `first` is its first column."""

    first: int
    pivots: Pivots
    inverse: Task
    multipliers: DistributedStorage
    own_free_part: DistributedStorage
    """The panel's free columns, in terms of its own pivots."""
    upper: DistributedStorage
    """The pivot rows, in all the columns after the panel."""

    @property
    def rank(self) -> int:
        return len(self.pivots.columns)


class DistributedElimination(Elimination):
    matrix: DistributedStorage

    def __init__(self, matrix: Storage) -> None:
        super().__init__(matrix)
        self._layout = self.matrix.layout_for(matrix.shape)
        self._steps: list[_Step] = []
        rest = self.matrix.arranged(matrix, self._layout)
        if self._layout != self.matrix.layout:
            (rest,) = start(rest)
        for first, stop in pairwise(self._layout.columns):
            if not rest.tiles:
                break
            rest = self._eliminate_panel(rest, first, stop - first)
            report_progress("eliminating", 1 - _work(rest.shape) / _work(matrix.shape))
        report_progress("eliminating", 1.0)

    @cached_property
    def pivots(self) -> Array:
        columns = [step.first + step.pivots.columns for step in self._steps]
        return np.concatenate([np.empty(0, np.int64), *columns])

    @cached_property
    def row_order(self) -> Array:
        rest = order = np.arange(self.matrix.shape[0])
        for step in self._steps:
            chosen = rest[step.pivots.rows]
            rest[step.pivots.vacated] = rest[step.pivots.displaced]
            rest[: step.rank], rest = chosen, rest[step.rank :]
        return order

    def pivot_values(self) -> list[Element]:
        return [self.field.element(value) for step in self._steps for value in step.pivots.values]

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        layout = self.matrix.layout_for(shape)
        if self.matrix.holding(layout, {}).is_small:
            return self.field.assemble(shape, blocks, ones)
        return self.matrix.assembled(layout, blocks, ones)

    def free_part(self) -> Storage:
        matrix, free = self.matrix, self.free
        edges = matrix.edges_beside(self._pivot_edges, len(free))
        strips = []
        for step in self._steps:
            stop = matrix.shape[1] - step.upper.shape[1]
            own, later = map(int, np.searchsorted(free, [step.first, stop]))
            blocks = [
                Block(ALL, slice(own, later), step.own_free_part),
                Block(ALL, slice(later, None), step.upper.take(ALL, free[later:] - stop)),
            ]
            strips.append(matrix.assembled(Layout((0, step.rank), edges), blocks))
        return self._stacked(self._substitute_back(strips), edges)

    def apply(self, columns: Storage) -> Storage:
        edges = self.matrix.edges_beside(self._layout.rows, columns.shape[1])
        (rest,) = start(self.matrix.arranged(columns, Layout(self._layout.rows, edges)))
        strips = []
        for step in self._steps:
            strip = _pivot_rows(rest, step.pivots, step.inverse)
            rest = _other_rows(rest, step.pivots).minus_product(step.multipliers, strip)
            strip, rest = start(strip, rest)
            strips.append(strip.finished())
            report_progress("substituting forward", len(strips) / len(self._steps))
        return self._stacked([*self._substitute_back(strips), rest.finished()], edges)

    def factors(self) -> tuple[Storage, Storage]:
        """The steps hold block factors only, so these are found in one process."""
        return PLEElimination(self.matrix.dense()).factors()

    @property
    def _pivot_edges(self) -> Edges:
        return edges_of(step.rank for step in self._steps)

    def _eliminate_panel(
        self, rest: DistributedStorage, first: int, width: int
    ) -> DistributedStorage:
        panel, rest = rest.take(ALL, slice(0, width)), rest.take(ALL, slice(width, None))
        pivots, inverse = find_pivots(panel)
        if not len(pivots.columns):
            return rest
        multipliers = _other_rows(panel.take(ALL, pivots.columns), pivots)
        own = _pivot_rows(panel.take(ALL, complement(pivots.columns, width)), pivots, inverse)
        upper = _pivot_rows(rest, pivots, inverse)
        rest = _other_rows(rest, pivots).minus_product(multipliers, upper)
        if rest.tiles:  # else this step is the last, and the rank needs no more of it
            multipliers, own, upper, rest = start(multipliers, own, upper, rest)
        self._steps.append(_Step(first, pivots, inverse, multipliers, own, upper))
        return rest

    def _substitute_back(self, strips: list[DistributedStorage]) -> list[DistributedStorage]:
        """From each step's pivot rows, take away the multiples of later steps' that they hold."""
        strips, solved = start(*strips), []
        for step in reversed(self._steps):
            last = strips.pop()
            if last.tiles:
                columns = step.first + step.pivots.columns - self.matrix.shape[1]
                uppers = (earlier.upper for earlier in self._steps)
                strips = start(
                    *(
                        strip.minus_product(upper.take(ALL, columns + upper.shape[1]), last)
                        for strip, upper in zip(strips, uppers, strict=False)
                    )
                )
            solved.append(last.finished())
            report_progress("substituting back", 1 - (len(strips) / len(self._steps)) ** 2)
        return solved[::-1]

    def _stacked(self, parts: list[DistributedStorage], columns: Edges) -> Storage:
        """One below the other, with every tile left where it is."""
        heights: list[int] = []
        stacked: dict[Place, Task] = {}
        for part in parts:
            stacked |= {(len(heights) + i, j): tile for (i, j), tile in part.tiles.items()}
            heights += band_sizes(part.layout.rows)
        result = self.matrix.holding(Layout(edges_of(heights), columns), stacked)
        return result.dense() if result.is_small else result


def _pivot_rows(columns: DistributedStorage, pivots: Pivots, inverse: Task) -> DistributedStorage:
    """These columns in the pivot rows, once a step has made its square the identity."""
    rows = columns.take(np.sort(pivots.rows))
    strip = columns.arranged(rows, Layout((0, len(pivots.rows)), columns.layout.columns))
    return strip.mapped(tiles.multiply, inverse)


def _other_rows(columns: DistributedStorage, pivots: Pivots) -> DistributedStorage:
    """These columns in the rows that a step leaves below its pivots."""
    rank = len(pivots.rows)
    below = columns.take(slice(rank, None))
    return below.with_rows(pivots.vacated - rank, columns.take(pivots.displaced))


def _work(shape: Shape) -> float:
    """The products of entries that it takes to eliminate a matrix of full rank."""
    short, long = sorted(shape)
    return short**2 * (long / 2 - short / 6)
