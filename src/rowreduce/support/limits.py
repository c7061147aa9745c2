"""Limits that turn a runaway input into an error. Each can be raised."""

import math
import os
import warnings
from dataclasses import dataclass, fields
from numbers import Real

from rowreduce.support.errors import InputError, LimitError, SizeLimitError

_WANTED = "a number that is 0 or more, without a unit, such as 8e9"


@dataclass(slots=True)
class Limits:
    """Set an attribute, or the variable ROWREDUCE_MAX_<NAME> before the program starts."""

    dense_bytes: int = 16 * 2**30
    decompressed_bytes: int = 2**30
    sparse_side: int = 10**8
    """Rows, or columns, of a sparse matrix."""
    nesting: int = 100
    """Brackets within brackets."""
    exponent: int = 100_000
    """The n of 1e±n, and the digits of a power."""
    degree: int = 1000
    """The power of an entry that is not a rational number, and the digits under a root."""
    terms: int = 100_000
    """Of a typed entry, once it is multiplied out."""

    def __setattr__(self, name: str, value: float) -> None:
        if name in self.__slots__ and not (isinstance(value, Real) and value >= 0):
            raise InputError(f"limits.{name} must be {_WANTED}, not {value!r}")
        object.__setattr__(self, name, value)


def _from_environment() -> Limits:
    chosen = Limits()
    for field in fields(Limits):
        variable = f"ROWREDUCE_MAX_{field.name.upper()}"
        if text := os.environ.get(variable, "").strip():
            try:
                number = float(text)
                setattr(chosen, field.name, int(number) if 0 <= number < math.inf else number)
            except ValueError:
                message = f"{variable} must be {_WANTED}; ignoring {text!r}"
                warnings.warn_explicit(message, UserWarning, "rowreduce", 0)  # no line is at fault
    return chosen


limits = _from_environment()


def how_to_raise(name: str) -> str:
    return f"raise rowreduce.limits.{name} or ROWREDUCE_MAX_{name.upper()}"


def require_within(name: str, amount: float, what: str) -> None:
    """`what` says what is too large, and `name` by which limit."""
    if amount > (limit := getattr(limits, name)):
        raise LimitError(f"{what} is past the limit of {limit:,}; {how_to_raise(name)} to allow it")


def require_dense_fits(shape: tuple[int, int], bytes_per_entry: float) -> None:
    needed = int(shape[0]) * int(shape[1]) * bytes_per_entry
    if needed > limits.dense_bytes:
        raise SizeLimitError(
            f"a dense {shape[0]}×{shape[1]} matrix needs {_size(needed)}, past the limit "
            f"of {_size(limits.dense_bytes)}; {how_to_raise('dense_bytes')} "
            "if the machine has the memory"
        )


def _size(count: float) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count:,.0f} bytes"


def require_sparse_fits(shape: tuple[int, int]) -> None:
    """Even with no entries, a matrix costs a few words for each row and column."""
    require_within("sparse_side", max(shape), f"a side of a {shape[0]}×{shape[1]} matrix")
