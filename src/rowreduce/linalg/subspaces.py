"""Rank, independence and the four subspaces. The rows of each result are its basis vectors."""

from collections.abc import Iterable
from typing import Any

from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.labels import selected
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.primitive import primitive_rows, require_rationals
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate, eliminate_for_rank
from rowreduce.linalg import over_rings
from rowreduce.linalg.caveats import warn_of_assumptions
from rowreduce.linalg.column_order import eliminate_in_order
from rowreduce.linalg.inputs import read_matrix
from rowreduce.linalg.rounded import warn_if_rounded


def rank(
    A: Any, *, field: FieldLike = None, tol: float | None = None, imaginary: str | None = None
) -> int:
    """The number of independent rows, which is also that of independent columns.

    >>> rank("1 1; 1 -1"), rank("1 1; 1 -1", field="GF(2)")
    (2, 1)
    """
    source = read_matrix(A, field, tol, imaginary)
    if not source.field.is_field:
        return over_rings.rank(source)
    elimination = eliminate_for_rank(source._storage, tol)
    found = int(elimination.rank)
    warn_if_rounded(source, found)
    warn_of_assumptions(elimination.rank_assumptions())
    return found


def is_independent(
    vectors: Any, *, field: FieldLike = None, tol: float | None = None, imaginary: str | None = None
) -> bool:
    """Whether the vectors, or the rows of a matrix, are linearly independent.

    >>> is_independent([[1, 2], [2, 4]])
    False
    """
    source = read_matrix(vectors, field, tol, imaginary)
    count, length = source.shape
    if count > length:
        return False
    if not source.field.is_field:
        return over_rings.is_independent(source)
    elimination = eliminate_for_rank(source._storage, tol)
    found = elimination.rank
    warn_if_rounded(source, found)
    if found < count:  # special values of parameters can only lower the rank
        return False
    warn_of_assumptions(elimination.rank_assumptions())
    return True


def nullspace(
    A: Any,
    *,
    column_order: Iterable[Any] | None = None,
    primitive: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """A basis of the x with A x = 0: one for each free column, with 1 in that place.

    With `primitive`, here and in the other bases, vectors over QQ are scaled to coprime integers.

    >>> nullspace([[1, 2, 3], [4, 5, 6]]) == [[1, -2, 1]]
    True
    """
    source = _read(A, primitive, field, tol, imaginary)
    if column_order is not None:
        elimination = eliminate_in_order(source, column_order, tol)
    elif not source.field.is_field:
        return over_rings.nullspace(source)
    else:
        elimination = eliminate(source._storage, tol, any_pivots=True)
    basis = elimination.nullspace()
    return Matrix(_checked(source, elimination, basis, primitive), None, source.columns)


def left_nullspace(
    A: Any,
    *,
    primitive: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """A basis of the y with y A = 0: the dependencies among the rows.

    >>> left_nullspace([[1, 2], [2, 4]]) == [[-2, 1]]
    True
    """
    source = _read(A, primitive, field, tol, imaginary)
    if not source.field.is_field:
        return over_rings.nullspace(source.T)
    if source.field.is_exact:
        elimination = eliminate(source._storage.transposed(), any_pivots=True)
        basis = elimination.nullspace()
    else:  # the transpose could be given another numerical rank
        elimination = eliminate(source._storage, tol)
        basis = elimination.left_nullspace()
    return Matrix(_checked(source, elimination, basis, primitive), None, source.rows)


def rowspace(
    A: Any,
    *,
    primitive: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """The non-zero rows of the reduced form.

    Floats whose leftmost columns are nearly dependent are reduced on other columns.

    >>> rowspace([[2, 4], [3, 6]]) == [[1, 2]]
    True
    """
    source = _read(A, primitive, field, tol, imaginary)
    if not source.field.is_field:
        return over_rings.rowspace(source)
    elimination = eliminate(source._storage, tol)
    basis = elimination.reduced().take(slice(0, elimination.rank))
    return Matrix(_checked(source, elimination, basis, primitive), None, source.columns)


def colspace(
    A: Any,
    *,
    primitive: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """The pivot columns of A, as rows.

    >>> colspace([[2, 4], [3, 6]]) == [[2, 3]]
    True
    """
    source = _read(A, primitive, field, tol, imaginary)
    if not source.field.is_field:
        return over_rings.rowspace(source.T)
    elimination = eliminate(source._storage, tol)
    basis = source._storage.take(columns=elimination.pivots).transposed()
    names = selected(source.columns, elimination.pivots)
    return Matrix(_checked(source, elimination, basis, primitive), names, source.rows)


def _read(
    A: Any, primitive: bool, field: FieldLike, tol: float | None, imaginary: str | None
) -> Matrix:
    source = read_matrix(A, field, tol, imaginary)
    if primitive:
        require_rationals(source.field)
    return source


def _checked(source: Matrix, elimination: Elimination, basis: Storage, primitive: bool) -> Storage:
    warn_if_rounded(source, elimination.rank)
    warn_of_assumptions(elimination.assumptions(basis))
    return primitive_rows(basis) if primitive else basis
