"""eigenspace."""

from typing import Any

import numpy as np

from rowreduce.core import arithmetic
from rowreduce.core.convert import common_field, converted
from rowreduce.core.entries import read_scalar
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.primitive import primitive_rows, require_rationals
from rowreduce.formats.messages import located
from rowreduce.formats.options import imaginary_unit
from rowreduce.formats.sources import is_readable
from rowreduce.linalg.inputs import in_field, read_matrix, require_square
from rowreduce.linalg.subspaces import nullspace
from rowreduce.support.errors import InputError


def eigenspace(
    A: Any,
    value: Any,
    *,
    left: bool = False,
    primitive: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """A basis of the x with A x = value · x, or with `left` of the y with y A = value · y.

    It has no rows if the value is not an eigenvalue.

    >>> eigenspace("2 1; 1 2", 3) == [[1, 1]]
    True
    >>> eigenspace("0.9 0.1; 0.3 0.7", 1, left=True, primitive=True) == [[3, 1]]
    True
    """
    with imaginary_unit(imaginary):
        square, shift = read_eigenproblem(A, value, left, field, tol)
    if primitive:
        require_rationals(square.field)
    if square.field.is_exact:
        basis = nullspace(shifted(square, shift))._storage
    else:
        from rowreduce.engines.floating.eigenspace import shifted_nullspace

        basis = shifted_nullspace(square._storage, shift.entry(0, 0), tol)
    return Matrix(primitive_rows(basis) if primitive else basis, None, square.columns)


def read_eigenproblem(
    A: Any, value: Any, left: bool, field: FieldLike, tol: float | None
) -> tuple[Matrix, Storage]:
    """The matrix whose right eigenvectors are sought, and the value as 1×1, over one field."""
    source = read_matrix(A, field)
    require_square(source, "eigenvalues")
    square = (source.T if left else source)._as_operator()
    if not source.field.is_field:
        advice = "" if source.field.characteristic else ', or pass field="QQ"'
        raise InputError(
            f"eigenspace needs a field, not {source.field}; "
            f"call nullspace(A - value * identity(n, field=A.field)){advice}"
        )
    if is_readable(value) and not isinstance(value, str):
        raise InputError(f"the eigenvalue is one scalar, not a {type(value).__name__}")
    try:
        scalar = read_scalar(value, source.field)
        shift = scalar._storage
        if (asked := as_field(field)) is not None:
            shift = converted(shift, asked)
    except InputError as error:
        raise located(error, "the eigenvalue") from None
    shared = asked or _shared_field(square._storage, shift, tol)
    square = read_matrix(in_field(square, shared), field, tol)
    return square, converted(shift, shared)


def shifted(square: Matrix, shift: Storage) -> Matrix:
    """A − value · I."""
    diagonal = arithmetic.multiple(arithmetic.identity(square.field, len(square)), shift)
    return square._with(arithmetic.difference(square._storage, diagonal), None, square.columns)


def _shared_field(matrix: Storage, shift: Storage, tol: float | None) -> Ring:
    """A float is no exact eigenvalue, so beside one a number such as sqrt(2) is rounded too."""
    field = common_field(matrix.field, shift.field)
    is_approximate = tol is not None or not (matrix.field.is_exact and shift.field.is_exact)
    if not (is_approximate and field.is_inferred):
        return field
    if not field.has_parameters:
        return RR if field.is_exact else field
    try:
        numbers = [converted(part, CC).to_numpy() for part in (matrix, shift)]
    except InputError:  # there are parameters
        return field
    return CC if any(np.iscomplex(part).any() for part in numbers) else RR
