"""lstsq."""

from collections.abc import Iterable
from typing import Any

from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import ALL, Storage
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate, eliminate_generally
from rowreduce.engines.floating.least_squares import float_least_squares
from rowreduce.linalg.caveats import warn_of_assumptions
from rowreduce.linalg.inputs import read_system
from rowreduce.linalg.rounded import warn_if_rounded
from rowreduce.support.errors import InputError


def lstsq(
    A: Any,
    b: Any = None,
    *,
    unknowns: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Vector | Matrix:
    """The least-squares solution of minimum norm; a Matrix if b is one.

    Without `b`, A is an augmented matrix or a set of equations.

    >>> lstsq([[1, 0], [1, 1], [1, 2]], [1, 2, 2]) == ["7/6", "1/2"]
    True
    """
    coefficients, sides, is_vector = read_system(A, b, field, tol, unknowns, imaginary)
    _require_norm(coefficients)
    elimination = eliminate_generally(coefficients._storage, tol, any_pivots=True)
    x = _minimum_norm(elimination, sides._storage)
    warn_if_rounded(coefficients, elimination.rank)
    warn_of_assumptions(elimination.assumptions(x))
    if is_vector:
        return Vector(x.transposed(), coefficients.columns)
    return Matrix(x, coefficients.columns, sides.columns)


def _require_norm(coefficients: Matrix) -> None:
    """Least squares needs a sum of squares to be zero only when every term is."""
    field = coefficients.field
    if field.characteristic:
        raise InputError(
            f"least squares needs lengths, and vectors over {field} have none; "
            'use solve, or pass field="QQ" to treat the entries as numbers'
        )


def _minimum_norm(elimination: Elimination, sides: Storage) -> Storage:
    (height, width), field = elimination.matrix.shape, elimination.field
    # A sparse system can stay sparse only if it is solved before its rank is asked for.
    is_sparse = elimination.matrix.is_sparse
    if height == width and (is_sparse or elimination.rank == width):
        values = elimination.solve(sides, eliminate).values
        if values is not None and elimination.rank == width:
            return values
    if not (elimination.rank and sides.shape[1]):
        return field.assemble((width, sides.shape[1]))
    return (_by_normal_equations if field.is_exact else float_least_squares)(elimination, sides)


def _by_normal_equations(elimination: Elimination, sides: Storage) -> Storage:
    """The residual is orthogonal to the pivot columns C, and x combines the pivot rows R.

    So x = Rᴴ y, where (Cᴴ A Rᴴ) y = Cᴴ b is a square, non-singular system.
    """
    system, rank = elimination.matrix, elimination.rank
    height, width = system.shape
    conjugate = system.field.conjugated(system)
    rows = conjugate.take(elimination.row_order[:rank]).transposed() if rank < width else None
    if rank < height:
        columns = conjugate.take(ALL, elimination.pivots).transposed()
        system, sides = columns.product(system), columns.product(sides)
    if rows is not None:
        system = system.product(rows)
    y = eliminate(system).solve(sides, eliminate).values
    assert y is not None
    return y if rows is None else rows.product(y)
