"""Operators between a Matrix or Vector and another library's array: whose they are.

NumPy, SymPy, Dask and most of pandas hand the operation to an operand of higher priority. SciPy's
sparse arrays, xarray, pandas' `@` and `==` of masked arrays have no such protocol: they call
`np.asarray` on the operand and go on in machine integers. So `__array__` looks at who is asking.

In the other direction, programs rely on `v * weights` and its like being the other library's
operators, as they were before a Matrix had any. `is_foreign` says which.
"""

import operator
from collections.abc import Callable
from opcode import opmap
from types import FrameType
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array

Operator: TypeAlias = Callable[[Any, Any], Any]

_IN_PLACE_ADD = bytes([opmap["BINARY_OP"], 13])  # NB_INPLACE_ADD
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


def is_foreign(operation: Operator, own: Any, other: Any, *, is_left: bool) -> bool:
    """Whether `other`'s library computes this. `is_left` says where `own` stands."""
    library, ring = type(other).__module__.partition(".")[0], own.field
    if library == "numpy" and isinstance(other, np.ndarray | np.generic):
        if not other.ndim and other.dtype.kind in "biu":
            would_round = ring.is_exact and operation is operator.truediv
            if ring.characteristic or would_round:
                return False
        is_product = operation is operator.mul and isinstance(other, np.matrix)
        applies = other.dtype.kind in "biufcO" and (is_left or is_product)
    elif library == "pandas" and getattr(other, "ndim", None) == 1 and hasattr(other, "index"):
        # pandas would go by position, so not against labels that say otherwise.
        applies = is_left and own._label_axes() in [(None,), (tuple(other.index),)]
    elif library == "scipy":
        applies = operation is operator.mul
    else:
        applies = library == "sympy" and getattr(other, "is_Matrix", False)
    # Modulo n, `errors * costs` weighs the residues; anything else would just leave the ring.
    return applies and (not ring.characteristic or operation is operator.mul)


def foreign_result(operation: Operator, own: Any, other: Any, *, is_left: bool) -> Any:
    """By the other library, on integers wide enough not to wrap around."""
    entries = own.to_sympy() if hasattr(other, "is_Matrix") else np.asarray(own)
    if _holds_integers(entries):
        is_whole = _holds_integers(other) and operation is not operator.truediv
        fits = not is_whole or _fits_int64(operation, entries, other)
        entries = entries.astype(np.int64 if fits else object)
    return operation(entries, other) if is_left else operation(other, entries)


def _holds_integers(array: Any) -> bool:
    return getattr(getattr(array, "dtype", None), "kind", "O") in "biu"


def _fits_int64(operation: Operator, entries: Array, other: Any) -> bool:
    if 0 in entries.shape or 0 in other.shape:
        return True
    values = other.tocoo().data if hasattr(other, "tocoo") else np.asarray(other)
    own, theirs = (max(int(x.max(initial=0)), -int(x.min(initial=0))) for x in (entries, values))
    if operation is operator.pow:
        bits = own.bit_length() * theirs
    else:  # it may be a matrix product
        bits = own.bit_length() + theirs.bit_length() + max(entries.shape).bit_length()
    return bits < 64 and values.dtype != np.uint64  # which NumPy joins with int64 in floats


def extends_list(left: object, caller: FrameType | None) -> bool:
    """Python tries `__radd__` before a list's own `+=`; only the instruction tells it from `+`."""
    if not isinstance(left, list) or caller is None:
        return False
    return caller.f_code.co_code.startswith(_IN_PLACE_ADD, caller.f_lasti)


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
