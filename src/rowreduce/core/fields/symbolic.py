"""Entries with parameters, radicals or functions. Users see SymPy expressions."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cmp_to_key
from typing import Any

import sympy
from flint import fmpq

from rowreduce.core.fields.base import Field, Scalar, as_fraction
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.array import ArrayStorage
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.symbolic import balls
from rowreduce.core.symbolic.entry import Entry, in_one_ring
from rowreduce.core.symbolic.polynomials import size
from rowreduce.core.symbolic.reading import read_entry
from rowreduce.core.symbolic.ring import ring_of

_RATIONALS = ring_of([])


class SymbolicField(Field):
    name = "symbolic"
    zero = Entry(_RATIONALS, _RATIONALS.zero, _RATIONALS.one)
    one = Entry(_RATIONALS, _RATIONALS.one, _RATIONALS.one)

    def element(self, value: Scalar) -> Element:
        if isinstance(value, complex):
            real, imaginary = (self.element(part).expression for part in (value.real, value.imag))
            return read_entry(real + sympy.I * imaginary)
        if isinstance(value, int | float | Fraction):
            number = fmpq(*as_fraction(value, self).as_integer_ratio())
            return Entry(_RATIONALS, _RATIONALS.one * number, _RATIONALS.one)
        return read_entry(value)

    def to_python(self, element: Element) -> Scalar:
        return element.expression

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        return SymbolicStorage.of_elements(self, rows, shape)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return SymbolicStorage.of_elements(self, [], (0, 0)).assembled(shape, blocks, ones)

    def is_zero(self, element: Element) -> bool:
        return bool(element.ring.is_zero(element.above))

    def multiply(self, left: Element, right: Element) -> Element:
        ring, (left, right) = in_one_ring([left, right])
        return Entry.of_quotient(ring, left.above * right.above, left.below * right.below)

    def divide(self, above: Element, below: Element) -> Element:
        if self.is_zero(below):
            raise ZeroDivisionError("division by a symbolic entry that is zero")
        ring, (above, below) = in_one_ring([above, below])
        return Entry.of_quotient(ring, above.above * below.below, above.below * below.above)

    def add_multiple(
        self, row: Sequence[Element], factor: Element, other: Sequence[Element]
    ) -> list[Element]:
        ring, (factor, *entries) = in_one_ring([factor, *row, *other])
        result = []
        for a, b in zip(entries[: len(row)], entries[len(row) :], strict=True):
            above, below = factor.above * b.above, factor.below * b.below
            if not above.is_zero():
                a = Entry.of_quotient(ring, a.above * below + above * a.below, a.below * below)
            result.append(a)
        return result

    def magnitude(self, element: Element) -> Any:
        """Numbers by absolute value. They outrank entries with parameters, which have none."""
        if element.variables & element.ring.varying:
            return (False, 0)
        return (True, cmp_to_key(_compare_magnitudes)(element))

    def awkwardness(self, pivot: Element, column: Sequence[Element]) -> Any:
        """Rationals as over QQ, then other numbers, then the shortest entry with parameters."""
        if not pivot.variables:
            rationals = [_rational(entry) for entry in column if not entry.variables]
            return (0, QQ.awkwardness(_rational(pivot), rationals))
        has_parameters = bool(pivot.variables & pivot.ring.varying)
        return (1 + has_parameters, size(pivot.above), size(pivot.below))

    def __reduce__(self) -> str:
        return "SYMBOLIC"


class SymbolicStorage(ArrayStorage):
    def product(self, other: Storage) -> Storage:
        """Both factors move to one ring first, so that no entry is translated twice."""
        left, right = self.array.ravel().tolist(), [x for row in other.rows() for x in row]
        _, entries = in_one_ring(left + right)
        first = ArrayStorage.of_elements(self.field, [entries[: len(left)]], self.shape)
        second = ArrayStorage.of_elements(self.field, [entries[len(left) :]], other.shape)
        return first.product(second)


def _rational(entry: Entry) -> Any:
    return entry.above.leading_coefficient() / entry.below.leading_coefficient()


def _compare_magnitudes(left: Entry, right: Entry) -> int:
    """Irrational numbers that agree to a thousand digits tie."""
    if left.variables or right.variables:
        with balls.precision(balls.PRECISIONS[-1]):
            first, second = (abs(balls.enclosure(entry.expression)) for entry in (left, right))
    else:
        first, second = abs(_rational(left)), abs(_rational(right))
    return int(first > second) - int(first < second)


SYMBOLIC = SymbolicField()
