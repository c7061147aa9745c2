"""The short way in for a small array, or lists, of machine numbers.

It gives what the general reader would, and leaves to that reader whatever needs a second look.
"""

from typing import Any, cast

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.finite import ExtensionField, PrimeField
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.bits import BitStorage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.core.storage.residues import ResidueStorage
from rowreduce.support.limits import limits
from rowreduce.support.machine import HAS_KERNELS, native

_MOST_ENTRIES = 2**16  # beyond, NumPy's own loops are as quick
_FINITE = (PrimeField, ExtensionField)
_FIELD_OF_KIND: dict[str, Ring] = {"i": QQ, "f": RR, "c": CC}


def machine_storage(data: Any, field: Any) -> Storage | None:
    """One-dimensional data becomes one row."""
    if not HAS_KERNELS:
        return None
    kind = type(data)
    if kind is list or kind is tuple:
        array = native.array_of_lists(data, field is None or field is RR)
        if array is None:
            return None
    elif kind is np.ndarray and data.ndim <= 2 and data.size <= _MOST_ENTRIES:
        array = data
    else:
        return None
    if 16 * array.size > limits.dense_bytes:
        return None
    if field is not None and field.characteristic:
        if type(field) not in _FINITE or field.order > 2**63:
            return None
        cells = field.small_kernels.cells(array)
        if cells is None:
            return None
        if field.order == 2:
            return BitStorage(field, cells, array.shape[-1])
        return ResidueStorage(field, cells)
    if array is data and (array := native.checked_copy(data)) is None:
        return None
    own = _FIELD_OF_KIND[array.dtype.kind]
    if field is not None and field is not own:
        return cast(Storage, field.from_array(array)) if own is QQ and not field.is_exact else None
    return RationalStorage(QQ, array) if own is QQ else FloatStorage(own, array)
