"""solve."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from rowreduce.core.convert import common_field
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import Solution
from rowreduce.core.storage.base import ALL, Block, side_by_side
from rowreduce.engines.base import Elimination, Outcome, ReducedForm
from rowreduce.engines.choose import eliminate
from rowreduce.linalg.inputs import in_field, read_operand, read_system, right_hand_sides
from rowreduce.linalg.rounded import warn_if_rounded


def solve(
    A: Any,
    b: Any = None,
    *,
    unknowns: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
) -> Solution:
    """The general solution of A x = b, or a certificate that there is none.

    Without `b`, A is an augmented matrix or a set of equations.

    >>> solution = solve([[1, 2], [2, 4]], [3, 6])
    >>> solution.status, solution.x == [3, 0], solution.nullspace == [[-2, 1]]
    ('many', True, True)
    """
    coefficients, sides, is_vector = read_system(A, b, field, tol, unknowns)
    elimination = eliminate(coefficients._storage, tol, any_pivots=True)
    return solution_from(elimination, coefficients, sides, is_vector)


class Solver:
    """Solves with one elimination again and again. Pickles of an LU name this class."""

    def __init__(
        self, coefficients: Matrix, tol: float | None, elimination: Elimination | None = None
    ) -> None:
        self._coefficients = coefficients
        self._tol = tol
        self._elimination = elimination

    def __call__(self, b: Any) -> Solution:
        coefficients = self._coefficients
        sides, is_vector = right_hand_sides(coefficients, read_operand(b, coefficients.field))
        field = common_field(coefficients.field, sides.field)
        if field == coefficients.field:
            self._elimination = self._elimination or eliminate(coefficients._storage, self._tol)
            elimination = self._elimination
        else:  # b is from a wider field, where the work does not hold
            coefficients = in_field(coefficients, field)
            elimination = eliminate(coefficients._storage, self._tol)
        return solution_from(elimination, coefficients, in_field(sides, field), is_vector)

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self._coefficients, self._tol)  # an engine's state is no stable format


def solution_from(
    elimination: Elimination, coefficients: Matrix, sides: Matrix, is_vector: bool
) -> Solution:
    outcome = elimination.solve(sides._storage, partial(eliminate, any_pivots=True))
    _check_rounding(coefficients, sides, elimination.rank, outcome.values is not None)
    return solution_of(elimination, outcome, coefficients, sides, is_vector)


def solution_of(
    form: ReducedForm, outcome: Outcome, coefficients: Matrix, sides: Matrix, is_vector: bool
) -> Solution:
    field, unknowns = coefficients.field, coefficients.columns
    x: Matrix | Vector | None = None
    if outcome.values is not None:
        shape = (coefficients.shape[1], sides.shape[1])
        values = form.assemble(shape, [Block(form.pivots, ALL, outcome.values)])
        x = (
            Vector(values.transposed(), unknowns)
            if is_vector
            else Matrix(values, unknowns, sides.columns)
        )
    free = tuple(form.free.tolist())
    # Only a system with free unknowns keeps its elimination alive for the null space.
    find_nullspace = form.nullspace if free else None
    empty = field.assemble((0, coefficients.shape[1]))
    return Solution(
        "none" if x is None else "many" if free else "unique",
        x,
        free,
        None if outcome.certificate is None else Vector(outcome.certificate, coefficients.rows),
        field,
        lambda: Matrix(find_nullspace() if find_nullspace else empty, None, unknowns),
        outcome.assumes,
        outcome.residual,
        outcome.condition,
    )


def _check_rounding(coefficients: Matrix, sides: Matrix, rank: int, is_solvable: bool) -> None:
    warn_if_rounded(coefficients, rank)
    if not is_solvable and (coefficients._typed_decimals or sides._typed_decimals):
        whole = side_by_side(coefficients._storage, sides._storage)
        if whole.field.is_rational:
            warn_if_rounded(Matrix(whole, typed_decimals=True), eliminate(whole).rank)
