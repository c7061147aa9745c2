"""What a ring or a field says of itself, its scalar arithmetic, and its storage.

Generic code asks a ring what it is, never which one it is.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_mod_ctx, nmod

from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits

Scalar: TypeAlias = Any
"""A value as users hold it: `int`, `Fraction`, `float`, `complex` or a SymPy expression."""


class Ring(ABC):
    """A commutative ring of entries. Only `name` is public; rings of one name are equal."""

    name: str
    zero: Element
    one: Element
    characteristic = 0
    is_field = False
    is_exact = True
    has_parameters = False
    """Entries may vanish for some values of their symbols, so answers have assumptions."""
    is_rational = False
    """It is QQ or a subring, so that its elements have a meaning in any other ring."""
    is_inferred = False
    """Readers choose it from the entries alone. Any other ring has to be named, and plain
    numbers beside a matrix over it are read as its elements."""

    @property
    def full_name(self) -> str:
        """A name that leaves nothing to a default, and so means the same to every release."""
        return self.name

    def converts_from(self, other: "Ring") -> bool:
        """Whether an operand over `other` is carried here without being asked."""
        return other.is_rational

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

    def divide(self, numerator: Element, denominator: Element) -> Element:
        """The denominator is a unit."""
        return numerator / denominator

    def add_multiple(
        self, row: Sequence[Element], factor: Element, other: Sequence[Element]
    ) -> list[Element]:
        """row + factor · other"""
        return [a + factor * b for a, b in zip(row, other, strict=True)]

    def conjugated(self, matrix: Storage) -> Storage:
        """The complex conjugate of each entry, which inner products need."""
        if self.is_rational or self.characteristic:
            return matrix
        rows = [[value.conjugate() for value in row] for row in matrix.tolist()]
        return self.from_scalars(rows, matrix.shape)

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ring) and self.name == other.name

    def __hash__(self) -> int:
        return hash(self.name)


class Field(Ring):
    """A ring in which any non-zero element can be a pivot."""

    is_field = True

    def magnitude(self, element: Element) -> Any:
        """What partial pivoting compares. The trivial absolute value serves any field."""
        return 1

    def pivot_cost(self, pivot: Element, column: Sequence[Element]) -> Any:
        """What the "simple" rule minimises over the non-zero candidates in `column`."""
        return (pivot != self.one, pivot != -self.one)


class Residues:
    """The scalars of the integers modulo n, which GF(p) and Z/n share."""

    def __init__(self, modulus: int) -> None:
        self.order = self.characteristic = modulus
        self._context = None if modulus < 2**64 else fmpz_mod_ctx(modulus)
        self.zero = self.from_integer(0)
        self.one = self.from_integer(1)

    def from_integer(self, integer: int) -> Element:
        return nmod(integer, self.order) if self._context is None else self._context(integer)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.order,)


def integers_if_whole(array: Array) -> Array:
    """Doubles that are all whole numbers as int64; any other array as it is."""
    if array.dtype == np.float64 and (np.abs(array) < 2.0**53).all():
        integers = array.astype(np.int64)
        return integers if (integers == array).all() else array
    return array


def require_finite(value: float | complex) -> None:
    if not np.isfinite(value):
        kind = "NaN" if np.isnan(value) else "infinite"
        raise InputError(f"the entry is {kind}; every entry must be a finite number")


def as_fraction(value: Scalar, field: Ring) -> Fraction:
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
