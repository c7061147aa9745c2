"""Rows over GF(2) that come packed: as Python ints, or as bytes with the lowest bit first."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from typing import TYPE_CHECKING, Any

import numpy as np

from rowreduce.core.storage.base import Array
from rowreduce.core.storage.bits import BitStorage
from rowreduce.support.errors import InputError

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField

BYTES = (bytes, bytearray, memoryview)
_BYTES_IN_CACHE = 2**18


def packed_rows(field: FiniteField, rows: Any, width: int) -> BitStorage:
    size = -(-width // 8)
    if isinstance(rows, BYTES):
        rows = _split(np.frombuffer(bytes(rows), np.uint8), size)
    elif not isinstance(rows, Iterable) or isinstance(rows, str | Mapping | AbstractSet):
        raise InputError(
            f"packed rows are a list of ints or of bytes, not a value of type {type(rows).__name__}"
        )
    if isinstance(rows, np.ndarray) and rows.ndim != 1:
        table = _checked_bytes(rows, 2, size, "the rows")
        result = BitStorage.zeros(field, (len(table), width))
        result.row_bytes()[:] = table
    else:
        rows = rows if isinstance(rows, list | tuple) else list(rows)
        result = BitStorage.zeros(field, (len(rows), width))
        target, step = result.row_bytes(), max(1, _BYTES_IN_CACHE // max(1, size))
        for top in range(0, len(rows), step):
            part = [_bytes_of(x, width, i) for i, x in enumerate(rows[top : top + step], top)]
            target[top : top + step] = np.frombuffer(b"".join(part), np.uint8).reshape(
                len(part), size
            )
    if width % 8 and (beyond := result.row_bytes()[:, -1] >> width % 8).any():
        row = int(np.flatnonzero(beyond)[0])
        raise _too_wide(row, width + int(beyond[row]).bit_length(), width)
    return result


def _bytes_of(row: Any, width: int, position: int) -> bytes:
    size = -(-width // 8)
    if type(row) is not int:
        if isinstance(row, BYTES):
            row = np.frombuffer(bytes(row), np.uint8)
        if isinstance(row, np.ndarray) and row.ndim:
            return _checked_bytes(row, 1, size, f"row {position + 1}").tobytes()
        try:
            row = operator.index(row)
        except TypeError:
            raise InputError(
                f"row {position + 1} is a {type(row).__name__}, but a packed row is an int or "
                'bytes; for entries, call rowreduce.matrix(rows, field="GF(2)")'
            ) from None
    try:
        return int.to_bytes(row, size, "little")
    except OverflowError:
        if row < 0:
            raise InputError(f"row {position + 1} is negative, so it is no row of bits") from None
        raise _too_wide(position, row.bit_length(), width) from None


def _checked_bytes(array: Array, dimensions: int, size: int, what: str) -> Array:
    if array.dtype != np.uint8 or array.ndim != dimensions:
        raise InputError(
            f"{what} must be bytes: a {dimensions}-dimensional array of uint8, "
            f"not a {array.ndim}-dimensional one of {array.dtype}"
        )
    if array.shape[-1] != size:
        raise InputError(f"{what}: this width takes {size} bytes a row, not {array.shape[-1]}")
    return array


def _split(data: Array, size: int) -> Array:
    if len(data) % size if size else len(data):
        raise InputError(f"this width takes {size} bytes a row, but there are {len(data)} in all")
    return data.reshape(len(data) // max(1, size), size)


def _too_wide(position: int, bits: int, width: int) -> InputError:
    return InputError(f"row {position + 1} has bit {bits - 1} set, but the width is {width}")
