"""Keeps BLAS safe across `fork`.

OpenBLAS stops its threads before a fork, which strands a call that another thread has under way.
So each thread holds a lock of its own during a call, and a fork waits for them all.
"""

from __future__ import annotations

import os
import threading
from weakref import WeakSet

import numpy as np

from rowreduce.core.storage.base import Array

_roster = threading.RLock()
_locks: WeakSet[threading.RLock] = WeakSet()
_held: list[threading.RLock] = []


class _Turn(threading.local):
    def __init__(self) -> None:
        self.lock = threading.RLock()
        with _roster:
            _locks.add(self.lock)


turn = _Turn()
"""Hold `turn.lock` while in BLAS."""


def blas_product(left: Array, right: Array) -> Array:
    with turn.lock:
        product: Array = np.matmul(left, right)
    return product


def _wait_for_calls() -> None:
    _roster.acquire()
    _held.append(_roster)
    for lock in list(_locks):
        lock.acquire()
        _held.append(lock)


def _resume() -> None:
    while _held:
        _held.pop().release()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_wait_for_calls, after_in_parent=_resume, after_in_child=_resume)
