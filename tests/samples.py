"""Seeded matrices of chosen rank, and a comparison of two engines on everything they return."""

import random
from collections import defaultdict
from contextlib import contextmanager

import numpy as np
import pytest

import rowreduce as rr
from rowreduce.engines import choose
from rowreduce.support.machine import HAS_KERNELS, native

# A prime on each side of every limit at which the kernels change their method.
PRIMES_AT_LIMITS = [
    *(3, 7, 23, 29, 251, 257, 8191, 8209, 65521, 65537),
    *(2**24 - 3, 2**24 + 43, 2**25 - 39, 2**25 + 35, 2**31 - 1, 2**32 - 5, 2**32 + 15),
    *(2**44 - 17, 2**44 + 7, 2**61 - 1, 2**63 - 25, 2**63 + 29, 2**64 - 59),
]


PATHS = native.simd_paths() if HAS_KERNELS else ["none"]
needs_kernels = pytest.mark.skipif(not HAS_KERNELS, reason="it tests the compiled kernels")


@contextmanager
def on_path(name):
    if not HAS_KERNELS:
        yield
        return
    before = native.simd_path()
    native.select_simd_path(name)
    try:
        yield
    finally:
        native.select_simd_path(before)


def on_every_path(function, *arguments):
    """The result, which has to be the same on each instruction set that this processor has."""
    results = []
    for path in PATHS:
        with on_path(path):
            results.append(function(*arguments))
    assert results == results[:1] * len(results)
    return results[0]


def without_small_engines(monkeypatch):
    monkeypatch.setattr(choose, "_SMALL_ENGINES", defaultdict(lambda: choose.NO_SMALL_ENGINE))


def random_matrix(field, height, width, seed, density=1.0):
    field = rr.matrix([[0]], field=field).field
    rng = np.random.default_rng(seed)
    if field == rr.QQ:
        entries = rng.integers(-9, 10, (height, width))
    elif field.order < 2**63:
        entries = rng.integers(0, field.order, (height, width))
    else:
        source = random.Random(seed)
        entries = np.array([source.randrange(field.order) for _ in range(height * width)], object)
    entries = entries.reshape(height, width) * (rng.random((height, width)) < density)
    return rr.matrix(entries, field=field)


def scattered_rank(field, height, width, rank, seed):
    """Rank at most `rank`, with dependent rows and columns anywhere."""
    rng = np.random.default_rng(seed)
    starts = np.sort(rng.choice(width, rank, replace=False))
    right = np.asarray(random_matrix(field, rank, width, seed + 1))
    right = right * (np.arange(width) >= starts[:, None])
    return random_matrix(field, height, rank, seed + 2, 0.7) @ rr.matrix(right, field=field)


def assert_same_elimination(fast, oracle, columns):
    assert fast.rank == oracle.rank
    assert fast.pivots.tolist() == oracle.pivots.tolist()
    assert fast.row_order.tolist() == oracle.row_order.tolist()
    assert fast.free_part().tolist() == oracle.free_part().tolist()
    assert fast.apply(columns).tolist() == oracle.apply(columns).tolist()
    for mine, theirs in zip(fast.factors(), oracle.factors(), strict=True):
        assert mine.tolist() == theirs.tolist()
    if fast.matrix.shape[0] == fast.matrix.shape[1]:
        assert fast.determinant() == oracle.determinant()
    assert fast.reduced().tolist() == oracle.reduced().tolist()
