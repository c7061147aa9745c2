"""Norms of inverses, estimated from a few solves."""

from collections.abc import Callable

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating.scaling import scaled

Solver = Callable[[Array], Array]


def probes(count: int, length: int) -> Array:
    """Rows of pseudorandom numbers in (−1, 1), the same on every call."""
    # SplitMix64's mixing of a counter: quicker to start than a generator, and fixed for good.
    bits = np.arange(1, count * length + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return (bits.view(np.int64) * 2.0**-63).reshape(length, count).T


def isometry(size: int) -> Array:
    """Columns G with ‖xᵀG‖ ≈ ‖x‖ for any x: the identity if that is small, or else random."""
    return np.eye(size) if size <= 64 else probes(8, size).T * (3 / 8) ** 0.5


def propagated(errors: Array, solve: Solver) -> Array:
    """About |A⁻¹| errors: the largest effect of a few perturbations with random signs."""
    largest = np.zeros(errors.shape)
    for signs in probes(4, len(errors)):
        np.maximum(largest, np.abs(solve(errors * signs[:, None])), out=largest)
    return largest


def rescaled(solve: Solver, transposed: Solver, rows: Array, columns: Array) -> list[Solver]:
    """From the solvers for 2^rows A 2^columns and its transpose, those for A and Aᵀ."""
    return [
        lambda b: scaled(solve(scaled(b, rows)), columns),
        lambda b: scaled(transposed(scaled(b, columns)), rows),
    ]


def inverse_norm(
    size: int, dtype: np.dtype[np.generic], solve: Solver, transposed: Solver
) -> float:
    """‖A⁻¹‖₁ by Hager's method (1984): a lower bound, nearly always within a factor of 3."""
    if not size:
        return 0.0
    # The second start serves the matrices for which the even one is special.
    trials = np.array([np.ones(size), probes(1, size)[0]], dtype).T
    trials /= np.abs(trials).sum(axis=0)
    best = 0.0
    for _ in range(3):
        images = solve(trials)
        magnitudes = np.abs(images)
        norm = float(magnitudes.sum(axis=0).max())
        if not norm < np.inf:
            return np.inf
        if norm <= 1.1 * best:
            return max(norm, best)
        best = norm
        signs = np.divide(images.conj(), magnitudes, out=np.ones_like(images), where=magnitudes > 0)
        steepest = np.abs(transposed(signs)).argmax(axis=0)
        trials = np.zeros_like(trials)
        trials[steepest, [0, 1]] = 1
    return best
