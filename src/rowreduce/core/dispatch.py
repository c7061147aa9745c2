"""Operators of other libraries that would take a Matrix on their right out of its field.

NumPy, SymPy, Dask and most of pandas hand the operation to an operand of higher priority. SciPy's
sparse arrays, xarray, pandas' `@` and `==` of masked arrays have no such protocol: they call
`np.asarray` on the operand and go on in machine integers. So `__array__` looks at who is asking.
"""

from types import FrameType
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array

_OPERATORS = {f"__{name}__" for name in ("matmul", "mul", "add", "sub", "eq", "ne")}
_LIBRARIES = ("scipy.sparse._", "pandas.", "numpy.ma.", "xarray.")


def library_in_operator(caller: FrameType | None) -> str | None:
    """Which of these libraries is asking from within one of its operators, if any."""
    while caller is not None:
        module: str = caller.f_globals.get("__name__") or ""
        if not module.startswith(_LIBRARIES):
            break
        if caller.f_code.co_name in _OPERATORS:
            return module.partition(".")[0]
        caller = caller.f_back
    return None


def is_numpy_product(right: object, ring: Ring) -> bool:
    """Whether `A * right` is NumPy's entrywise product, which released programs rely on.

    Modulo n that would leave the ring. Subclasses, such as galois's, may carry a ring of their own.
    """
    return type(right) is np.ndarray and right.ndim > 0 and not ring.characteristic


def is_numpy_sum(right: Any, ring: Ring, shape: tuple[int, ...]) -> bool:
    """The same for `A + right`, except that an exact sum of one shape is ours, and cannot wrap."""
    if isinstance(right, np.generic):
        return not ring.characteristic
    if not is_numpy_product(right, ring):
        return False
    return not ring.is_exact or right.dtype.kind in "fc" or right.shape != shape


def declined() -> Array:
    """What SciPy takes for "no array", upon which it calls the reflected operator."""
    return np.empty((), object)


def for_foreign_arithmetic(entries: Array, ring: Ring, library: str) -> Array:
    """The others compute with whatever they are given, so they get numbers that cannot wrap."""
    if ring.characteristic:
        raise TypeError(
            f"{library} would compute this outside {ring}; "
            "read the left operand with rowreduce.matrix first"
        )
    return entries.astype(object) if ring.is_exact else entries
