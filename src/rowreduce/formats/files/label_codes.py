"""Labels as JSON values. A kind that JSON lacks is an object with one key, which names it."""

import datetime
import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any, cast

from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.scalars import parse_integer, scalar_text
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

_EXACT_IN_JSON = 2**53  # many readers hold every number as a double


def encoded_label(label: Hashable) -> Any:
    if label is None or isinstance(label, str | bool):
        return label
    if isinstance(label, int):
        return int(label) if abs(label) <= _EXACT_IN_JSON else {"integer": scalar_text(label)}
    if isinstance(label, float) and not math.isnan(label):
        return {"float": repr(label)}
    if isinstance(label, complex):
        return {"complex": repr(label)}
    if isinstance(label, Fraction):
        return {"fraction": [scalar_text(label.numerator), scalar_text(label.denominator)]}
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    if isinstance(label, tuple):
        return {"tuple": [encoded_label(part) for part in label]}
    if isinstance(label, frozenset):
        return {"set": sorted(map(encoded_label, label), key=repr)}
    if isinstance(label, datetime.date) and not getattr(label, "nanosecond", 0):
        return {"datetime" if isinstance(label, datetime.datetime) else "date": label.isoformat()}
    if foreign.is_sympy(label) and label == _symbol(str(label)):
        return {"symbol": str(label)}
    raise InputError(
        f"a label of type {type(label).__name__}, {quoted(label)}, cannot be written to a file; "
        "give the matrix other labels with rows= or columns="
    )


def decoded_label(code: Any) -> Hashable:
    if isinstance(code, list):
        return tuple(map(decoded_label, code))
    if not isinstance(code, dict):
        return cast(Hashable, code)
    try:
        ((kind, content),) = code.items()
        label: Hashable = _DECODERS[kind](content)
    except (KeyError, ValueError, TypeError, AttributeError, ZeroDivisionError):
        raise InputError(f"cannot read the label {quoted(code)}") from None
    return label


def _symbol(name: str) -> Any:
    import sympy

    return sympy.Symbol(name)


_DECODERS: dict[str, Any] = {
    "integer": parse_integer,
    "float": float,
    "complex": complex,
    "fraction": lambda parts: Fraction(*map(parse_integer, parts)),
    "bytes": bytes.fromhex,
    "tuple": lambda parts: tuple(map(decoded_label, parts)),
    "set": lambda parts: frozenset(map(decoded_label, parts)),
    "date": datetime.date.fromisoformat,
    "datetime": datetime.datetime.fromisoformat,
    "symbol": _symbol,
}
