"""Stored matrices as Dask arrays."""

from itertools import pairwise, product
from typing import Any, cast
from uuid import uuid4

import dask.array

from rowreduce.core.storage.base import Storage
from rowreduce.engines.distributed import tiles
from rowreduce.engines.distributed.layout import Layout, band_sizes, bands, widest
from rowreduce.engines.distributed.storage import DistributedStorage
from rowreduce.engines.distributed.tasks import graph_of, task


def to_dask(storage: Storage) -> Any:
    """The entries that `np.asarray` gives. A tile is unpacked only when its chunk is needed."""
    if not storage.is_distributed or 0 in storage.shape:
        return dask.array.from_array(storage.to_numpy(), chunks=-1)
    matrix = cast(DistributedStorage, storage)
    rows, columns = matrix.layout
    if matrix.field.order == 2:  # bits become bytes
        step = -(-widest(rows) // 8)
        rows = (*(edge for band in pairwise(rows) for edge in range(*band, step)), rows[-1])
        matrix = matrix.arranged(matrix, Layout(rows, columns))
    name = f"rowreduce-{uuid4().hex}"
    places = product(bands(rows), bands(columns))
    chunks = {(name, *place): task(tiles.unpack, matrix.tile(*place)) for place in places}
    graph = graph_of(list(chunks.values()))[0] | {key: chunk.key for key, chunk in chunks.items()}
    sizes = band_sizes(rows), band_sizes(columns)
    return dask.array.Array(graph, name, sizes, dtype=matrix.field.dtype)
