"""Rationals as numerators over shared denominators; lowest terms are found only on request."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import chain
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from flint import fmpq, fmpz, fmpz_mat

from rowreduce.core.forking import blas_product
from rowreduce.core.storage.array import filled, object_array, submatrix
from rowreduce.core.storage.base import (
    ALL,
    Array,
    Block,
    Element,
    Selection,
    Shape,
    Storage,
    compact,
    grid,
)
from rowreduce.core.storage.lowest_terms import in_lowest_terms

if TYPE_CHECKING:
    from rowreduce.core.fields.base import Ring

_UNIT = np.ones((1, 1), dtype=object)
_WORD_LIMIT = 2**62
_ZERO, _ONE = Fraction(0), Fraction(1)
_SHORT = 2**512  # up to here a gcd for each entry costs little
_EXACT_IN_DOUBLE = 2**53
_WORD_PRODUCTS_IN_ONE_CALL = 2**28
_lcm = np.frompyfunc(lambda a, b: fmpz(a).lcm(b), 2, 1)


def integer_array(integers: Iterable[Any], shape: Shape) -> Array:
    """int64 if every integer is below 2^62 in size, else objects."""
    return narrowed(object_array(integers, shape))


def narrowed(integers: Array) -> Array:
    try:
        words = integers.astype(np.int64, copy=False)
    except OverflowError:
        return integers
    return words if largest_size(words) < _WORD_LIMIT else integers.astype(object)


def largest_size(integers: Array) -> int:
    if integers.size <= 64:  # quicker than starting two reductions
        return int(max(map(abs, integers.ravel().tolist()), default=0))
    return max(int(integers.max()), -int(integers.min()))


def to_flint(integers: Array) -> Any:
    return fmpz_mat(*integers.shape, integers.ravel().tolist())


def from_flint(matrix: Any) -> Array:
    return object_array(matrix.entries(), (matrix.nrows(), matrix.ncols()))


def integer_product(left: Array, right: Array) -> Array:
    sizes = largest_size(left), largest_size(right)
    if max(*sizes, sizes[0] * sizes[1] * left.shape[1]) < _EXACT_IN_DOUBLE:
        return blas_product(left.astype(float), right.astype(float)).astype(np.int64)
    # A few rows at a time, since FLINT holds the GIL and cannot be interrupted.
    words = (sizes[0].bit_length() // 64 + 2) * (sizes[1].bit_length() // 64 + 2)
    step = max(1, _WORD_PRODUCTS_IN_ONE_CALL // max(1, right.size * words))
    factor, product = to_flint(right), filled((len(left), right.shape[1]), 0, np.dtype(object))
    for top in range(0, len(left), step):
        product[top : top + step] = from_flint(to_flint(left[top : top + step]) * factor)
    return product


def _least_common_multiple(integers: Iterable[Any]) -> Any:
    return reduce(fmpz.lcm, integers, fmpz(1))


class RationalStorage(Storage):
    """Entry (i, j) is numerators[i, j] / denominators[i, j] under NumPy's broadcasting.

    Numerators are int64 below 2^62, or objects (`int` or `fmpz`). Denominators are positive
    objects: one for the matrix, one a row, one a column or one an entry.
    """

    def __init__(self, field: Ring, numerators: Array, denominators: Array = _UNIT) -> None:
        self.field = field
        self.numerators = numerators
        self.denominators = denominators if numerators.size else _UNIT
        self.shape = numerators.shape

    @classmethod
    def over(cls, field: Ring, numerators: Array, denominator: Any) -> RationalStorage:
        """Integers over one denominator of either sign."""
        if denominator < 0:
            numerators, denominator = -numerators, -denominator
        return cls(field, numerators, object_array([fmpz(denominator)], (1, 1)))

    @classmethod
    def of_elements(
        cls, field: Ring, rows: Sequence[Sequence[Element]], shape: Shape
    ) -> RationalStorage:
        entries = list(chain.from_iterable(rows))
        numerators = integer_array([entry.p for entry in entries], shape)
        denominators = [entry.q for entry in entries]
        if denominators.count(1) == len(denominators):
            return cls(field, numerators)
        return cls(field, numerators, object_array(denominators, shape))

    @classmethod
    def assembled(
        cls, field: Ring, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
    ) -> RationalStorage:
        if len(blocks) == 1 and ones is None and _fills(blocks[0], shape):
            return cast(RationalStorage, blocks[0].storage.dense())
        parts = [
            (grid(compact(rows), compact(columns)), cast(RationalStorage, storage.dense()))
            for rows, columns, storage in blocks
        ]
        words = all(not part.numerators.dtype.hasobject for _, part in parts)
        numerators = filled(shape, 0, np.dtype(np.int64 if words else object))
        integral = all(part.has_unit_denominator for _, part in parts)
        denominators = _UNIT if integral else filled(shape, 1, np.dtype(object))
        for index, part in parts:
            numerators[index] = part.numerators
            if not integral:
                denominators[index] = part.denominators
        if ones is not None:
            numerators[ones] = 1
        return cls(field, numerators, denominators)

    @property
    def has_unit_denominator(self) -> bool:
        return self.denominators.size == 1 and bool(self.denominators[0, 0] == 1)

    def integer_rows(self) -> tuple[Array, Array]:
        """Integers N and a column of positive d such that row i is N[i] / d[i]."""
        if self.denominators.shape == (self.shape[0], 1):
            return self.numerators, self.denominators
        if self.denominators.shape[1] == 1:
            # Not `repeat`: older NumPy changes its input's shape meanwhile, under other threads.
            return self.numerators, np.full((self.shape[0], 1), self.denominators, object)
        multiples = object_array(map(_least_common_multiple, self.denominators.tolist()), (-1, 1))
        numerators = narrowed(self.numerators * (multiples // self.denominators))
        return numerators, np.broadcast_to(multiples, (self.shape[0], 1))

    def integer_columns(self) -> tuple[Array, Array]:
        """Integers N and a row of positive d such that column j is N[:, j] / d[j]."""
        numerators, denominators = self.transposed().integer_rows()
        return numerators.T, denominators.T

    def columns_divided(self, divisors: Array) -> RationalStorage:
        """Each column over its entry in a row of positive integers."""
        return RationalStorage(self.field, self.numerators, self.denominators * _shared(divisors))

    def _each_denominator(self) -> Array:
        return np.broadcast_to(self.denominators, self.shape)

    def rows(self) -> list[list[Element]]:
        numerators = self.numerators.tolist()
        if self.has_unit_denominator:
            return [list(map(fmpq, row)) for row in numerators]
        pairs = zip(numerators, self._each_denominator().tolist(), strict=True)
        return [list(map(fmpq, *pair)) for pair in pairs]

    def tolist(self) -> list[list[Any]]:
        if self.has_unit_denominator:
            return [[Fraction(int(x)) for x in row] for row in self.numerators.tolist()]
        if self.denominators.size == 1 and (shared := int(self.denominators[0, 0])) < _SHORT:
            known = {0: _ZERO, shared: _ONE}  # most of a reduced form
            rows = self.numerators.tolist()
            return [
                [known[n] if n in known else Fraction(int(n), shared) for n in row] for row in rows
            ]
        places = self.nonzero()
        values = in_lowest_terms(
            self.numerators[places].tolist(), self._each_denominator()[places].tolist()
        )
        entries = filled(self.shape, Fraction(0), np.dtype(object))
        entries[places] = object_array(values, (-1,))
        return cast(list[list[Any]], entries.tolist())

    def take(self, rows: Selection = ALL, columns: Selection = ALL) -> RationalStorage:
        height, width = self.denominators.shape
        denominators = submatrix(
            self.denominators, rows if height > 1 else ALL, columns if width > 1 else ALL
        )
        return RationalStorage(self.field, submatrix(self.numerators, rows, columns), denominators)

    def transposed(self) -> RationalStorage:
        return RationalStorage(self.field, self.numerators.T, self.denominators.T)

    def negated(self) -> RationalStorage:
        return RationalStorage(self.field, -self.numerators, self.denominators)

    def nonzero(self) -> tuple[Array, Array]:
        return cast(tuple[Array, Array], self.numerators.nonzero())

    def nonzero_count(self) -> int:
        return int(np.count_nonzero(self.numerators))

    def gather(self, rows: Array, columns: Array) -> RationalStorage:
        denominators = self.denominators
        if denominators.size > 1:
            denominators = self._each_denominator()[rows, columns][None, :]
        return RationalStorage(self.field, self.numerators[rows, columns][None, :], denominators)

    def scatter(self, shape: Shape, rows: Array, columns: Array) -> RationalStorage:
        numerators = filled(shape, 0, self.numerators.dtype)
        numerators[rows, columns] = self.numerators[0]
        denominators = self.denominators
        if denominators.size > 1:
            denominators = filled(shape, 1, np.dtype(object))
            denominators[rows, columns] = self.denominators[0]
        return RationalStorage(self.field, numerators, denominators)

    def product(self, other: Storage) -> RationalStorage:
        right = cast(RationalStorage, other.dense())
        left_integers, by_row = self.integer_rows()
        right_integers, by_column = right.integer_columns()
        denominators = _shared(by_row) * _shared(by_column)
        return RationalStorage(
            self.field, integer_product(left_integers, right_integers), denominators
        )

    def difference(self, other: Storage) -> RationalStorage:
        right = cast(RationalStorage, other.dense())
        mine, theirs = self.denominators, right.denominators
        if mine.shape == theirs.shape and (mine == theirs).all():
            return RationalStorage(self.field, narrowed(self.numerators - right.numerators), mine)
        common = _lcm(mine, theirs)
        numerators = self.numerators * (common // mine) - right.numerators * (common // theirs)
        return RationalStorage(self.field, numerators, common)

    def scaled(self, factor: Element) -> RationalStorage:
        numerators, multiplier = self.numerators, int(factor.p)
        if max(1, largest_size(numerators)) * abs(multiplier) >= _WORD_LIMIT:
            numerators = numerators.astype(object)
        denominators = self.denominators if factor.q == 1 else self.denominators * factor.q
        return RationalStorage(self.field, numerators * multiplier, denominators).simplified()

    def simplified(self) -> RationalStorage:
        """A shared denominator is cancelled against the content, any other entry by entry."""
        if self.has_unit_denominator:
            return self
        if self.denominators.size > 1:
            return RationalStorage.of_elements(self.field, self.rows(), self.shape)
        common = fmpz(self.denominators[0, 0])
        for numerator in self.numerators.ravel().tolist():
            if (common := common.gcd(numerator)) == 1:
                return self
        numerators = narrowed(self.numerators.astype(object) // common)
        return RationalStorage(self.field, numerators, self.denominators // common)

    def to_numpy(self) -> Array:
        if self.has_unit_denominator:
            if not self.numerators.dtype.hasobject:
                return self.numerators.copy()
            if not (words := narrowed(self.numerators)).dtype.hasobject:
                return words
        entries = list(chain.from_iterable(self.tolist()))
        # From the end, since a reduced form begins with whole numbers.
        if all(x.denominator == 1 and abs(x.numerator) < _WORD_LIMIT for x in entries[::-1]):
            return np.array([x.numerator for x in entries], np.int64).reshape(self.shape)
        return object_array(entries, self.shape)


def _fills(block: Block, shape: Shape) -> bool:
    in_order = all(isinstance(compact(chosen), slice) for chosen in (block.rows, block.columns))
    return in_order and block.storage.shape == shape


def _shared(denominators: Array) -> Array:
    """One denominator where all are equal, so that a product does not make one an entry."""
    if denominators.size and (denominators == denominators[:1, :1]).all():
        return denominators[:1, :1]
    return denominators
