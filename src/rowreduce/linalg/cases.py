"""rref_cases and solve_cases: the answer for every value of the parameters."""

import math
from collections.abc import Iterable
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from rowreduce.core.display import Displayed
from rowreduce.core.errors import InputError
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Case, Echelon, Solution
from rowreduce.core.storage.base import ALL, Block, complement
from rowreduce.engines.choose import eliminate
from rowreduce.linalg.echelon import rref
from rowreduce.linalg.inputs import pivot_width, read_matrix, read_system
from rowreduce.linalg.solving import solution_from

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
) -> list[Case]:
    """The reduced form for all values of the parameters, in disjoint cases; the generic is last.

    Parameters are complex; `real=True` drops the cases shown to have no real point. More than
    `max_cases` cases or `timeout` seconds is a LimitError, and None lifts either limit.

    >>> [(case.zero, case.nonzero, case.result.rank) for case in rref_cases("1 1; 1 k")]
    [((k - 1,), (), 1), ((), (k - 1,), 2)]
    """
    limits = _checked_limits(max_cases, timeout)
    source = read_matrix(A, field)
    width = pivot_width(source, augmented)
    if source.field.name != "symbolic":
        return Cases([Case((), (), rref(source, augmented=augmented))])
    from rowreduce.engines.symbolic.splitting import split

    left, right = (source._storage.take(ALL, s) for s in (slice(0, width), slice(width, None)))
    pieces = split(left.dense(), right.dense(), solving=False, real=real, **limits)
    return Cases(
        Case(piece.zero, piece.nonzero, _echelon(source, width, piece)) for piece in pieces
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
) -> list[Case]:
    """The solutions of A x = b for all values of the parameters. The options are `rref_cases`'s.

    >>> [(case.zero, case.result.status) for case in solve_cases("k 1; 1 k", [1, 1])]
    [((k - 1,), 'many'), ((k + 1,), 'none'), ((), 'unique')]
    """
    limits = _checked_limits(max_cases, timeout)
    coefficients, sides, is_vector = read_system(A, b, field, None, unknowns)
    if coefficients.field.name != "symbolic":
        elimination = eliminate(coefficients._storage, any_pivots=True)
        return Cases([Case((), (), solution_from(elimination, coefficients, sides, is_vector))])
    from rowreduce.engines.symbolic.splitting import split

    left, right = coefficients._storage.dense(), sides._storage.dense()
    return Cases(
        Case(piece.zero, piece.nonzero, _solution(coefficients, sides, is_vector, piece))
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


def _echelon(source: Matrix, width: int, piece: "Piece") -> Echelon:
    assert piece.sides is not None
    rank, pivots = len(piece.pivots), np.array(piece.pivots, dtype=np.intp)
    blocks = [
        Block(slice(0, rank), complement(pivots, width), piece.free_part),
        Block(ALL, slice(width, None), piece.sides),
    ]
    form = source.field.assemble(source.shape, blocks, (np.arange(rank), pivots))
    sides = source.shape[1] - width or source._right_hand_sides
    matrix = Matrix(form, None, source.columns, right_hand_sides=sides)
    return Echelon(matrix, tuple(piece.pivots), _is_known_reduced=True)


def _solution(coefficients: Matrix, sides: Matrix, is_vector: bool, piece: "Piece") -> Solution:
    field, unknowns, width = coefficients.field, coefficients.columns, coefficients.shape[1]
    pivots = np.array(piece.pivots, dtype=np.intp)
    free = complement(pivots, width)
    combinations = Block(ALL, pivots, piece.free_part.negated().transposed())
    basis = field.assemble((len(free), width), [combinations], (np.arange(len(free)), free))
    x: Matrix | Vector | None = None
    if piece.sides is not None:
        top = Block(pivots, ALL, piece.sides.take(slice(0, len(pivots))))
        x = Matrix(field.assemble((width, sides.shape[1]), [top]), unknowns, sides.columns)
        if is_vector:
            x = Vector(x._storage.transposed(), unknowns)
    return Solution(
        "none" if x is None else "many" if len(free) else "unique",
        x,
        tuple(free.tolist()),
        None if piece.certificate is None else Vector(piece.certificate, coefficients.rows),
        field,
        partial(Matrix, basis, None, unknowns),
    )
