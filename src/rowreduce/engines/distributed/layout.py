"""Where a matrix is cut into tiles. Each axis is cut into *bands* at a list of edges."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

import dask
from dask.utils import parse_bytes

from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Shape
from rowreduce.engines.distributed.serialization import entry_bytes
from rowreduce.engines.distributed.tasks import resources

Edges: TypeAlias = tuple[int, ...]
"""Ascending, from 0 to the length of the axis."""

SMALL_BYTES = 2**20
"""Less than this is not worth the scheduling of a task."""
_THINNEST = 64
"""A thinner tile counts as this thick: a row takes a word at least, and so does its index."""
_TILES_PER_THREAD = 16
_TILES_IN_MEMORY = 48
"""For each thread of a worker. A task holds about six, and Dask spills from 60% on."""


class Layout(NamedTuple):
    rows: Edges
    columns: Edges

    @classmethod
    def of(cls, shape: Shape, tile_entries: int) -> Layout:
        """Square tiles, which cost the least traffic; longer ones if the matrix is thin."""
        height, width = shape
        side = _whole_words(math.isqrt(tile_entries))
        least = min(side, _THINNEST)
        tile_height, tile_width = (
            _whole_words(tile_entries // max(other, least)) if other < side else side
            for other in (width, height)
        )
        return cls(_every(tile_height, height), _every(tile_width, width))

    @property
    def shape(self) -> Shape:
        return self.rows[-1], self.columns[-1]

    def tile_shape(self, i: int, j: int) -> Shape:
        return self.rows[i + 1] - self.rows[i], self.columns[j + 1] - self.columns[j]


def edges_across(length: int, other_side: int, tile_entries: int) -> Edges:
    """The edges of one axis, for tiles whose other side is given."""
    return _every(_whole_words(tile_entries // max(other_side, 1)), length)


def edges_of(sizes: Iterable[int]) -> Edges:
    return (0, *accumulate(map(int, sizes)))


def bands(edges: Edges) -> range:
    return range(len(edges) - 1)


def band_sizes(edges: Edges) -> tuple[int, ...]:
    return tuple(stop - start for start, stop in pairwise(edges))


def widest(edges: Edges) -> int:
    return max(band_sizes(edges), default=0)


def tile_entries_for(field: FiniteField, shape: Shape) -> int:
    """Enough tiles to occupy every thread, each small beside a worker's memory."""
    threads, memory_per_thread = resources()
    share = shape[0] * shape[1] * entry_bytes(field) / (_TILES_PER_THREAD * threads)
    chunk = parse_bytes(dask.config.get("array.chunk-size"))
    size = min(max(share, SMALL_BYTES), chunk / 2, memory_per_thread / _TILES_IN_MEMORY)
    return max(1, int(size / entry_bytes(field)))


def _every(step: int, length: int) -> Edges:
    return (*range(0, length, step), length)


def _whole_words(length: int) -> int:
    return length // 64 * 64 or max(length, 1)
