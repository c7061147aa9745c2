"""The threads and the instruction set that the kernels use, as the environment asks."""

import math
import os
import warnings

from rowreduce import _native
from rowreduce.support.cgroups import cpu_quota

_PATHS = ("portable", "avx2", "avx512", "gfni")
_MOST_THREADS = 256


def configure_from_environment() -> None:
    _native.set_thread_count(min(_thread_count(), _MOST_THREADS))
    cap = os.environ.get("ROWREDUCE_SIMD", "").strip().lower()
    if cap in _PATHS:
        _native.select_simd_path(_native.simd_paths()[: _PATHS.index(cap) + 1][-1])
    elif cap:
        _ignore("ROWREDUCE_SIMD", f"one of {', '.join(_PATHS)}")


def _thread_count() -> int:
    asked = os.environ.get("ROWREDUCE_THREADS", "").strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if asked:
        _ignore("ROWREDUCE_THREADS", "a positive integer")
    # Dask and batch systems set this, so that each of their processes keeps to its share.
    shared = os.environ.get("OMP_NUM_THREADS", "").strip()
    if shared.isdecimal() and int(shared) > 0:
        return int(shared)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


def _ignore(name: str, wanted: str) -> None:
    warnings.warn(f"{name} must be {wanted}; ignoring {os.environ[name]!r}", stacklevel=1)
