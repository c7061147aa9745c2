"""hermite and smith."""

from typing import Any, cast

import numpy as np

from rowreduce.core.fields.integers import ZZ, IntegerStorage
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import Echelon
from rowreduce.core.smith import Smith
from rowreduce.core.storage.base import stacked
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.engines.choose import eliminate, eliminate_for_rank
from rowreduce.engines.integer.forms import row_form, smith_factors, smith_form
from rowreduce.linalg.echelon import labelled_form, rref
from rowreduce.linalg.inputs import in_field, read_matrix
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import HAS_KERNELS, native


def hermite(
    A: Any, *, transform: bool = False, field: FieldLike = None, imaginary: str | None = None
) -> Echelon:
    """The row Hermite form over ZZ, or the Howell form over Z/n. Integers mean ZZ here.

    Pivots are positive, and the entries above them lie in 0..pivot − 1. A Howell form with more
    pivots than A has rows has that many rows. Over a field it is the reduced form.

    >>> hermite([[2, 3, 6], [4, 1, 2]]).matrix.tolist()
    [[2, 3, 6], [0, 5, 10]]
    >>> hermite([[2, 1]], field="Z/4").matrix.tolist()
    [[2, 1], [0, 2]]
    """
    source = read_over_ring(A, field, imaginary)
    storage = source._storage
    if HAS_KERNELS and type(storage) is IntegerStorage and storage.field is ZZ and not transform:
        short: Echelon | None = native.hermite_echelon(source, storage, Echelon)
        if short is not None:
            return short
    if storage.field.is_field:
        return rref(source, transform=transform)
    form, pivots, operations = row_form(storage, transform)
    return Echelon(
        labelled_form(source, 0, form),
        tuple(pivots),
        None if operations is None else Matrix(operations, None, source.rows),
    )


def smith(
    A: Any, *, transform: bool = False, field: FieldLike = None, imaginary: str | None = None
) -> Smith:
    """The Smith normal form over ZZ or Z/n. Integers mean ZZ here.

    >>> A = [[2, 4, 4], [-6, 6, 12], [10, -4, -16]]
    >>> form = smith(A, transform=True)
    >>> form.factors, form.left @ A @ form.right == form.matrix
    ((2, 6, 12), True)
    """
    source = read_over_ring(A, field, imaginary)
    storage, ring = source._storage, source._storage.field
    if not transform:
        factors = (
            [1] * eliminate_for_rank(storage).rank if ring.is_field else smith_factors(storage)
        )
        return Smith(tuple(factors), ring, storage.shape)
    if ring.is_field:
        require_dense_fits((max(storage.shape),) * 2, 1)
        elimination = eliminate(storage)
        rank, places = elimination.rank, (np.arange(elimination.rank), elimination.pivots)
        chosen = ring.assemble((rank, storage.shape[1]), ones=places)
        factors, left = [1] * rank, elimination.transform()
        right = stacked(chosen, elimination.nullspace()).transposed()
    else:
        factors, left, right = smith_form(storage)
    sides = Matrix(left, None, source.rows), Matrix(right, source.columns)
    return Smith(tuple(factors), ring, storage.shape, *sides)


def read_over_ring(data: Any, field: FieldLike, imaginary: str | None = None) -> Matrix:
    """Over ZZ, unless the caller or the data names another ring."""
    source = read_matrix(data, field, None, imaginary)
    ring = source._storage.field
    if field is None and ring.is_inferred:
        return _over_integers(source)
    if ring.has_parameters or not ring.is_exact:
        raise InputError(
            f"Hermite and Smith forms are for ZZ, Z/n and exact fields of numbers, not {ring}; "
            "use rref"
        )
    return source


def _over_integers(source: Matrix) -> Matrix:
    storage = source._storage
    is_whole = isinstance(storage, RationalStorage) and storage.has_unit_denominator
    if is_whole and not (numerators := cast(RationalStorage, storage).numerators).dtype.hasobject:
        return source._with(IntegerStorage(ZZ, numerators), source.rows, source.columns)
    return in_field(source, ZZ)
