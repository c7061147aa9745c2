"""What the kernels of every finite field offer.

They work on *cells*: an array whose last two axes are a matrix's rows and columns. Over GF(2) a
cell is a word of 64 entries; over GF(p^k) a leading axis may hold the k digits, and for a prime
past 2^64 one holds the words of an entry.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from rowreduce.core.storage.base import Array, compact
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import thread_count

_CACHE_LINE = 64


class Kernels(ABC):
    dtype: np.dtype[Any]
    cell_entries = 1
    panel_width: int
    """The most columns for `factor_panel`; a multiple of `cell_entries`."""
    triangle_size: int
    """The most rows for `solve_triangle`."""
    call_size: int
    """How many products of entries one thread does in a small part of a second."""

    @abstractmethod
    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        """`subtract_product` in one piece."""

    @abstractmethod
    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        """Eliminate `width` columns below row `top` by the "first" rule; return their rank.

        Whole rows are swapped, and `row_order` with them. Multipliers take the place of the zeros
        that they make, and the pivot columns are written from `pivots[top]` on.
        """

    @abstractmethod
    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        """cells ← T⁻¹ · cells, for the upper or else unit lower triangle T of rows[:, columns]."""

    @abstractmethod
    def negated(self, cells: Array) -> Array: ...

    def subtract_product(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        """target −= left[:, columns] · right, in pieces, so that it can be interrupted."""
        height, depth = target.shape[-2], len(columns)
        width = target.shape[-1] * self.cell_entries
        size = height * depth * width
        if size <= self.call_size or size <= self.call_size * thread_count():
            if size:
                self.subtract_at_once(target, left, columns, right)
        elif depth >= max(height, width):
            for half in _halves(depth):
                self.subtract_product(target, left, columns[half], right[..., half, :])
        elif height >= width or target.shape[-1] == 1:
            for half in _halves(height):
                self.subtract_product(target[..., half, :], left[..., half, :], columns, right)
        else:
            for half in _halves(target.shape[-1]):
                self.subtract_product(target[..., half], left, columns, right[..., half])

    def span(self, start: int, stop: int) -> slice:
        """The cells of these columns; `start` begins a cell."""
        return slice(start // self.cell_entries, -(-stop // self.cell_entries))

    def zeros(self, height: int, width: int) -> Array:
        return _spaced(np.zeros, height, self.span(0, width).stop, self.dtype)

    def encode(self, stored: Array) -> Array:
        """A storage's array as cells, to be read only."""
        return stored if stored.strides[1] == stored.itemsize else stored.copy()

    def decode(self, cells: Array) -> Array:
        return cells

    def copy_of(self, stored: Array) -> Array:
        """A storage's array as cells to work in."""
        cells = _spaced(np.empty, stored.shape[0], stored.shape[1], self.dtype)
        cells[...] = stored
        return cells

    def take_columns(self, cells: Array, columns: Array) -> Array:
        chosen = compact(columns)
        return cells[..., chosen].copy() if isinstance(chosen, slice) else cells.take(chosen, -1)

    def put_columns(self, cells: Array, columns: Array, values: Array) -> None:
        cells[..., compact(columns)] = values

    def clear_columns(self, cells: Array, columns: Array) -> None:
        if isinstance(chosen := compact(columns), slice):
            cells[..., chosen] = 0
        else:
            kept = np.ones(cells.shape[-1], self.dtype)
            kept[columns] = 0
            cells *= kept

    def set_ones(self, cells: Array, rows: Array, columns: Array) -> None:
        """Put 1 at coordinates that hold 0."""
        cells[rows, columns] = 1

    def split_triangles(self, cells: Array) -> tuple[Array, Array]:
        """What lies below the diagonal, and the rest."""
        return np.tril(cells, -1), np.triu(cells)


def _spaced(allocate: Callable[..., Array], height: int, width: int, dtype: np.dtype[Any]) -> Array:
    """An array whose long rows start an odd number of cache lines apart.

    Rows a power of two apart would share the same few cache sets when a column is walked.
    """
    require_dense_fits((height, width), dtype.itemsize)
    row_bytes = width * dtype.itemsize
    if dtype.hasobject or row_bytes < 4 * _CACHE_LINE or height < 64:
        return allocate((height, width), dtype)
    stride = (-(-row_bytes // _CACHE_LINE) | 1) * _CACHE_LINE
    memory = allocate(height * stride + _CACHE_LINE, np.uint8)
    start = -memory.__array_interface__["data"][0] % _CACHE_LINE
    return memory[start : start + height * stride].view(dtype).reshape(height, -1)[:, :width]


def _halves(length: int) -> tuple[slice, slice]:
    middle = length // 2 if length < 256 else length // 128 * 64
    return slice(0, middle), slice(middle, length)
