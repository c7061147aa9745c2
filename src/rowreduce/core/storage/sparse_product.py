"""Products whose left factor is sparse, without making it dense."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np
from scipy.sparse import csr_array, vstack

from rowreduce.core.kernels.sparse import (
    ENTRY_BYTES,
    Substitution,
    has_sparse_kernels,
    residue_rows,
)
from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import ALL, Array, Block, Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.rational import RationalStorage, largest_size, narrowed
from rowreduce.support.limits import limits, require_dense_fits

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField
    from rowreduce.core.storage.sparse import SparseStorage


def sparse_product(left: SparseStorage, right: Storage) -> Storage:
    if has_sparse_kernels(left.field):
        return _over_prime_field(cast("FiniteField", left.field), left, right)
    if isinstance(left.values, FloatStorage):
        return _of_numbers(left, right)
    if isinstance(left.values, RationalStorage):
        return _over_rationals(left, right)
    if not left.field.is_field and (product := _over_integers(left, right)):
        return product
    return _by_terms(left, right) or left.dense().product(right)


def _over_integers(left: SparseStorage, right: Storage) -> Storage | None:
    """ZZ and Z/n; None unless the sums fit in 63 bits."""
    entries = left.of(right).values if right.is_sparse else right
    sizes = (largest_size(values.to_numpy()) + 1 for values in (left.values, entries))
    if math.prod(sizes) * int(np.diff(left.starts).max(initial=1)) >= 2**62:
        return None
    product = _of_numbers(left, right)
    if not right.is_sparse:
        return product
    # A sum may be zero only modulo n.
    return left.of_coordinates(product.shape, *product.nonzero(), left.of(product).values)


def _by_terms(left: SparseStorage, right: Storage) -> Storage | None:
    """None unless the terms are few beside the entries of the factors made dense."""
    entries = left.shape[0] * left.shape[1] + right.is_sparse * right.shape[0] * right.shape[1]
    if entries < 2**18 or left.field.has_parameters:
        return None
    if 64 * left.term_count(factor := left.of(right)) > entries:
        return None
    product = left.product_by_terms(factor)
    return product if right.is_sparse else product.dense()


def _over_prime_field(field: FiniteField, left: SparseStorage, right: Storage) -> Storage:
    """Substituting −A into [B; 0] leaves A B in place of the zeros."""
    (height, depth), width = left.shape, right.shape[1]
    substitution = Substitution(field, residue_rows(left.negated()), depth)
    if right.is_sparse:
        given = residue_rows(left.of(right))
        padded = vstack([given, csr_array((height, width), dtype=given.dtype)], "csr")
        rows = substitution.into_sparse(padded, math.inf, limits.dense_bytes / ENTRY_BYTES)
        if rows is not None:
            return left.of_csr(field, rows[depth:])
    padded = field.assemble((depth + height, width), [Block(slice(0, depth), ALL, right)])
    return substitution.into_dense(padded).take(slice(depth, None))


def _of_numbers(left: SparseStorage, right: Storage) -> Storage:
    """By SciPy: for doubles, and for integers whose sums fit in 63 bits."""
    if not right.is_sparse:
        require_dense_fits((left.shape[0], right.shape[1]), 8)
        return left.field.from_array(left.to_csr() @ right.to_numpy())
    rows = left.to_csr() @ left.of(right).to_csr()
    rows.eliminate_zeros()
    return left.of_csr(left.field, rows)


def _over_rationals(left: SparseStorage, right: Storage) -> Storage:
    longest_row = int(np.diff(left.starts).max(initial=0))
    entries = left.of(right).values if right.is_sparse else right.dense()
    if _integer_size(left.values) * _integer_size(entries) * max(1, longest_row) < 2**62:
        return _of_numbers(left, right)
    if right.is_sparse and (product := _by_terms(left, right)):
        return product
    factors, by_row = integer_rows(left)
    integers, by_column = cast(RationalStorage, right.dense()).integer_columns()
    sums = filled((left.shape[0], right.shape[1]), 0, np.dtype(object))
    occupied = np.flatnonzero(np.diff(left.starts))
    for total, column in (
        zip(sums.T, integers.astype(object).T, strict=True) if len(occupied) else ()
    ):
        total[occupied] = np.add.reduceat(factors * column[left.columns], left.starts[occupied])
    return RationalStorage(left.field, sums, by_row).columns_divided(by_column)


def _integer_size(storage: Storage) -> int:
    """A bound on the entries: 2^62 unless they are all machine integers."""
    values = cast(RationalStorage, storage)
    if values.has_unit_denominator and not values.numerators.dtype.hasobject:
        return max(1, largest_size(values.numerators))
    return 2**62


def integer_rows(matrix: SparseStorage) -> tuple[Array, Array]:
    """Integers in place of the values, and a column of what each row was multiplied by."""
    values = cast(RationalStorage, matrix.values)
    multiples = np.ones((matrix.shape[0], 1), dtype=object)
    if values.has_unit_denominator:
        return values.numerators[0], multiples
    denominators = np.broadcast_to(values.denominators, values.shape)[0]
    rows = matrix.nonzero()[0]
    for i, denominator in zip(rows.tolist(), denominators.tolist(), strict=True):
        multiples[i, 0] = math.lcm(multiples[i, 0], int(denominator))
    return narrowed(values.numerators[0] * (multiples[rows, 0] // denominators)), multiples
