"""The remaining extension fields, whose entries are split into planes of digits."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from rowreduce.core.kernels.base import Kernels
from rowreduce.core.kernels.compiled import ByteKernels
from rowreduce.core.storage.base import Array
from rowreduce.support.lazy import cached_property

if TYPE_CHECKING:
    from rowreduce.core.fields.finite import FiniteField

_FIRST = np.zeros(1, np.int64)


class ColumnAtATime(Kernels):
    """With no compiled panel, the recursion goes on down to single columns."""

    panel_width = triangle_size = 1

    @abstractmethod
    def one_minus_inverse(self, entry: Array) -> Array:
        """1 − 1/a, for a 1×1 matrix a."""

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        column = matrix[..., top:, left : left + 1]
        occupied = (column != 0).reshape(-1, column.shape[-2]).any(axis=0)
        chosen = top + int(occupied.argmax())
        if not occupied[chosen - top]:
            return 0
        if chosen != top:
            matrix[..., [top, chosen], :] = matrix[..., [chosen, top], :]
            row_order[[top, chosen]] = row_order[[chosen, top]]
        pivots[top] = left
        below, step = column[..., 1:, :], self.one_minus_inverse(column[..., :1, :])
        self.subtract_product(below, below.copy(), _FIRST, step)
        return 1

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        if upper:
            step = self.one_minus_inverse(rows[..., columns])
            self.subtract_product(cells, step, _FIRST, cells.copy())


class DigitKernels(ColumnAtATime):
    """GF(p^k) as k matrices over GF(p), one for each power of x.

    With A = Σ A_i x^i, digit j of A·B is [A_0 … A_k−1] times digit j of [B; x B; …; x^(k−1) B].
    """

    _MOST_EXPANDED_CELLS = 2**22

    def __init__(self, field: FiniteField, over_prime: Kernels) -> None:
        self.field = field
        self.over_prime = over_prime
        self.dtype = over_prime.dtype
        self.call_size = max(over_prime.call_size // field.degree**2, 2**8)

    @cached_property
    def _expansion(self) -> Array:
        """Row (j, i), column d: minus digit j of x^(i + d)."""
        field, degree = self.field, self.field.degree
        x = field.from_integer(field.characteristic)
        powers = [field.to_python(-(x**power)) for power in range(2 * degree - 1)]
        digits = self.encode(np.array([powers], field.dtype))[..., 0, :]
        sums = np.add.outer(np.arange(degree), np.arange(degree))
        return _stacked(digits[..., sums])

    def subtract_at_once(self, target: Array, left: Array, columns: Array, right: Array) -> None:
        degree, *planes, depth, width = right.shape
        if degree * right.size > self._MOST_EXPANDED_CELLS and width > 1:
            for half in (slice(0, width // 2), slice(width // 2, width)):
                self.subtract_at_once(target[..., half], left, columns, right[..., half])
            return
        multiples = np.zeros((*planes, degree * degree, depth * width), self.dtype)
        digits = _stacked(right).reshape(*planes, degree, -1)
        self.over_prime.subtract_product(multiples, self._expansion, np.arange(degree), digits)
        factors = np.concatenate(list(self.take_columns(left, columns)), axis=-1)
        every_column = np.arange(degree * depth)
        multiples = multiples.reshape(*planes, degree, -1, width)
        for j, digit in enumerate(target):
            self.over_prime.subtract_product(digit, factors, every_column, multiples[..., j, :, :])

    def one_minus_inverse(self, entry: Array) -> Array:
        field = self.field
        step = field.one - field.one / field.from_integer(int(self.decode(entry)[0, 0]))
        return self.encode(np.array([[field.to_python(step)]], field.dtype))

    def negated(self, cells: Array) -> Array:
        return np.stack([self.over_prime.negated(digit) for digit in cells])

    def zeros(self, height: int, width: int) -> Array:
        degree = self.field.degree
        tall = self.over_prime.zeros(degree * height, width)
        return tall.reshape(*tall.shape[:-2], degree, height, width).swapaxes(0, -3)

    def encode(self, stored: Array) -> Array:
        cells, prime = self.zeros(*stored.shape), self.field.characteristic
        for digit in cells:
            higher = stored // prime
            digit[...], stored = self.over_prime.encode(stored - higher * prime), higher
        return cells

    copy_of = encode

    def decode(self, cells: Array) -> Array:
        stored = np.zeros(cells.shape[-2:], self.field.dtype)
        for digit in cells[::-1]:
            stored *= self.field.characteristic
            stored += self.over_prime.decode(digit).astype(stored.dtype, copy=False)
        return stored

    def set_ones(self, cells: Array, rows: Array, columns: Array) -> None:
        self.over_prime.set_ones(cells[0], rows, columns)


class SmallDigitKernels(DigitKernels):
    """Up to 256 elements: panels and triangles are turned back into bytes, and done by tables."""

    panel_width = triangle_size = 64

    def __init__(self, field: FiniteField, over_prime: Kernels) -> None:
        super().__init__(field, over_prime)
        self._tables = ByteKernels(field)

    def factor_panel(
        self, matrix: Array, top: int, left: int, width: int, row_order: Array, pivots: Array
    ) -> int:
        rows, columns = matrix[:, top:], slice(left, left + width)
        panel, order = self.decode(rows[..., columns]), np.arange(rows.shape[1])
        rank = self._tables.factor_panel(panel, 0, 0, width, order, pivots[top:])
        pivots[top : top + rank] += left
        moved = np.flatnonzero(order != np.arange(len(order)))
        rows[:, moved], row_order[top + moved] = (
            rows[:, order[moved]],
            row_order[top + order[moved]],
        )
        rows[..., columns] = self.encode(panel)
        return rank

    def solve_triangle(self, rows: Array, columns: Array, upper: bool, cells: Array) -> None:
        every_column, inverse = np.arange(len(columns)), np.eye(len(columns), dtype=np.uint8)
        self._tables.solve_triangle(self.decode(rows[..., columns]), every_column, upper, inverse)
        given, cells[...] = cells.copy(), 0
        self.subtract_product(cells, self.negated(self.encode(inverse)), every_column, given)


def _stacked(digits: Array) -> Array:
    """The digits' matrices one above another, as cells of the prime field."""
    _, *planes, _, width = digits.shape
    return np.ascontiguousarray(digits.swapaxes(0, -3)).reshape(*planes, -1, width)
