"""Which basis holds which span."""

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import FiniteField
from rowreduce.core.storage.base import Storage
from rowreduce.engines.incremental.base import Basis
from rowreduce.engines.incremental.bits import BitBasis
from rowreduce.engines.incremental.exact import ExactBasis, RationalBasis
from rowreduce.engines.incremental.finite import FiniteBasis
from rowreduce.support.machine import HAS_KERNELS

_MOST_PACKED_BITS = 2**30


def empty_basis(field: Ring, length: int, tol: float | None, first: Storage | None = None) -> Basis:
    """`first` are the rows that it will start with. Very large sparse ones are not packed."""
    if not field.is_exact:
        from rowreduce.engines.incremental.floating import FloatBasis

        return FloatBasis(field, length, tol)
    if not isinstance(field, FiniteField):
        return (RationalBasis if field.is_rational else ExactBasis)(field, length)
    bits = min(first.shape) * length if first is not None and first.is_sparse else length
    if HAS_KERNELS and field.order == 2 and bits <= _MOST_PACKED_BITS:
        return BitBasis(field, length)
    return FiniteBasis(field, length)
