"""Backward errors, and iterative refinement in working precision (Skeel, 1980)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.floating.estimates import Solver

_MOST_ROUNDS = 8


class Iterate(NamedTuple):
    """x, and how well it solves A x = b."""

    x: Array
    residual: Array
    terms: Array
    """|A| |x| + |b|"""

    def componentwise_errors(self) -> Array:
        """For each right-hand side, the least relative change of entries that makes x exact."""
        shares = np.abs(self.residual) / np.where(self.terms > 0, self.terms, 1.0)
        errors: Array = shares.max(axis=0, initial=0.0)
        return errors

    def normwise_errors(self) -> Array:
        """The backward error against the largest terms of any equation."""
        terms = self.terms.max(axis=0, initial=np.finfo(float).tiny)
        errors: Array = np.abs(self.residual).max(axis=0, initial=0.0) / terms
        return errors

    def replaced(self, columns: Array, other: "Iterate") -> "Iterate":
        return Iterate(*(np.where(columns, new, old) for new, old in zip(other, self, strict=True)))


def refined(x: Array, check: Callable[[Array], Iterate], solve: Solver) -> Iterate:
    """Solve for the residual and correct x, for as long as that helps."""
    iterate = check(x)
    target = DOUBLE_EPSILON * max(4, len(x) ** 0.5)
    for _ in range(_MOST_ROUNDS):
        errors, normwise = iterate.componentwise_errors(), iterate.normwise_errors()
        if not (errors > target).any():
            break
        trial = check(iterate.x + solve(iterate.residual))
        is_better = (errors > target) & (
            (trial.componentwise_errors() < errors / 2)
            | (trial.normwise_errors() < np.where(normwise > target, normwise / 2, 0))
        )
        if not is_better.any():
            break
        iterate = iterate.replaced(is_better, trial)
    return iterate


def relative_residuals(residual: Array, b: Array) -> Array:
    """‖b − A x‖ / ‖b‖ in the ∞-norm, for each right-hand side."""
    missed, given = (np.abs(v).max(axis=0, initial=0.0) for v in (residual, b))
    return np.where(missed == 0, 0.0, np.nan_to_num(missed / given, nan=np.inf))
