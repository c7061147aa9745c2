"""GF(p) and GF(p^k). Users see an element as an integer: its residue, or its base-p digits."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, cast

import numpy as np
from flint import fmpq, fmpz, fmpz_mod_mat, fmpz_mod_poly_ctx, fq_default_ctx, nmod_mat

from rowreduce.core.fields.base import Field, Residues, Scalar, as_fraction, integers_if_whole
from rowreduce.core.kernels import Kernels, kernels_for
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, Block, Element, Shape, Storage
from rowreduce.core.storage.bits import BitStorage
from rowreduce.core.storage.residues import FlintResidues, ResidueStorage, narrowest_type
from rowreduce.support.errors import InputError
from rowreduce.support.lazy import cached_property
from rowreduce.support.limits import require_dense_fits
from rowreduce.support.machine import native

_MOST_ENTRIES_IN_FLINT = 2**14
"""Modulo a prime past 2^64, a matrix up to this size is put in FLINT's type as it is read."""


class FiniteField(Field):
    """`order`, `characteristic`, `degree` and `modulus` are public, beside `name`."""

    modulus: tuple[int, ...] | None = None
    """Coefficients of the defining polynomial, highest power first; None for a prime field."""

    def __init__(self, characteristic: int, degree: int) -> None:
        self.characteristic = characteristic
        self.degree = degree
        self.order: int = characteristic**degree
        self.dtype = narrowest_type(self.order)

    @cached_property
    def kernels(self) -> Kernels:
        return kernels_for(self)

    @cached_property
    def small_kernels(self) -> native.SmallField:
        """For whole small matrices, if the elements fit a machine word."""
        lower_terms = [] if self.modulus is None else list(self.modulus[:0:-1])
        return native.SmallField(self.characteristic, lower_terms)

    def of_cells(self, cells: Array, width: int) -> Storage:
        """The matrix that the kernels hold in `cells`, which it takes over."""
        if self.order == 2:
            return BitStorage(self, cells, width)
        return ResidueStorage(self, self.kernels.decode(cells))

    @abstractmethod
    def from_integer(self, integer: int) -> Element: ...

    @abstractmethod
    def canonical(self, integers: Array) -> Array | None:
        """Machine integers as integers in 0..order−1, or None if some have no such reading."""

    def element(self, value: Scalar) -> Element:
        if type(value) is int:
            return self.from_integer(value)
        fraction = as_fraction(value, self)
        denominator = self.from_integer(fraction.denominator)
        if self.is_zero(denominator):
            raise InputError(
                f"{brief(fraction)} does not exist in {self}: its denominator is 0 modulo "
                f"{brief(self.characteristic)}"
            )
        return self.from_integer(fraction.numerator) / denominator

    def of_integers(self, integers: Array) -> Storage:
        """A copy of an array whose integers all lie in 0..order−1."""
        if self.order == 2:
            return BitStorage.of_parities(self, integers)
        return ResidueStorage(self, integers.astype(self.dtype, order="C"))

    def store(self, rows: Sequence[Sequence[Element]], shape: Shape) -> Storage:
        integers = object_array((self.to_python(x) for row in rows for x in row), shape)
        return self.of_integers(integers.astype(self.dtype))

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        if self.order == 2:
            return BitStorage.assembled(self, shape, blocks, ones)
        return ResidueStorage(self, np.empty((0, 0), self.dtype)).assembled(shape, blocks, ones)

    def from_array(self, array: Array) -> Storage:
        shape = (array.shape[0], array.shape[1])
        require_dense_fits(shape, 1 / 8 if self.order == 2 else self.dtype.itemsize)
        array = integers_if_whole(array)
        if array.dtype.kind in "biu":
            if self.order == 2 or self._in_range(array):
                return self.of_integers(array)
            if (canonical := self.canonical(array)) is not None:
                return self.of_integers(canonical)
        return super().from_array(array)

    def _in_range(self, integers: Array) -> bool:
        if not integers.size:
            return True
        if integers.dtype.kind != "i":
            return int(integers.max()) < self.order
        # Read as unsigned, a negative number has its top bit set: one pass checks both ends.
        unsigned = integers.view(integers.dtype.str.replace("i", "u"))
        return bool(int(unsigned.max()) < min(self.order, 2 ** (8 * integers.itemsize - 1)))


