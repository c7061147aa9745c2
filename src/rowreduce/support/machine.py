"""The compiled kernels, if they were built, and their threads and instruction set.

Without them `native` is None, and whoever would call it first asks `HAS_KERNELS`.
"""

import math
import os
import warnings
from importlib import import_module
from typing import TYPE_CHECKING, Any

from rowreduce.support.cgroups import cpu_quota
from rowreduce.support.notify import warn

__all__ = ["HAS_KERNELS", "kernels_in_use", "native", "note_large_work", "thread_count"]

_PATHS = ("none", "portable", "neon", "avx2", "avx512", "gfni")  # slowest first
_MOST_THREADS = 256
_STEPS_OF_LARGE_WORK = 2**24
_HOW_TO_COMPILE = "ROWREDUCE_REQUIRE_KERNELS=1 set" if os.name == "nt" else "GCC or Clang at hand"


def _configured_kernels() -> Any:
    """A module that is there but does not load is a broken install, so that error is let out."""
    cap = os.environ.get("ROWREDUCE_SIMD", "").strip().lower() or _PATHS[-1]
    if cap not in _PATHS:
        _ignore("ROWREDUCE_SIMD", f"one of {', '.join(_PATHS)}")
        cap = _PATHS[-1]
    if cap == "none":
        return None
    try:
        module = import_module("rowreduce._native")
    except ModuleNotFoundError:
        return None
    allowed = _PATHS[: _PATHS.index(cap) + 1]
    module.select_simd_path([path for path in module.simd_paths() if path in allowed][-1])
    module.set_thread_count(min(_threads_asked_for(), _MOST_THREADS))
    return module


def _threads_asked_for() -> int:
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


if TYPE_CHECKING:
    from rowreduce import _native as native
else:
    native = _configured_kernels()
HAS_KERNELS = native is not None
_owes_a_note = not HAS_KERNELS


def thread_count() -> int:
    return native.thread_count() if HAS_KERNELS else 1


def kernels_in_use() -> str:
    if not HAS_KERNELS:
        return "no compiled kernels"
    count = thread_count()
    return f"{native.simd_path()} kernels, {count} thread{'s' * (count > 1)}"


def note_large_work(steps: float) -> None:
    """Say, once in a process, that work of this many scalar operations misses the kernels."""
    global _owes_a_note
    if _owes_a_note and steps >= _STEPS_OF_LARGE_WORK:
        _owes_a_note = False
        warn(
            UserWarning(
                "rowreduce is running without its compiled kernels, which would make this faster; "
                "to get them, install it again with " + _HOW_TO_COMPILE
            )
        )
