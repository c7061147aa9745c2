"""ZZ and Z/n, the rings that are not fields. Users see their elements as integers."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from itertools import chain
from typing import Self, cast

import numpy as np
from flint import fmpz

from rowreduce.core.fields.base import Residues, Ring, Scalar, as_fraction, integers_if_whole
from rowreduce.core.fields.finite import brief
from rowreduce.core.storage.array import NumberStorage, object_array
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.storage.rational import integer_product, largest_size, narrowed
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits

_RING_FUNCTIONS = (
    "use hermite for an echelon form, smith for a diagonal one, and solve for a system"
)


def plain_integers(integers: Array) -> Array:
    """int64 if it will do, else `int` objects in place of any `fmpz`."""
    words = narrowed(integers)
    return object_array(map(int, words.flat), words.shape) if words.dtype.hasobject else words


def residues(integers: Array, modulus: int) -> Array:
    """Each entry in 0..modulus − 1, or as it is for the modulus 0."""
    if modulus:
        integers = (integers if modulus < 2**62 else integers.astype(object)) % modulus
    return plain_integers(integers)


class IntegerStorage(NumberStorage):
    """Python integers, or int64 if every entry is below 2^62 in size."""

    field: IntegerQuotient

    def _reduced(self, integers: Array) -> Self:
        return self.holding(residues(integers, self.field.characteristic))

    def assembled(
        self, shape: Shape, blocks: Sequence[Block], ones: tuple[Array, Array] | None
    ) -> Self:
        blocks = [block._replace(storage=block.storage.dense()) for block in blocks]
        is_long = any(integers_of(block.storage).dtype.hasobject for block in blocks)
        blank = self.holding(np.empty((0, 0), object if is_long else np.int64))
        return NumberStorage.assembled(blank, shape, blocks, ones)

    def rows(self) -> list[list[Element]]:
        return [list(map(self.field.from_integer, row)) for row in self.tolist()]

    def negated(self) -> Self:
        return self._reduced(-self.array)

    def difference(self, other: Storage) -> Self:
        return self._reduced(self.array - integers_of(other))

    def scaled(self, factor: Element) -> Self:
        fits = (largest_size(self.array) + 1) * abs(int(factor)) < 2**62
        return self._reduced((self.array if fits else self.array.astype(object)) * int(factor))

    def product(self, other: Storage) -> Self:
        return self._reduced(integer_product(self.array, integers_of(other)))

    def to_numpy(self) -> Array:
        return NumberStorage.to_numpy(self.holding(narrowed(self.array)))


def integers_of(matrix: Storage) -> Array:
    """The entries of a matrix over ZZ or Z/n, to be read only."""
    return cast(IntegerStorage, matrix.dense()).array


class IntegerQuotient(Ring):
    """The integers modulo `characteristic`, which is 0 for the integers themselves."""

    @abstractmethod
    def from_integer(self, integer: int) -> Element: ...

    def is_unit(self, element: Element) -> bool:
        return math.gcd(int(element), self.characteristic) == 1

    def element(self, value: Scalar) -> Element:
        if type(value) is int:
            return self.from_integer(value)
        fraction = as_fraction(value, self)
        return self.divide(*map(self.from_integer, fraction.as_integer_ratio()))

    def to_python(self, element: Element) -> Scalar:
        return int(element)

    def of_integers(self, integers: Array) -> IntegerStorage:
        """The matrix of an array of int64, `int` or `fmpz`, which it may take over."""
        return IntegerStorage(self, residues(integers, self.characteristic))

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        return self.of_integers(object_array(map(int, chain.from_iterable(rows)), shape))

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return IntegerStorage(self, np.empty((0, 0), np.int64)).assembled(shape, blocks, ones)

    def from_array(self, array: Array) -> Storage:
        require_dense_fits((array.shape[0], array.shape[1]), 8)
        array = integers_if_whole(array)
        if array.dtype.kind in "biu":
            fits = np.can_cast(array.dtype, np.int64) or int(array.max(initial=0)) < 2**63
            return self.of_integers(array.astype(np.int64 if fits else object, order="C"))
        if array.dtype.hasobject and set(map(type, array.flat)) <= {int}:
            return self.of_integers(array.copy())
        return super().from_array(array)


class Integers(IntegerQuotient):
    name = "ZZ"
    zero = fmpz(0)
    one = fmpz(1)
    is_rational = True

    def converts_from(self, other: Ring) -> bool:
        return False

    def from_integer(self, integer: int) -> Element:
        return fmpz(integer)

    def divide(self, numerator: Element, denominator: Element) -> Element:
        """The exact quotient, or InputError."""
        if not denominator or numerator % denominator:
            raise InputError(
                f"{brief(int(numerator))}/{brief(int(denominator))} is not an integer, so it is "
                'not an element of ZZ; for fractions use field="QQ"'
            )
        return numerator // denominator

    def __reduce__(self) -> str:
        return "ZZ"


class ResidueRing(Residues, IntegerQuotient):
    """Z/n for a composite n. `order` and `characteristic` are n, and public beside `name`."""

    def __init__(self, modulus: int) -> None:
        super().__init__(modulus)
        self.name = f"Z/{fmpz(modulus)}"

    def element(self, value: Scalar) -> Element:
        if type(value) is not int:  # so that the message has the fraction as it was given
            fraction = as_fraction(value, self)
            self._require_unit(fraction.denominator, brief(fraction))
        return super().element(value)

    def divide(self, numerator: Element, denominator: Element) -> Element:
        """The quotient by a unit, or InputError."""
        self._require_unit(int(denominator), f"{brief(int(numerator))}/{brief(int(denominator))}")
        return numerator * self.from_integer(pow(int(denominator), -1, self.order))

    def _require_unit(self, denominator: int, fraction: str) -> None:
        if (factor := math.gcd(denominator, self.order)) != 1:
            raise InputError(
                f"{fraction} does not exist in {self}: its denominator shares the factor "
                f"{brief(factor)} with the modulus"
            )


ZZ = Integers()


def require_field(ring: Ring, what: str = "this", advice: str = _RING_FUNCTIONS) -> None:
    if not ring.is_field:
        fractions = "" if ring.characteristic else '; for fractions pass field="QQ"'
        raise InputError(f"{what} needs a field, and {ring} is only a ring: {advice}{fractions}")
