"""Sums, multiples, products and stacks of stored matrices of any kinds.

A result is distributed if an operand is, and sparse if its operands are. Operands have fitting
shapes, and are carried into their common field here.
"""

from collections.abc import Callable, Sequence
from functools import reduce, wraps
from itertools import accumulate, pairwise
from typing import Any, ParamSpec, cast

import numpy as np

from rowreduce.core.convert import common_field, converted, converted_scalar
from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import ALL, Array, Block, Shape, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_sparse_fits

_Operands = ParamSpec("_Operands")
_MOST_DENSE_ENTRIES = 2**18  # of an identity or zero matrix; smaller work needs no SciPy
_ENTRIES_PER_NONZERO = 16  # with fewer, a stack of sparse and dense parts is dense


def _without_overflow(operation: Callable[_Operands, Storage]) -> Callable[_Operands, Storage]:
    @wraps(operation)
    def checked(*operands: _Operands.args, **options: _Operands.kwargs) -> Storage:
        with np.errstate(over="ignore", invalid="ignore"):
            result = operation(*operands, **options)
        if not result.field.is_exact:
            _require_finite(result)
        return result

    return checked


def _require_finite(matrix: Storage) -> None:
    values = matrix.values if isinstance(matrix, SparseStorage) else matrix
    if not (is_finite := np.isfinite(values.to_numpy())).all():
        row, column = np.argwhere(~is_finite)[0]
        if matrix.is_sparse:
            row, column = (places[column] for places in matrix.nonzero())
        raise _overflow(f"row {row + 1}, column {column + 1}", matrix.field)


def _overflow(entry: str, field: Ring) -> InputError:
    return InputError(
        f"{entry} of the result overflows: it is infinite in {field}, whose numbers end near "
        '1.8e308. Scale the operands down, or read them with field="QQ"'
    )


def in_common_field(*matrices: Storage) -> list[Storage]:
    field = reduce(common_field, (matrix.field for matrix in matrices))
    return [converted(matrix, field) for matrix in matrices]


@_without_overflow
def difference(left: Storage, right: Storage) -> Storage:
    left, right = in_common_field(left, right)
    if right.is_distributed and not left.is_distributed:
        return right.negated().difference(left.negated())
    return left.difference(right)


def total(left: Storage, right: Storage) -> Storage:
    left, right = in_common_field(left, right)  # first, since −3 is no element of GF(2^2)
    return difference(left, right.negated())


@_without_overflow
def multiple(matrix: Storage, factor: Storage) -> Storage:
    """The factor is 1×1."""
    field = common_field(matrix.field, factor.field)
    return converted(matrix, field).scaled(converted_scalar(factor, field))


@_without_overflow
def quotient(matrix: Storage, divisor: Storage) -> Storage:
    """The divisor is 1×1."""
    field = common_field(matrix.field, divisor.field)
    if field.is_zero(element := converted_scalar(divisor, field)):
        raise DivisionByZeroError(f"cannot divide by a scalar that is 0 in {field}")
    return converted(matrix, field).divided(element)


class DivisionByZeroError(InputError, ZeroDivisionError):
    """Caught as bad input, and as Python's own error for `/`."""


@_without_overflow
def product(left: Storage, right: Storage) -> Storage:
    left, right = in_common_field(left, right)
    try:
        # Only a left factor is never made dense or gathered.
        if (right.is_distributed, right.is_sparse) > (left.is_distributed, left.is_sparse):
            result = right.transposed().product(left.transposed()).transposed()
        else:
            result = left.product(right)
    except InputError:
        if left.field.is_exact:
            raise
        raise _overflow("an entry", left.field) from None  # met as SciPy's product was read
    if result.field.has_parameters:
        return cast(Storage, cast(Any, result.field).with_poles_of_factors(result, left, right))
    return result


def power(matrix: Storage, exponent: int) -> Storage:
    """By repeated squaring; the exponent is not negative."""
    if exponent == 0:
        return identity(matrix.field, matrix.shape[0])
    result = matrix
    for bit in f"{exponent:b}"[1:]:
        result = product(result, result).simplified()
        if bit == "1":
            result = product(result, matrix)
    return result


def identity(field: Ring, size: int) -> Storage:
    require_sparse_fits((size, size))
    diagonal = np.arange(size)
    return _mostly_zero(field, (size, size), (diagonal, diagonal))


def zeros(field: Ring, shape: Shape) -> Storage:
    require_sparse_fits(shape)
    return _mostly_zero(field, shape, None)


def _mostly_zero(field: Ring, shape: Shape, ones: tuple[Array, Array] | None) -> Storage:
    if shape[0] * shape[1] < _MOST_DENSE_ENTRIES:
        return field.assemble(shape, (), ones)
    return SparseStorage.assembled(field, shape, (), ones)


def concatenated(parts: Sequence[Storage], axis: int) -> Storage:
    """One below the other for axis 0, and side by side for axis 1."""
    parts = in_common_field(*parts)
    if len(filled := [part for part in parts if part.shape[axis]]) == 1:
        return filled[0]
    edges = [0, *accumulate(part.shape[axis] for part in parts)]
    runs = [slice(*ends) for ends in pairwise(edges)]
    blocks = [
        Block(ALL, run, part) if axis else Block(run, ALL, part)
        for run, part in zip(runs, parts, strict=True)
        if 0 not in part.shape
    ]
    shape = (parts[0].shape[0], edges[-1]) if axis else (edges[-1], parts[0].shape[1])
    for *_, part in blocks:
        if part.is_distributed:
            return cast(Storage, cast(Any, part).of_blocks(shape, blocks))
    if _stay_sparse(filled, shape):
        return SparseStorage.assembled(parts[0].field, shape, blocks, None)
    return parts[0].field.assemble(shape, blocks)


def _stay_sparse(parts: Sequence[Storage], shape: Shape) -> bool:
    if not any(part.is_sparse for part in parts):
        return False
    return all(part.is_sparse for part in parts) or (
        sum(part.nonzero_count() for part in parts) * _ENTRIES_PER_NONZERO <= shape[0] * shape[1]
    )
