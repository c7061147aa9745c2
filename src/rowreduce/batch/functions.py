"""The arguments of the batch functions, checked, and their results, given their shapes."""

from typing import Any

import numpy as np

from rowreduce.batch.running import Batch
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import Array
from rowreduce.engines.small.base import DETERMINANT, INVERSE, RANK, REDUCED, SOLUTION
from rowreduce.formats.numbers.rings import carried_ring
from rowreduce.linalg.inputs import read_matrix
from rowreduce.support.errors import InputError


def rank(A: Any, *, field: FieldLike = None, tol: float | None = None) -> Array:
    """The rank of each matrix, in an array of shape (...).

    >>> rank([[[1, 2], [2, 4]], [[1, 2], [3, 4]]])
    array([1, 2])
    """
    batch = _batch(RANK, "rank", A, None, field, tol)
    return batch.shaped(np.count_nonzero(batch.is_pivot, axis=1).astype(np.int64))


def det(A: Any, *, field: FieldLike = None, tol: float | None = None) -> Array:
    """The determinant of each matrix. Integers give int64 if all fit, and else Python integers.

    >>> det([[[1, 2], [2, 4]], [[1, 2], [3, 4]]])
    array([ 0, -2])
    """
    batch = _batch(DETERMINANT, "det", A, None, field, tol)
    return batch.shaped(batch.results[:, 0, 0])


def rref(A: Any, *, field: FieldLike = None, tol: float | None = None) -> tuple[Array, Array]:
    """The reduced forms, and a mask of shape (..., n) that is True at the pivot columns.

    >>> R, is_pivot = rref([[[1, 1, 0], [1, 1, 1]]], field="GF(2)")
    >>> R.tolist(), is_pivot.tolist()
    ([[[1, 1, 0], [0, 0, 1]]], [[True, False, True]])
    """
    batch = _batch(REDUCED, "rref", A, None, field, tol)
    return batch.shaped(batch.results), batch.shaped(batch.is_pivot.view(bool))


def inv(A: Any, *, field: FieldLike = None, tol: float | None = None) -> tuple[Array, Array]:
    """The inverses, and a mask `ok` of shape (...). A singular matrix has zeros, and False.

    >>> X, ok = inv([[[2.0, 0], [0, 4]], [[1, 2], [2, 4]]])
    >>> X[0].tolist(), ok.tolist()
    ([[0.5, 0.0], [0.0, 0.25]], [True, False])
    """
    batch = _batch(INVERSE, "inv", A, None, field, tol)
    return batch.shaped(batch.results), batch.shaped(batch.ok)


def solve(
    A: Any, b: Any, *, field: FieldLike = None, tol: float | None = None
) -> tuple[Array, Array]:
    """The solutions whose free unknowns are 0, and a mask `ok`. With no solution, zeros and False.

    `b` holds vectors, (..., m), if it has one axis, or one fewer than A; else matrices,
    (..., m, k). The leading axes of A and b are broadcast together.

    >>> x, ok = solve([[[1, 2], [3, 4]], [[1, 1], [1, 1]]], [1, 0], field="GF(7)")
    >>> x.tolist(), ok.tolist()
    ([[5, 5], [0, 0]], [True, False])
    """
    matrices, sides = _array(A, "A"), _array(b, "b")
    is_vector = sides.ndim in (1, matrices.ndim - 1)
    columns = sides[..., None] if is_vector else sides
    batch = _batch(SOLUTION, "solve", matrices, columns, field or _carried(A, b), tol)
    solutions = batch.results[..., 0] if is_vector else batch.results
    return batch.shaped(solutions), batch.shaped(batch.ok)


def _batch(
    job: int, name: str, A: Any, sides: Array | None, field: FieldLike, tol: float | None
) -> Batch:
    matrices = _array(A, "A")
    if matrices.ndim < 2:
        raise InputError(f"a batch has the shape (..., m, n); this one has {matrices.shape}")
    height, width = matrices.shape[-2:]
    if job in (DETERMINANT, INVERSE) and height != width:
        raise InputError(f"batch.{name} takes square matrices; these are {height}×{width}")
    ring = _field_for(as_field(field) or _carried(A), tol, matrices, sides)
    _require_served(ring, job, name)
    if sides is not None:
        matrices, sides = _broadcast(matrices, sides)
    return Batch(job, ring, tol, matrices, sides)


def _array(data: Any, name: str) -> Array:
    if np.ma.is_masked(data):
        raise InputError(f"{name} has masked entries; give them a value with .filled(0)")
    try:
        array = np.asarray(data)
        if array.dtype.kind == "f" and isinstance(data, list | tuple):
            exact = np.asarray(data, object)  # NumPy makes floats of integers that no type holds
            array = exact if all(type(x) is int for x in exact.flat) and exact.size else array
    except ValueError:
        raise InputError(f"the matrices of {name} must all have one shape") from None
    if array.dtype.kind not in "biufcO":
        raise InputError(f"{name} must hold numbers, not values of type {array.dtype}")
    return array


def _carried(*operands: Any) -> Ring | None:
    """The field of a Matrix, a galois array or a list of them, unless its entries tell it."""
    found: set[Ring] = set()
    for operand in operands:
        for part in operand if isinstance(operand, list | tuple) else [operand]:
            own = getattr(part, "_storage", None)
            field = carried_ring(part) if own is None else own.field
            if field is not None and (field.has_parameters or not field.is_inferred):
                found.add(field)
    if len(found) > 1:
        names = " and ".join(sorted(map(str, found)))
        raise InputError(f"cannot combine matrices over {names}; pass field= to choose one")
    return found.pop() if found else None


def _field_for(named: Ring | None, tol: float | None, *arrays: Array | None) -> Ring:
    if named is None:
        kinds = {_kind(array) for array in arrays if array is not None}
        is_real = "f" in kinds or tol is not None
        named = CC if "c" in kinds else RR if is_real else QQ
    return read_matrix([[0]], named, tol).field  # which checks `tol`


def _kind(array: Array) -> str:
    if not array.dtype.hasobject:
        return array.dtype.kind
    types = set(map(type, array.flat))
    kinds = {np.dtype(each).kind for each in types}
    return "c" if "c" in kinds else "f" if "f" in kinds else "O"


def _require_served(field: Ring, job: int, name: str) -> None:
    if not field.is_exact or (isinstance(field, FiniteField) and field.order <= 2**64):
        return
    if not field.is_rational:
        raise InputError(
            f"a batch is over RR, CC or a finite field of at most 2^64 elements, not {field}; "
            f"call rowreduce.{name} on each matrix"
        )
    if job not in (RANK, DETERMINANT):
        raise InputError(
            f"batch.{name} of integers would give fractions, which no array type holds; pass "
            f'field="RR" or a finite field, or call rowreduce.{name} on each matrix'
        )


def _broadcast(matrices: Array, sides: Array) -> tuple[Array, Array]:
    try:
        if sides.ndim < 2 or sides.shape[-2] != matrices.shape[-2]:
            raise ValueError
        leading = np.broadcast_shapes(matrices.shape[:-2], sides.shape[:-2])
    except ValueError:
        raise InputError(
            f"right-hand sides of shape {sides.shape} do not fit matrices of shape "
            f"{matrices.shape}; b holds vectors if it has one axis or one fewer than A"
        ) from None
    return (
        np.broadcast_to(matrices, (*leading, *matrices.shape[-2:])),
        np.broadcast_to(sides, (*leading, *sides.shape[-2:])),
    )
