"""Rational vectors scaled to their primitive parts: coprime integers."""

from __future__ import annotations

from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, cast

import numpy as np
from flint import fmpz

from rowreduce.core.storage.base import Array, Storage
from rowreduce.core.storage.rational import RationalStorage, narrowed
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.errors import InputError

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring


def require_rationals(field: Ring) -> None:
    if not (field.is_rational and field.is_field):
        can_be_exact = field.is_rational or not field.is_exact
        raise InputError(
            f"primitive=True scales vectors over QQ to integers, but these are over {field}"
            + ('; pass field="QQ"' if can_be_exact else "")
        )


def primitive_rows(basis: Storage) -> Storage:
    """Each row times a positive number, so that signs stay as they are."""
    field = basis.field
    if not isinstance(basis, SparseStorage):
        integers = cast(RationalStorage, basis).integer_rows()[0]
        rows = [_primitive_part(row) for row in integers]
        return RationalStorage(field, narrowed(np.array(rows).reshape(basis.shape)))
    from rowreduce.core.storage.sparse_product import integer_rows

    integers = integer_rows(basis)[0]
    rows = [_primitive_part(integers[start:stop]) for start, stop in pairwise(basis.starts)]
    values = RationalStorage(field, narrowed(np.concatenate([integers[:0], *rows])[None]))
    return SparseStorage(basis.shape, basis.starts, basis.columns, values)


def _primitive_part(integers: Array) -> Array:
    if integers.dtype.hasobject:
        return integers // (reduce(fmpz.gcd, integers.tolist(), fmpz(0)) or 1)
    return integers // int(np.gcd.reduce(integers) or 1)
