"""Dask arrays. Over a finite field the workers read them; over any other they are gathered."""

import math
import zlib
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.residues import FiniteStorage
from rowreduce.engines.distributed.layout import Layout, edges_of, tile_entries_for
from rowreduce.engines.distributed.serialization import wrapped
from rowreduce.engines.distributed.storage import (
    DistributedStorage,
    Place,
    require_gathered_fits,
    start,
)
from rowreduce.engines.distributed.tasks import Held, Task, computed, task
from rowreduce.engines.distributed.tiles import errors_located
from rowreduce.formats.expressions.foreign import is_scipy_sparse
from rowreduce.formats.numbers.rings import carried_ring
from rowreduce.formats.objects.containers import object_matrix
from rowreduce.support.errors import InputError


def from_dask(array: Any, field: Ring | None) -> Storage:
    """A two-dimensional Dask array. Over a finite field the result is distributed."""
    if any(map(math.isnan, array.shape)):
        array = array.copy().compute_chunk_sizes()
    field = field or carried_ring(array._meta)
    if not array.size:
        return object_matrix(np.empty(array.shape, array.dtype), field)._storage
    if isinstance(field, FiniteField):
        return _distributed(array, field)
    if not is_scipy_sparse(array._meta):
        require_gathered_fits(array.shape, max(8, array.dtype.itemsize))
    return object_matrix(_gathered(array), field)._storage


def _gathered(array: Any) -> Any:
    """Not all versions of Dask can join SciPy's sparse arrays."""
    import dask

    chunks = dask.compute(*array.to_delayed().ravel())
    width = array.numblocks[1]
    bands = [chunks[k : k + width] for k in range(0, len(chunks), width)]
    if any(map(is_scipy_sparse, chunks)):
        from scipy.sparse import block_array

        return block_array(bands)
    join = np.ma.concatenate if any(map(np.ma.isMaskedArray, chunks)) else np.concatenate
    return join([join(band, axis=1) for band in bands])


def _distributed(array: Any, field: FiniteField) -> DistributedStorage:
    matrix = _tiled(array, field)
    checksums = computed(task(_checksum, tile) for tile in matrix.tiles.values())
    checked: dict[Place, Task] = {
        place: task(_verify, tile, checksum=checksum)
        for (place, tile), checksum in zip(matrix.tiles.items(), checksums, strict=True)
    }
    return matrix.holding(matrix.layout, checked)


def _tiled(array: Any, field: FiniteField) -> DistributedStorage:
    """Chunks are packed where they arise, and only then moved into tiles."""
    layout = Layout(*map(edges_of, array.chunks))
    packed = array.map_blocks(
        partial(_pack, field=field, layout=layout),
        name=f"pack-{uuid4().hex}",
        meta=np.empty((0, 0), field.dtype),
    ).persist()
    graph = dict(packed.__dask_graph__())
    chunks: dict[Place, Task] = {
        key[1:]: Held(graph[key]) for band in packed.__dask_keys__() for key in band
    }
    source = DistributedStorage(field, layout, chunks, tile_entries_for(field, array.shape))
    return start(source.arranged(source, source.layout_for(array.shape)))[0]


def _pack(chunk: Any, block_id: tuple[int, int], *, field: FiniteField, layout: Layout) -> Any:
    top, left = layout.rows[block_id[0]], layout.columns[block_id[1]]
    if chunk.shape != (declared := layout.tile_shape(*block_id)):
        raise InputError(
            f"the chunk at row {top + 1}, column {left + 1} has the shape {chunk.shape}, "
            f"but the Dask array gives it as {declared}"
        )
    with errors_located(top, left):
        return wrapped(object_matrix(chunk, field)._storage.dense())


def _checksum(tile: FiniteStorage) -> int:
    return (
        hash(tuple(tile.array.flat)) if tile.array.dtype.hasobject else zlib.crc32(tile.array.data)
    )


def _verify(tile: FiniteStorage, *, checksum: int) -> Storage:
    """A lost tile is read again. Were it to differ, the answer would fit neither matrix."""
    if _checksum(tile) != checksum:
        raise InputError(
            "a chunk of the Dask array had other entries when it was computed again after a "
            "worker was lost; seed its random numbers, and leave its files unchanged"
        )
    return tile
