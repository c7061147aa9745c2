"""Entries with parameters, radicals or functions, kept as SymPy expressions."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from rowreduce.core.fields.base import Field, Scalar, as_fraction
from rowreduce.core.storage.array import ArrayStorage
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage


class SymbolicField(Field):
    name = "symbolic"
    zero = sympy.Integer(0)
    one = sympy.Integer(1)

    def element(self, value: Scalar) -> Element:
        if isinstance(value, complex):
            return self.element(value.real) + sympy.I * self.element(value.imag)
        if isinstance(value, int | float | Fraction):
            return sympy.Rational(*as_fraction(value, self).as_integer_ratio())
        return value

    def to_python(self, element: Element) -> Scalar:
        return element

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        return ArrayStorage.of_elements(self, rows, shape)

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return ArrayStorage.of_elements(self, [], (0, 0)).assembled(shape, blocks, ones)

    def multiply(self, left: Element, right: Element) -> Element:
        return sympy.cancel(left * right)

    def divide(self, above: Element, below: Element) -> Element:
        return sympy.cancel(above / below)

    def add_multiple(
        self, row: Sequence[Element], factor: Element, other: Sequence[Element]
    ) -> list[Element]:
        return [sympy.cancel(entry) for entry in super().add_multiple(row, factor, other)]

    def __reduce__(self) -> str:
        return "SYMBOLIC"


SYMBOLIC = SymbolicField()
