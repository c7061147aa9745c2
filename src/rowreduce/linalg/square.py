"""det and inv."""

from typing import Any

from rowreduce.core.fields.base import Scalar
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix
from rowreduce.engines.choose import eliminate
from rowreduce.linalg import over_rings
from rowreduce.linalg.caveats import warn_of_assumptions
from rowreduce.linalg.inputs import read_matrix, require_square
from rowreduce.linalg.rounded import warn_if_rounded
from rowreduce.support.errors import SingularMatrixError


def det(
    A: Any, *, field: FieldLike = None, tol: float | None = None, imaginary: str | None = None
) -> Scalar:
    """The determinant; for floats, exactly 0 when `rank` finds the matrix singular.

    >>> det("1 2; 3 4")
    Fraction(-2, 1)
    """
    source = read_matrix(A, field, tol, imaginary)
    require_square(source, "a determinant")
    if not source.field.is_field:
        return over_rings.det(source)
    elimination = eliminate(source._storage, tol)
    determinant = elimination.determinant()
    if source._typed_decimals:
        warn_if_rounded(source, elimination.rank)
    warn_of_assumptions(elimination.input_assumptions())
    return source.field.to_python(determinant)


def inv(
    A: Any, *, field: FieldLike = None, tol: float | None = None, imaginary: str | None = None
) -> Matrix:
    """The inverse, or SingularMatrixError.

    >>> inv([[1, 2], [3, 4]], field="GF(7)").tolist()
    [[5, 1], [5, 3]]
    """
    source = read_matrix(A, field, tol, imaginary)
    require_square(source, "an inverse")
    if not source.field.is_field:
        return over_rings.inv(source)
    elimination = eliminate(source._storage, tol)
    inverse = elimination.inverse()
    if source._typed_decimals:
        warn_if_rounded(source, elimination.rank)
    if inverse is None:
        size, rank = len(source), int(elimination.rank)
        raise SingularMatrixError(
            f"the matrix is singular over {source.field}, so it has no inverse: "
            f"it is {size}×{size} but its rank is {rank}",
            rank,
        )
    if inverse.field.has_parameters:
        warn_of_assumptions(elimination.assumptions(inverse))
    return Matrix(inverse, source._columns, source._rows)
