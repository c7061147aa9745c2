"""Matrices over finite fields whose tiles are kept by Dask. Importing this imports Dask."""

from rowreduce.core.storage.distributed.export import to_dask
from rowreduce.core.storage.distributed.storage import DistributedStorage

__all__ = ["DistributedStorage", "to_dask"]
