"""Operators of other libraries that would take a Matrix on their right out of its field.

NumPy, SymPy, Dask and most of pandas hand the operation to an operand of higher priority. SciPy's
sparse arrays and pandas' `@` have no such protocol: they call `np.asarray` on the operand and go on
in machine integers. So `__array__` looks at who is asking.
"""

from types import FrameType

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array

_OPERATORS = {"__matmul__", "__mul__", "__eq__", "__ne__"}


def is_in_operator(caller: FrameType | None, package: str) -> bool:
    """Whether the caller is part of an operator of this package."""
    while caller is not None and caller.f_globals.get("__name__", "").startswith(package):
        if caller.f_code.co_name in _OPERATORS:
            return True
        caller = caller.f_back
    return False


def declined() -> Array:
    """What SciPy takes for "no array", upon which it calls the reflected operator."""
    return np.empty((), object)


def for_pandas_product(entries: Array, ring: Ring) -> Array:
    """pandas multiplies by itself whatever it is given, so it gets numbers that cannot wrap."""
    if ring.characteristic:
        raise TypeError(
            f"pandas would compute this product outside {ring}; "
            "write rowreduce.matrix(frame) @ A in place of frame @ A"
        )
    return entries.astype(object) if ring.is_exact else entries
