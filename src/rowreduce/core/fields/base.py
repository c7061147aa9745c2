"""What a field provides: scalar arithmetic for the textbook engine, and storage."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from rowreduce.core.errors import InputError
from rowreduce.core.limits import require_dense_fits
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage

Scalar: TypeAlias = Any
"""A value as users hold it: `int`, `Fraction`, `float`, `complex` or a SymPy expression."""


class Field(ABC):
    """Only `name` is public. Two fields are equal when their names are."""

    name: str
    zero: Element
    one: Element
    is_exact = True

    @abstractmethod
    def element(self, value: Scalar) -> Element:
        """The element that a scalar stands for, or InputError saying why there is none."""

    @abstractmethod
    def to_python(self, element: Element) -> Scalar: ...

    @abstractmethod
    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage: ...

    @abstractmethod
    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        """A dense matrix: these disjoint blocks, 1 at the coordinates `ones`, 0 elsewhere."""

    def from_scalars(self, rows: Sequence[Sequence[Scalar]], shape: Shape) -> Storage:
        require_dense_fits(shape, 8)
        converted = []
        for i, row in enumerate(rows):
            elements: list[Element] = []
            try:
                for value in row:
                    elements.append(self.element(value))
            except InputError as error:
                raise InputError(f"row {i + 1}, column {len(elements) + 1}: {error}") from None
            converted.append(elements)
        return self.store(converted, shape)

    def from_array(self, array: Array) -> Storage:
        """A copy of a two-dimensional array of numbers. Fields add quick ways for common types."""
        if array.dtype.kind in "fc" and array.dtype.itemsize != {"f": 8, "c": 16}[array.dtype.kind]:
            # Through the shortest decimal, so that the single-precision 0.1 is still 0.1.
            array = array.astype(str).astype(float if array.dtype.kind == "f" else complex)
        return self.from_scalars(array.tolist(), (array.shape[0], array.shape[1]))

    def identity(self, size: int) -> Storage:
        diagonal = np.arange(size)
        return self.assemble((size, size), ones=(diagonal, diagonal))

    def is_zero(self, element: Element) -> bool:
        """A proved answer, or UndecidableError."""
        return bool(element == self.zero)

    def multiply(self, left: Element, right: Element) -> Element:
        return left * right

    def divide(self, above: Element, below: Element) -> Element:
        return above / below

    def add_multiple(
        self, row: Sequence[Element], factor: Element, other: Sequence[Element]
    ) -> list[Element]:
        """row + factor · other"""
        return [a + factor * b for a, b in zip(row, other, strict=True)]

    def magnitude(self, element: Element) -> Any:
        """What partial pivoting compares. The trivial absolute value serves any field."""
        return 1

    def awkwardness(self, pivot: Element, column: Sequence[Element]) -> Any:
        """What the "simple" rule minimises over the non-zero candidates in `column`."""
        return (pivot != self.one, pivot != -self.one)

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Field) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


def require_finite(value: float | complex) -> None:
    if not np.isfinite(value):
        kind = "NaN" if np.isnan(value) else "infinite"
        raise InputError(f"the entry is {kind}; every entry must be a finite number")


def as_fraction(value: Scalar, field: Field) -> Fraction:
    """The rational number that a scalar stands for; a float means its shortest decimal."""
    if isinstance(value, int | Fraction):
        return Fraction(value)
    if isinstance(value, float | complex):
        require_finite(value)
        if value.imag == 0:
            return Fraction(repr(float(value.real)))
    elif getattr(value, "is_Rational", False):
        return Fraction(int(value.p), int(value.q))
    elif getattr(value, "is_Float", False):
        return as_fraction(float(value), field)
    raise InputError(f"{value} is not a rational number, so it is not an element of {field}")
