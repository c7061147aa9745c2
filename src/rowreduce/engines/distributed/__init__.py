"""Elimination over finite fields on a Dask cluster. Importing this imports Dask."""

from rowreduce.engines.distributed.elimination import DistributedElimination

__all__ = ["DistributedElimination"]
