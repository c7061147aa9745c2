"""rref_cases and solve_cases: the answer for every value of the parameters."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import TYPE_CHECKING, Any

from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.hooks import Displayed
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import Case, Echelon
from rowreduce.core.storage.base import ALL
from rowreduce.engines.choose import eliminate
from rowreduce.linalg.echelon import labelled_form, rref
from rowreduce.linalg.inputs import pivot_width, read_matrix, read_system
from rowreduce.linalg.solving import solution_from, solution_of
from rowreduce.support.errors import InputError

if TYPE_CHECKING:
    from rowreduce.engines.symbolic.splitting import Piece

MAX_CASES = 1000
TIMEOUT = 60.0


class Cases(Displayed, list[Case]):
    """A list of cases that prints as one answer."""


def rref_cases(
    A: Any,
    *,
    augmented: int = 0,
    real: bool = False,
    max_cases: int | None = MAX_CASES,
    timeout: float | None = TIMEOUT,
    field: FieldLike = None,
    imaginary: str | None = None,
) -> list[Case]:
    """The reduced form for all values of the parameters, in disjoint cases; the generic is last.

    Parameters are complex; `real=True` drops the cases shown to have no real point. More than
    `max_cases` cases or `timeout` seconds is a LimitError, and None lifts either limit.

    >>> [(case.zero, case.nonzero, case.result.rank) for case in rref_cases("1 1; 1 k")]
    [((k - 1,), (), 1), ((), (k - 1,), 2)]
    """
    limits = _checked_limits(max_cases, timeout)
    source = read_matrix(A, field, None, imaginary)
    width = pivot_width(source, augmented)
    if not source.field.has_parameters:
        return Cases([Case((), (), rref(source, augmented=augmented))])
    from rowreduce.engines.symbolic.splitting import split

    left, right = (source._storage.take(ALL, s) for s in (slice(0, width), slice(width, None)))
    pieces = split(left.dense(), right.dense(), solving=False, real=real, **limits)
    return Cases(
        Case(piece.zero, piece.nonzero, _echelon(source, augmented, piece)) for piece in pieces
    )


def solve_cases(
    A: Any,
    b: Any = None,
    *,
    unknowns: Iterable[Any] | None = None,
    real: bool = False,
    max_cases: int | None = MAX_CASES,
    timeout: float | None = TIMEOUT,
    field: FieldLike = None,
    imaginary: str | None = None,
) -> list[Case]:
    """The solutions of A x = b for all values of the parameters. The options are `rref_cases`'s.

    >>> [(case.zero, case.result.status) for case in solve_cases("k 1; 1 k", [1, 1])]
    [((k - 1,), 'many'), ((k + 1,), 'none'), ((), 'unique')]
    """
    limits = _checked_limits(max_cases, timeout)
    coefficients, sides, is_vector = read_system(A, b, field, None, unknowns, imaginary)
    if not coefficients.field.has_parameters:
        elimination = eliminate(coefficients._storage, any_pivots=True)
        return Cases([Case((), (), solution_from(elimination, coefficients, sides, is_vector))])
    from rowreduce.engines.symbolic.splitting import split

    left, right = coefficients._storage.dense(), sides._storage.dense()
    return Cases(
        Case(
            piece.zero,
            piece.nonzero,
            solution_of(piece.form, piece.outcome, coefficients, sides, is_vector),
        )
        for piece in split(left, right, solving=True, real=real, **limits)
    )


def _checked_limits(max_cases: Any, timeout: Any) -> dict[str, float]:
    for name, limit in (("max_cases", max_cases), ("timeout", timeout)):
        if limit is not None and not (isinstance(limit, Real) and float(limit) >= 0):
            raise InputError(f"{name} must be a number that is 0 or more, or None, not {limit!r}")
    return {
        "max_cases": math.inf if max_cases is None else max_cases,
        "seconds": math.inf if timeout is None else timeout,
    }


def _echelon(source: Matrix, augmented: int, piece: "Piece") -> Echelon:
    matrix = labelled_form(source, augmented, piece.form.reduced_beside(piece.sides))
    return Echelon(matrix, tuple(piece.form.pivots.tolist()), _is_known_reduced=True)
