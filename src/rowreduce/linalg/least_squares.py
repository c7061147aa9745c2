"""lstsq."""

from collections.abc import Iterable
from typing import Any

from rowreduce.core.errors import InputError
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import ALL, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate
from rowreduce.engines.floating.shortest import shortest_floats
from rowreduce.linalg.caveats import warn_of_assumptions
from rowreduce.linalg.inputs import read_system
from rowreduce.linalg.rounded import warn_if_rounded


def lstsq(
    A: Any,
    b: Any = None,
    *,
    unknowns: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
) -> Vector | Matrix:
    """The shortest of the x that make ‖A x − b‖ least; a Matrix if b is one.

    Without `b`, A is an augmented matrix or a set of equations.

    >>> lstsq([[1, 0], [1, 1], [1, 2]], [1, 2, 2]) == ["7/6", "1/2"]
    True
    """
    coefficients, sides, is_vector = read_system(A, b, field, tol, unknowns)
    _require_lengths(coefficients)
    elimination = eliminate(coefficients._storage, tol, any_pivots=True)
    x = _shortest(elimination, sides._storage)
    warn_if_rounded(coefficients, elimination.rank)
    warn_of_assumptions(elimination.assumptions(x))
    if is_vector:
        return Vector(x.transposed(), coefficients.columns)
    return Matrix(x, coefficients.columns, sides.columns)


def _require_lengths(coefficients: Matrix) -> None:
    """Least squares needs a sum of squares to be zero only when every term is."""
    field = coefficients.field
    if isinstance(field, FiniteField):
        raise InputError(
            f"least squares needs lengths, and vectors over {field} have none; "
            'use solve, or pass field="QQ" to treat the entries as numbers'
        )
    if field.name == "symbolic":
        from sympy import I

        for entry in coefficients.to_sympy():
            if entry.has(I) or entry.is_real is False:
                raise InputError(
                    f"exact least squares takes a real matrix, but this one holds {entry}; "
                    'pass field="CC"'
                )


def _shortest(elimination: Elimination, sides: Storage) -> Storage:
    (height, width), field = elimination.matrix.shape, elimination.field
    # A sparse system can stay sparse only if it is solved before its rank is asked for.
    is_sparse = isinstance(elimination.matrix, SparseStorage)
    if height == width and (is_sparse or elimination.rank == width):
        values = elimination.solve(sides, eliminate).values
        if values is not None and elimination.rank == width:
            return values
    if not (elimination.rank and sides.shape[1]):
        return field.assemble((width, sides.shape[1]))
    return (_shortest_exactly if field.is_exact else shortest_floats)(elimination, sides)


def _shortest_exactly(elimination: Elimination, sides: Storage) -> Storage:
    """The residual is orthogonal to the pivot columns C, and x combines the pivot rows R.

    So x = Rᵀ y, where (Cᵀ A Rᵀ) y = Cᵀ b is a square, non-singular system.
    """
    system, rank = elimination.matrix, elimination.rank
    height, width = system.shape
    rows = system.take(elimination.row_order[:rank]).transposed() if rank < width else None
    if rank < height:
        columns = system.take(ALL, elimination.pivots).transposed()
        system, sides = columns.product(system), columns.product(sides)
    if rows is not None:
        system = system.product(rows)
    y = eliminate(system).solve(sides, eliminate).values
    assert y is not None
    return y if rows is None else rows.product(y)
