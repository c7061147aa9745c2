"""eigenspace."""

import math
from decimal import Decimal
from typing import Any

import numpy as np

from rowreduce.core import arithmetic
from rowreduce.core.convert import common_field, converted, converted_scalar
from rowreduce.core.entries import read_scalar
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.integers import require_field
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.forking import turn
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.primitive import primitive_rows, require_rationals
from rowreduce.formats.messages import located
from rowreduce.formats.options import imaginary_unit
from rowreduce.formats.sources import is_readable
from rowreduce.linalg.inputs import in_field, read_matrix, require_square
from rowreduce.linalg.subspaces import nullspace
from rowreduce.support.errors import InputError, RankWarning
from rowreduce.support.notify import collecting_warnings, warn

_LARGEST_EXAMINED = 500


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
        source = read_matrix(A, field)
        square, shift = read_eigenproblem(source, value, left, field, tol)
    if primitive:
        require_rationals(square.field)
    if square.field.is_exact:
        basis = nullspace(shifted(square, shift))._storage
        if source._typed_decimals and not basis.shape[0]:
            hint = rounding_hint(source, shift.tolist()[0][0], 0.0, left)
            if hint is not None:
                warn(RankWarning(hint))
    else:
        from rowreduce.engines.floating.eigenspace import shifted_nullspace

        basis = shifted_nullspace(square._storage, shift.entry(0, 0), tol)
    return Matrix(primitive_rows(basis) if primitive else basis, None, square.columns)


def read_eigenproblem(
    source: Matrix, value: Any, left: bool, field: FieldLike, tol: float | None
) -> tuple[Matrix, Storage]:
    """The matrix whose right eigenvectors are sought, and the value as 1×1, over one field."""
    require_square(source, "eigenvalues")
    square = (source.T if left else source)._as_operator()
    advice = "call nullspace(A - value * identity(n, field=A.field))"
    require_field(source.field, "eigenspace", advice)
    if is_readable(value) and not isinstance(value, str):
        raise InputError(f"the eigenvalue is one scalar, not a {type(value).__name__}")
    try:
        shift = read_scalar(value, source.field)._storage
        shared = as_field(field) or _shared_field(square._storage, shift, tol)
        shift = shared.store([[converted_scalar(shift, shared)]], (1, 1))
    except InputError as error:
        raise located(error, "the eigenvalue") from None
    return read_matrix(in_field(square, shared), field, tol), shift


def shifted(square: Matrix, shift: Storage) -> Matrix:
    """A − value · I."""
    diagonal = arithmetic.multiple(arithmetic.identity(square.field, len(square)), shift)
    return Matrix(arithmetic.difference(square._storage, diagonal), None, square.columns)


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


def rounding_hint(source: Matrix, value: Any, slack: float, left: bool) -> str | None:
    """Advice, if an eigenvalue is within the value's slack and the rounding of typed entries."""
    if not source.field.is_inferred or not 0 < len(source) <= _LARGEST_EXAMINED:
        return None
    try:
        square, shift = read_eigenproblem(source, value, left, None, None)
        entries, number = (converted(x, CC).to_numpy() for x in (square._storage, shift))
    except InputError:  # parameters, or numbers past the range of doubles
        return None
    if not (reach := slack + (_rounding_norm(entries) if source._typed_decimals else 0)):
        return None
    with turn.lock:
        eigenvalues = np.linalg.eigvals(entries)
    nearest = eigenvalues[np.abs(eigenvalues - number[0, 0]).argmin()]
    distance, noise = abs(nearest - number[0, 0]), 1e-14 * np.abs(entries).max()
    if distance > 1.001 * reach + noise:
        return None
    is_real = abs(nearest.imag) <= 1e-9 * abs(nearest)
    shown = f"{nearest.real:.10g}" + ("" if is_real else f"{nearest.imag:+.10g}i")
    cause = "it looks" if slack else "the entries look"
    advice = "give it exactly, as in 1/3 or sqrt(2)" if slack else "type them as fractions"
    if tol := _tolerance_for(square, value, max(distance, noise, 1e-300)):
        advice = f"pass tol={tol:.0e}, or {advice}"
    return (
        f"{value} is not an eigenvalue, but {cause} rounded, and there is one near {shown}. "
        f"If that is meant, {advice}"
    )


def last_place(decimal: str) -> float:
    """How far rounding or cutting may have moved a decimal: less for the short 1.4, and not 0.5."""
    _, digits, exponent = Decimal(decimal).as_tuple()
    return float(Decimal(1).scaleb(int(exponent))) * (0, 0.5, 1)[min(len(digits), 3) - 1]


def _rounding_norm(entries: Array) -> float:
    """The ∞-norm of the rounding of entries with three digits or more, but not of eighths."""
    rows = ([repr(abs(x)) for x in row if x % 0.125] for row in entries.real.tolist())
    return max(
        sum(last_place(x) / 2 for x in row if 3 <= len(Decimal(x).as_tuple().digits) < 15)
        for row in rows
    )


def _tolerance_for(square: Matrix, value: Any, distance: float) -> float | None:
    """The least power of ten near the distance that is found to give an eigenvector."""
    start = math.ceil(math.log10(distance))
    with collecting_warnings():
        trials = (10.0**exponent for exponent in range(start, start + 4))
        return next((tol for tol in trials if len(eigenspace(square, value, tol=tol))), None)
