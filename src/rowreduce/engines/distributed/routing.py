"""Which parts of which bands a selection of rows, or of columns, stands for.

Runs stay slices throughout: an axis can be too long for a list of its positions.
"""

from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array, Selection, compact, positions
from rowreduce.engines.distributed.layout import Edges


class Share(NamedTuple):
    """What one band has of a selection."""

    band: int
    order: Selection
    """Which members of the selection."""
    inside: Selection
    """Where they lie in the band."""


def normalized(selection: Selection, length: int) -> Selection:
    """A slice with both its ends and no step, or else an array."""
    if isinstance(selection, slice) and selection.step in (None, 1):
        start, stop, _ = selection.indices(length)
        return slice(start, max(start, stop))
    return compact(positions(selection, length))


def count(selection: Selection) -> int:
    """Of a normalized selection, as below."""
    return int(selection.stop - selection.start) if isinstance(selection, slice) else len(selection)


def covers(selection: Selection, length: int) -> bool:
    return isinstance(selection, slice) and count(selection) == length


def members(selection: Selection, start: int, stop: int) -> Selection:
    if isinstance(selection, slice):
        return slice(selection.start + start, selection.start + stop)
    return compact(selection[start:stop])


def shares(selection: Selection, edges: Edges) -> Iterator[Share]:
    """For each band that the selection meets, in the bands' order."""
    if not count(selection):
        return
    if isinstance(selection, slice):
        first, last = selection.start, selection.stop
        for band in range(bisect_right(edges, first) - 1, bisect_right(edges, last - 1)):
            edge = edges[band]
            start, stop = max(first, edge), min(last, edges[band + 1])
            if start < stop:
                order, inside = slice(start - first, stop - first), slice(start - edge, stop - edge)
                yield Share(band, order, inside)
        return
    for band, group in grouped(bands_of(selection, edges)):
        yield Share(band, compact(group), compact(selection[group] - edges[band]))


def bands_of(places: Array, edges: Edges) -> Array:
    return np.searchsorted(edges, places, "right") - 1


def grouped(keys: Array) -> Iterator[tuple[int, Array]]:
    """Each distinct key, ascending, with the positions that hold it."""
    if len(keys):
        order = np.argsort(keys, kind="stable")
        for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
            yield int(keys[group[0]]), group


def by_tile(
    rows: Array, columns: Array, row_edges: Edges, column_edges: Edges
) -> Iterator[tuple[tuple[int, int], Array, Selection, Selection]]:
    """Coordinates by tile: the tile, which of them it has, and their rows and columns in it."""
    across = len(column_edges)
    for key, order in grouped(bands_of(rows, row_edges) * across + bands_of(columns, column_edges)):
        i, j = divmod(key, across)
        inside = compact(rows[order] - row_edges[i]), compact(columns[order] - column_edges[j])
        yield (i, j), order, *inside