class PrimeField(Residues, FiniteField):
    def __init__(self, prime: int) -> None:
        FiniteField.__init__(self, prime, 1)
        Residues.__init__(self, prime)
        self.name = f"GF({fmpz(prime)})"

    def to_python(self, element: Element) -> Scalar:
        return int(element)

    def of_integers(self, integers: Array) -> Storage:
        stored = super().of_integers(integers)
        if self._context is None or not 0 < integers.size <= _MOST_ENTRIES_IN_FLINT:
            return stored
        kept = FlintResidues(self, self.to_flint(stored), stored.shape)
        kept.array = cast(ResidueStorage, stored).array
        return kept

    def to_flint(self, matrix: Storage) -> Any:
        if isinstance(matrix, FlintResidues):
            return matrix.flint
        entries = matrix.to_numpy().ravel().tolist()
        if self._context is None:
            return nmod_mat(*matrix.shape, entries, self.order)
        return fmpz_mod_mat(*matrix.shape, entries, self._context)

    def of_flint(self, matrix: Any) -> Storage:
        shape = matrix.nrows(), matrix.ncols()
        if self._context is None:
            entries = np.fromiter(map(int, matrix.entries()), self.dtype)
            return self.of_integers(entries.reshape(shape))
        return FlintResidues(self, matrix, shape)

    def canonical(self, integers: Array) -> Array:
        wide: Any = np.uint64 if integers.dtype.kind == "u" else np.int64
        residues: Array = integers.astype(wide if self.order < 2**63 else object) % self.order
        return residues


class ExtensionField(FiniteField):
    """Polynomials over GF(p) modulo a monic irreducible one."""

    modulus: tuple[int, ...]

    def __init__(self, prime: int, modulus: tuple[int, ...]) -> None:
        super().__init__(prime, len(modulus) - 1)
        self.modulus = modulus
        self.name = f"GF({prime}^{self.degree})"
        if modulus != default_modulus(prime, self.degree):
            self.name = self.full_name
        self._context = fq_default_ctx(modulus=fmpz_mod_poly_ctx(prime)(list(modulus[::-1])))
        self.zero = self._context.zero()
        self.one = self._context.one()

    @property
    def full_name(self) -> str:
        return f"GF({self.characteristic}^{self.degree}, modulus={_polynomial_text(self.modulus)})"

    def from_integer(self, integer: int) -> Element:
        if abs(integer) >= self.order:
            raise InputError(
                f"{brief(integer)} is not an element of {self}: its elements are written 0 to "
                f"{brief(self.order - 1)}, a polynomial's coefficients read as base-"
                f"{self.characteristic} digits"
            )
        digits, rest = [], abs(integer)
        while rest:
            rest, digit = divmod(rest, self.characteristic)
            digits.append(digit)
        element = self._context(digits)
        return -element if integer < 0 else element

    def to_python(self, element: Element) -> Scalar:
        integer = 0
        for digit in reversed(element.to_list()):
            integer = integer * self.characteristic + int(digit)
        return integer

    def canonical(self, integers: Array) -> None:
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return ExtensionField, (self.characteristic, self.modulus)


def default_modulus(prime: int, degree: int) -> tuple[int, ...]:
    """Conway's polynomial where FLINT knows it, else an irreducible one of FLINT's choosing."""
    return tuple(int(c) for c in reversed(fq_default_ctx(prime, degree).modulus().coeffs()))


def brief(number: int | Fraction) -> str:
    text = str(fmpq(*number.as_integer_ratio()))
    return text if len(text) <= 50 else f"{text[:20]}...{text[-20:]}"


def _polynomial_text(coefficients: tuple[int, ...]) -> str:
    terms = []
    for power, coefficient in reversed(list(enumerate(reversed(coefficients)))):
        if coefficient:
            factor = "" if coefficient == 1 and power else str(coefficient)
            terms.append(factor + ("" if power == 0 else "x" if power == 1 else f"x^{power}"))
    return "+".join(terms)
