"""The pivots of a panel: one band of columns, too tall for any one worker.

They are those of the "first" rule on the whole panel, found from few of its rows. The *head* is the
rows that a swap can displace, and some more.

- If the head has a pivot in every column, the rule never looks below it.
- Otherwise the rule still never picks a row that is a combination of earlier rows below the head:
  where that row is non-zero, so is one of those. Tiles drop such rows, and then pairs of tiles,
  until at most one row for each column is left to join the head. This reduction tree is that of
  tournament pivoting (Grigori, Demmel and Xiang, 2011), with row rank profiles as the winners.
"""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.storage.base import Array, Storage, stacked
from rowreduce.engines.distributed.layout import Layout
from rowreduce.engines.distributed.storage import DistributedStorage
from rowreduce.engines.distributed.tasks import Task, computed, started, task
from rowreduce.engines.distributed.tiles import transpose
from rowreduce.engines.finite.ple import PLEElimination

_SPARE_ROWS = 32
"""With these, the head of a random panel over GF(2) falls short once in 2^32 times."""

Rows: TypeAlias = tuple[Array, Storage]
"""Ascending positions in the panel, and the rows that stand there."""


@dataclass(frozen=True)
class Pivots:
    """All that the client learns of a panel. Positions count from the panel's corner."""

    columns: Array
    values: Array
    rows: Array
    """The row of each pivot."""
    vacated: Array
    """The places below the pivots' new ones that swaps give to other rows, ascending."""
    displaced: Array
    """The row that goes to each of them."""


def find_pivots(panel: DistributedStorage) -> tuple[Pivots, Task]:
    """The pivots, and the inverse of the square that their sorted rows and columns cut out."""
    height, width = panel.shape
    size = min(height, width + min(width, _SPARE_ROWS))
    head = panel.arranged(panel.take(slice(0, size)), Layout((0, size), (0, width))).tile(0, 0)
    below = panel.take(slice(size, None))
    pivots, inverse = _started(task(_factor_panel, head, is_whole=not below.tiles))
    if pivots is None:
        edges = below.layout.rows
        rows = [
            task(_row_rank_profile, t, top=size + edges[i])
            for (i, _), t in sorted(below.tiles.items())
        ]
        while len(rows) > 1:
            rows = [task(_merge, *rows[i : i + 2]) for i in range(0, len(rows), 2)]
        pivots, inverse = _started(task(_factor_panel, head, rows[0], is_whole=True))
    return pivots, inverse


def _started(factoring: Task) -> tuple[Pivots, Task]:
    pivots, inverse = started(task(_member, factoring, index=index) for index in (0, 1))
    return computed([pivots])[0], inverse


def _member(pair: tuple[Any, Any], *, index: int) -> Any:
    return pair[index]


def _factor_panel(
    head: Storage, below: Rows | None = None, *, is_whole: bool
) -> tuple[Pivots, Storage] | tuple[None, None]:
    places, rows = np.arange(head.shape[0]), head
    if below is not None:
        places, rows = _stacked((places, rows), below)
    elimination = PLEElimination(rows)
    field, rank, order = rows.field, elimination.rank, elimination.row_order
    if rank < rows.shape[1] and not is_whole:
        return None, None
    moved = rank + np.flatnonzero(order[rank:] != np.arange(rank, len(order)))
    values = np.array([field.to_python(value) for value in elimination.pivot_values()], object)
    pivots = Pivots(
        elimination.pivots, values, places[order[:rank]], places[moved], places[order[moved]]
    )
    units = field.assemble((len(order), rank), ones=(np.sort(order[:rank]), np.arange(rank)))
    return pivots, elimination.apply(units).take(slice(0, rank))


def _row_rank_profile(tile: Storage, *, top: int) -> Rows:
    """The rows that are no combination of earlier ones."""
    kept = PLEElimination(transpose(tile)).pivots
    return top + kept, tile.take(kept)


def _merge(upper: Rows, lower: Rows | None = None) -> Rows:
    if lower is None or len(upper[0]) == upper[1].shape[1]:
        return upper
    places, rows = _stacked(upper, lower)
    kept, rows = _row_rank_profile(rows, top=0)
    return places[kept], rows


def _stacked(upper: Rows, lower: Rows) -> Rows:
    return np.concatenate([upper[0], lower[0]]), stacked(upper[1], lower[1])
