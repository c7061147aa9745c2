"""solve."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from rowreduce.core.convert import common_field
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.labels import Labels, selected
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import CompactNullspace, Solution
from rowreduce.core.storage.base import ALL, Block, Storage, side_by_side
from rowreduce.engines.base import Elimination, GivenForm, Outcome, ReducedForm
from rowreduce.engines.choose import eliminate, factorize
from rowreduce.formats.options import imaginary_unit
from rowreduce.linalg import over_rings
from rowreduce.linalg.column_order import eliminate_in_order
from rowreduce.linalg.inputs import in_field, read_operand, read_system, right_hand_sides
from rowreduce.linalg.rounded import warn_if_rounded


def solve(
    A: Any,
    b: Any = None,
    *,
    unknowns: Iterable[Any] | None = None,
    column_order: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Solution:
    """The general solution of A x = b, or a certificate that there is none.

    Without `b`, A is an augmented matrix or a set of equations. `column_order` gives the
    positions or labels of the unknowns to solve for first, so that later ones are left free.

    >>> solution = solve([[1, 2], [2, 4]], [3, 6])
    >>> solution.status, solution.x == [3, 0], solution.nullspace == [[-2, 1]]
    ('many', True, True)
    """
    coefficients, sides, is_vector = read_system(A, b, field, tol, unknowns, imaginary)
    if column_order is not None:
        elimination = eliminate_in_order(coefficients, column_order, tol)
        return solution_from(elimination, coefficients, sides, is_vector)
    if not coefficients.field.is_field:
        return over_rings.solve(coefficients, sides, is_vector)
    elimination = eliminate(coefficients._storage, tol, any_pivots=True)
    return solution_from(elimination, coefficients, sides, is_vector)


class Solver:
    """Solves with one elimination again and again. Pickles of an LU name this class."""

    def __init__(
        self,
        coefficients: Matrix,
        tol: float | None,
        imaginary: str | None = None,
        elimination: Elimination | None = None,
    ) -> None:
        self._coefficients = coefficients
        self._tol = tol
        self._imaginary = imaginary
        self._eliminations = {} if elimination is None else {coefficients.field: elimination}

    def __call__(self, b: Any) -> Solution:
        coefficients = self._coefficients
        with imaginary_unit(self._imaginary):
            sides, is_vector = right_hand_sides(coefficients, read_operand(b, coefficients.field))
        # The factors do not hold in a wider field, so a b from one has them found there, once.
        field = common_field(coefficients.field, sides.field)
        coefficients, sides = in_field(coefficients, field), in_field(sides, field)
        if field not in self._eliminations:
            self._eliminations[field] = factorize(coefficients._storage, self._tol)
        elimination = self._eliminations[field]
        if field.has_parameters or not field.is_exact:  # these find a certificate in their own way
            outcome = elimination.solve(sides._storage, _eliminate_freely)
        else:
            outcome = elimination.solve_by_factors(sides._storage)
        return solution_of(elimination, outcome, coefficients, sides, is_vector)

    def __reduce__(self) -> tuple[Any, ...]:
        # An engine's state is no stable format.
        return Solver, (self._coefficients, self._tol, self._imaginary)


def solution_from(
    elimination: Elimination, coefficients: Matrix, sides: Matrix, is_vector: bool
) -> Solution:
    outcome = elimination.solve(sides._storage, _eliminate_freely)
    return solution_of(elimination, outcome, coefficients, sides, is_vector)


def solution_of(
    form: ReducedForm, outcome: Outcome, coefficients: Matrix, sides: Matrix, is_vector: bool
) -> Solution:
    values, certificate, assumes, residual, condition = outcome
    storage, unknowns = coefficients._storage, coefficients._columns
    if coefficients._typed_decimals or sides._typed_decimals:
        _check_rounding(coefficients, sides, form.rank, values is not None)
    width = storage.shape[1]
    free = () if form.rank == width else tuple(form.free.tolist())
    x: Matrix | Vector | None = None
    if values is not None:
        if free or storage.is_sparse or storage.is_distributed:
            values = form.assemble((width, sides.shape[1]), [Block(form.pivots, ALL, values)])
        if is_vector:
            x = Vector(values.transposed(), unknowns)
        else:
            x = Matrix(values, unknowns, sides.columns)
    return Solution(
        "none" if x is None else "many" if free else "unique",
        x,
        free,
        None if certificate is None else Vector(certificate, coefficients.rows),
        storage.field,
        # Only a system with free unknowns keeps its elimination alive for the null space.
        Nullspace(form, unknowns) if free else partial(_no_rows, storage.field, width, unknowns),
        assumes,
        residual,
        condition,
    )


class Nullspace(CompactNullspace):
    def __init__(self, form: ReducedForm, labels: Labels) -> None:
        self._form = form
        self._labels = labels

    def __call__(self) -> Matrix:
        return Matrix(self._form.nullspace(), None, self._labels)

    def free_part(self) -> Matrix:
        return Matrix(self._form.free_part(), None, selected(self._labels, self._form.free))

    def __reduce__(self) -> tuple[Any, ...]:
        return restore_nullspace, (self._form.pivot_tuple(), self.free_part(), self._labels)


def restore_nullspace(pivots: tuple[int, ...], free_part: Matrix, labels: Labels) -> Nullspace:
    """Pickles of a Solution name this function."""
    no_rows = free_part.field.assemble((0, len(pivots) + free_part.shape[1]))
    return Nullspace(GivenForm(no_rows, pivots, free_part._storage), labels)


def _no_rows(field: Ring, width: int, labels: Labels) -> Matrix:
    return Matrix(field.assemble((0, width)), None, labels)


def _eliminate_freely(matrix: Storage) -> Elimination:
    return eliminate(matrix, any_pivots=True)


def _check_rounding(coefficients: Matrix, sides: Matrix, rank: int, is_solvable: bool) -> None:
    warn_if_rounded(coefficients, rank)
    if not is_solvable and coefficients.field.is_rational:
        whole = side_by_side(coefficients._storage, sides._storage)
        warn_if_rounded(Matrix(whole, typed_decimals=True), eliminate(whole).rank)
