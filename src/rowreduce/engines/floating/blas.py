"""BLAS and LAPACK, in place on parts of NumPy arrays.

SciPy's Python wrappers copy any block that is not contiguous, so these go to the function
pointers that it publishes for Cython; ctypes releases the GIL around each call. NumPy has a BLAS
of its own, whose threads would compete with these, so the engine never uses `@` on dense arrays.
"""

import ctypes
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from rowreduce.core.forking import turn
from rowreduce.core.storage.base import Array

WORK_PER_CALL = 2**31
"""Multiplications in one call. Python can be interrupted only between calls."""
_CACHED_ENTRIES = 2**16
_SMALL_TRIANGLE = 96
_LARGE_TRIANGLE = 4096

_capsule_name = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
    ("PyCapsule_GetName", ctypes.pythonapi)
)
_capsule_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def chunks(length: int, cost_of_one: int, budget: int = _CACHED_ENTRIES) -> Iterator[slice]:
    """Consecutive slices that each stay within the budget: by default, what fits the cache."""
    step = max(1, budget // max(1, cost_of_one))
    return (slice(start, min(start + step, length)) for start in range(0, length, step))


def work(target: Array, *sizes: int) -> int:
    """The real multiplications in a product of these sizes, for entries like `target`'s."""
    return math.prod(sizes, start=4 if target.dtype.kind == "c" else 1)


@cache
def _routine(name: str) -> Any:
    from scipy.linalg import cython_blas, cython_lapack

    capsule = cython_blas.__pyx_capi__.get(name) or cython_lapack.__pyx_capi__[name]
    return ctypes.CFUNCTYPE(None)(_capsule_pointer(capsule, _capsule_name(capsule)))


@cache
def _integer() -> Any:
    """SciPy may be built with integers of either width, so see how many bytes LAPACK writes."""
    version = [ctypes.c_int64(-1) for _ in range(3)]
    _routine("ilaver")(*map(ctypes.byref, version))
    return ctypes.c_int32 if b"\xff" * 4 in bytes(version[0]) else ctypes.c_int64


def _call(name: str, like: Array, *arguments: bytes | int | float | Array) -> None:
    """Pass everything by address. A matrix is followed by the distance between its columns."""
    function, integer = _routine(("z" if like.dtype.kind == "c" else "d") + name), _integer()
    passed: list[Any] = []
    for argument in arguments:
        if isinstance(argument, bytes):
            passed.append(argument)
        elif isinstance(argument, int):
            passed.append(ctypes.byref(integer(argument)))
        elif isinstance(argument, float):
            passed.append((ctypes.c_double * 2)(argument))
        else:
            passed.append(ctypes.c_void_p(argument.ctypes.data))
            if argument.ndim == 2:
                assert argument.dtype == like.dtype and _is_by_columns(argument)
                passed.append(ctypes.byref(integer(_column_distance(argument))))
    with turn.lock:
        function(*passed)


def _column_distance(a: Array) -> int:
    return int(a.strides[1] // a.itemsize if a.shape[1] > 1 else a.shape[0])


def _is_by_columns(a: Array) -> bool:
    return (a.shape[0] == 1 or a.strides[0] == a.itemsize) and _column_distance(a) >= a.shape[0]


def _operand(a: Array) -> tuple[bytes, Array]:
    if _is_by_columns(a):
        return b"N", a
    return (b"T", a.T) if _is_by_columns(a.T) else (b"N", np.asfortranarray(a))


def add_product(target: Array, sign: float, left: Array, right: Array) -> None:
    """target += sign · left · right"""
    (height, width), inner = target.shape, left.shape[1]
    if not (height and width and inner):
        return
    if not _is_by_columns(target):
        assert _is_by_columns(target.T)
        add_product(target.T, sign, right.T, left.T)
    elif work(target, height, width, inner) <= WORK_PER_CALL:
        (left_form, a), (right_form, b) = _operand(left), _operand(right)
        _call("gemm", target, left_form, right_form, height, width, inner, sign, a, b, 1.0, target)
    else:
        longest = max(height, width, inner)
        for part in (slice(0, longest // 2), slice(longest // 2, None)):
            if longest == width:
                add_product(target[:, part], sign, left, right[:, part])
            elif longest == height:
                add_product(target[part], sign, left[part], right)
            else:
                add_product(target, sign, left[:, part], right[part])


def product(left: Array, right: Array) -> Array:
    result = np.zeros((left.shape[0], right.shape[1]), left.dtype, order="F")
    add_product(result, 1.0, left, right)
    return result


def solve_triangle(triangle: Array, columns: Array, *, lower: bool, unit: bool) -> None:
    """columns ← triangle⁻¹ · columns. Halving turns most of the work into products."""
    size, count = columns.shape
    if not (size and count):
        return
    is_one_pass = count == 1 and _is_by_columns(columns) and size <= _LARGE_TRIANGLE
    if size > _SMALL_TRIANGLE and not is_one_pass:
        first, second = slice(0, size // 2), slice(size // 2, size)
        if not lower:
            first, second = second, first
        solve_triangle(triangle[first, first], columns[first], lower=lower, unit=unit)
        add_product(columns[second], -1.0, triangle[second, first], columns[first])
        solve_triangle(triangle[second, second], columns[second], lower=lower, unit=unit)
        return
    form, a = _operand(triangle)
    half = b"L" if lower == (form == b"N") else b"U"
    diagonal = b"U" if unit else b"N"
    if is_one_pass:
        _call("trsv", columns, half, form, diagonal, size, a, columns[:, 0], 1)
        return
    for part in chunks(count, work(columns, size, size), WORK_PER_CALL):
        b = columns[:, part]
        _call("trsm", b, b"L", half, form, diagonal, *b.shape, 1.0, a, b)


def row_numbers(count: int) -> Array:
    """Room for LAPACK's record of swaps: step k swaps row k with row `swaps[k]`, from 1."""
    return np.zeros(count, _integer())


def factor_panel(panel: Array, swaps: Array) -> None:
    """LU with partial pivoting."""
    with turn.lock:
        # OpenBLAS 0.3.30 hangs if getrf is what restarts its threads after a fork. Swapping the
        # first row with itself restarts them safely.
        swaps[0] = 1
        swap_rows(panel, swaps, 0, 1)
        _call("getrf", panel, *panel.shape, panel, swaps, 0)


def swap_rows(columns: Array, swaps: Array, start: int, stop: int) -> None:
    """Do the swaps of these steps."""
    if stop > start:
        for part in chunks(columns.shape[1], 64 * (stop - start), WORK_PER_CALL):
            block = columns[:, part]
            _call("laswp", block, block.shape[1], block, start + 1, stop, swaps, 1)


def column_pivots(sketch: Array) -> Array:
    """The order in which QR with column pivoting takes the columns. They are overwritten."""
    height, width = sketch.shape
    order, factors = row_numbers(width), np.empty(height, sketch.dtype)
    scratch = np.empty(34 * (width + 1), sketch.dtype)
    norms = [np.empty(2 * width)] if sketch.dtype.kind == "c" else []
    _call("geqp3", sketch, height, width, sketch, order, factors, scratch, len(scratch), *norms, 0)
    return order - 1


def triangularize_panel(panel: Array) -> Array:
    """Householder QR. The reflectors stay below the diagonal; returns T of their WY form."""
    width = panel.shape[1]
    wy_factor = np.zeros((width, width), panel.dtype, order="F")
    scratch = np.empty(width * width, panel.dtype)
    _call("geqrt", panel, *panel.shape, width, panel, wy_factor, scratch, 0)
    return wy_factor


def reflect(panel: Array, wy_factor: Array, columns: Array, *, adjoint: bool) -> None:
    """columns ← Q · columns, or Qᴴ · columns, for the Q of `triangularize_panel`."""
    form = b"N" if not adjoint else b"C" if panel.dtype.kind == "c" else b"T"
    width = panel.shape[1]
    for part in chunks(columns.shape[1], work(panel, 2, *panel.shape), WORK_PER_CALL):
        c = columns[:, part]
        scratch = np.empty(width * c.shape[1], panel.dtype)
        _call("gemqrt", c, b"L", form, *c.shape, width, width, panel, wy_factor, c, scratch, 0)
