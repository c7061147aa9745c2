"""Checking a solution against its equations, and improving it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.core.storage.floating import DOUBLE_EPSILON
from rowreduce.engines.floating.condition import Solver
from rowreduce.support.notify import warn

_MOST_ROUNDS = 8


class Fit(NamedTuple):
    """x, and how well it solves A x = b."""

    x: Array
    residual: Array
    terms: Array
    """|A| |x| + |b|"""

    def errors(self) -> Array:
        """For each right-hand side, the least relative change of entries that makes x exact."""
        shares = np.abs(self.residual) / np.where(self.terms > 0, self.terms, 1.0)
        errors: Array = shares.max(axis=0, initial=0.0)
        return errors

    def overall_errors(self) -> Array:
        """As `errors`, but against the largest terms of any equation."""
        terms = self.terms.max(axis=0, initial=np.finfo(float).tiny)
        errors: Array = np.abs(self.residual).max(axis=0, initial=0.0) / terms
        return errors

    def replaced(self, columns: Array, other: "Fit") -> "Fit":
        return Fit(*(np.where(columns, new, old) for new, old in zip(other, self, strict=True)))


def refined(x: Array, fit_of: Callable[[Array], Fit], solve: Solver) -> Fit:
    """Solve for the residual and correct x, for as long as that helps."""
    fit = fit_of(x)
    target = DOUBLE_EPSILON * max(4, len(x) ** 0.5)
    for _ in range(_MOST_ROUNDS):
        errors, overall = fit.errors(), fit.overall_errors()
        if not (errors > target).any():
            break
        trial = fit_of(fit.x + solve(fit.residual))
        is_better = (errors > target) & (
            (trial.errors() < errors / 2)
            | (trial.overall_errors() < np.where(overall > target, overall / 2, 0))
        )
        if not is_better.any():
            break
        fit = fit.replaced(is_better, trial)
    return fit


def relative_residual(residual: Array, norm: float, x: Array, b: Array) -> float:
    """‖b − A x‖ / (‖A‖ ‖x‖ + ‖b‖) in the ∞-norm, for the worst right-hand side."""
    left, solved, given = (np.abs(v).max(axis=0, initial=0.0) for v in (residual, x, b))
    return float((left / (norm * solved + given)).max(where=left > 0, initial=0.0))


def warn_if_unstable(fit: Fit, tol: float) -> None:
    if (error := fit.overall_errors().max(initial=0.0)) > 100 * tol:
        message = f"elimination was unstable: the solution has a backward error of {error:.1e}"
        warn(RuntimeWarning(f'{message}; pass field="QQ" to compute exactly'))
