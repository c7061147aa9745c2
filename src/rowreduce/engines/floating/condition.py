"""The 1-norm of an inverse, estimated from a few solves (Hager's method)."""

from collections.abc import Callable

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.engines.floating.rule import probes

Solver = Callable[[Array], Array]


def inverse_norm(
    size: int, dtype: np.dtype[np.generic], solve: Solver, transposed: Solver
) -> float:
    """A lower bound, and nearly always within a factor of 3. The solvers may overwrite."""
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
