"""Operators of other libraries that would take a Matrix on their right out of its field.

NumPy, SymPy, Dask and most of pandas hand the operation to an operand of higher priority. SciPy's
sparse arrays, xarray, pandas' `@` and `==` of masked arrays have no such protocol: they call
`np.asarray` on the operand and go on in machine integers. So `__array__` looks at who is asking.
"""

import operator
from opcode import opmap
from types import FrameType
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import Array

_OPERATORS = {f"__{name}__" for name in ("matmul", "mul", "add", "sub", "eq", "ne")}
_FIRST_IN_PLACE_OPERATOR = 13  # NB_INPLACE_ADD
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


def is_array(value: object) -> bool:
    """A plain array. Those of galois and other subclasses may carry a field of their own."""
    return type(value) is np.ndarray and value.ndim > 0


def by_numpy(name: str, array: Any, entries: Array, caller: FrameType | None) -> Any:
    """`array` on the left of an entrywise operator keeps NumPy's meaning, and gives an array.

    NumPy hands `x -= dx` over just as it does `x - dx`; only the caller's instruction tells them
    apart, and the first has to change x itself.
    """
    if caller is not None:
        instruction, kind = caller.f_code.co_code[caller.f_lasti : caller.f_lasti + 2]
        if instruction == opmap["BINARY_OP"] and kind >= _FIRST_IN_PLACE_OPERATOR:
            name = f"i{name}"
    return getattr(operator, name)(array, entries)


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
