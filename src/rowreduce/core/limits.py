"""Limits that turn a runaway input into an error. Each can be raised."""

import os
from dataclasses import dataclass, fields

from rowreduce.core.errors import SizeLimitError


@dataclass(slots=True)
class Limits:
    """Set an attribute, or the variable ROWREDUCE_MAX_<NAME> before the program starts."""

    dense_bytes: int = 16 * 2**30


def _from_environment() -> Limits:
    names = {field.name: f"ROWREDUCE_MAX_{field.name.upper()}" for field in fields(Limits)}
    return Limits(**{k: int(float(os.environ[v])) for k, v in names.items() if v in os.environ})


limits = _from_environment()


def require_dense_fits(shape: tuple[int, int], bytes_per_entry: float) -> None:
    needed = int(shape[0]) * int(shape[1]) * bytes_per_entry
    if needed > limits.dense_bytes:
        raise SizeLimitError(
            f"a dense {shape[0]}×{shape[1]} matrix needs {needed / 2**30:,.1f} GiB, past the limit "
            f"of {limits.dense_bytes / 2**30:,.1f} GiB; raise rowreduce.limits.dense_bytes or "
            "ROWREDUCE_MAX_DENSE_BYTES if the machine has the memory"
        )
