"""The former name of `serialization`."""

from rowreduce.engines.distributed.serialization import wrapped

__all__ = ["wrapped"]
