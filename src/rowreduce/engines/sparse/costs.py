"""Rough costs, in processor cycles and bytes, that decide between sparse and dense."""

import math
from collections.abc import Sequence

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.kernels.sparse import ENTRY_BYTES
from rowreduce.core.storage.base import Array, Block, Shape, Storage
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.limits import limits

SPARSE_PRODUCT_CYCLES = 10
SPARSE_ENTRY_CYCLES = 200
"""To store and sort an entry of fill, and to carry it through the next round."""
_SMALL_BYTES = 2**20


def entry_bytes(field: Ring) -> float:
    if not isinstance(field, FiniteField):
        return 8
    return 1 / 8 if field.order == 2 else field.dtype.itemsize


def dense_bytes(field: Ring, shape: Shape) -> float:
    return shape[0] * shape[1] * entry_bytes(field)


def fits_densely(field: Ring, shape: Shape) -> bool:
    return dense_bytes(field, shape) <= limits.dense_bytes


def dense_elimination_cycles(field: Ring, shape: Shape) -> float:
    """The kernels multiply two entries of b bytes in about b²/64 cycles."""
    return shape[0] * shape[1] * min(shape) * entry_bytes(field) ** 2 / 64


def dense_substitution_cycles(field: Ring, coefficients: int, shape: Shape) -> float:
    """The arithmetic, and making and copying the rows."""
    return coefficients * (8 + shape[1] * entry_bytes(field) / 8) + 3 * dense_bytes(field, shape)


def sparse_cycles(products: float, entries: float) -> float:
    if entries * ENTRY_BYTES > limits.dense_bytes:
        return math.inf
    return products * SPARSE_PRODUCT_CYCLES + entries * SPARSE_ENTRY_CYCLES


def assemble_in_less_room(
    field: Ring, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
) -> Storage:
    """`Ring.assemble`, with a sparse result where that is under half the size."""
    entries = sum(part.nonzero_count() for _, _, part in blocks) + (len(ones[0]) if ones else 0)
    if _is_better_dense(field, shape, entries):
        return field.assemble(shape, blocks, ones)
    return SparseStorage.assembled(field, shape, blocks, ones)


def in_less_room(matrix: SparseStorage) -> Storage:
    is_dense = _is_better_dense(matrix.field, matrix.shape, matrix.nonzero_count())
    return matrix.dense() if is_dense else matrix


def _is_better_dense(field: Ring, shape: Shape, entries: int) -> bool:
    return dense_bytes(field, shape) <= max(_SMALL_BYTES, entries * 2 * ENTRY_BYTES)
