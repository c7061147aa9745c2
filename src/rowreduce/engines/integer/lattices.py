"""Lattices of full rank in Z^r, by their Hermite bases.

Most diagonal entries of such a basis are 1, and the columns of those are columns of the identity.
Only the other columns are kept, so that the work is in proportion to their number.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from flint import fmpz

from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import Array, complement
from rowreduce.core.storage.rational import integer_product, narrowed
from rowreduce.engines.integer.howell import ModularEchelon
from rowreduce.engines.integer.residues import LARGEST_WORD_MODULUS


class Lattice(NamedTuple):
    """The rows of an upper triangle T: the identity, with `columns` at `places`."""

    places: Array
    columns: Array

    @classmethod
    def whole(cls, size: int) -> Self:
        return cls(np.empty(0, np.intp), np.empty((size, 0), np.int64))

    @classmethod
    def spanned(cls, rows: Array, modulus: int) -> Self:
        """The span of these rows and of modulus · Z^r."""
        form, size = ModularEchelon(rows, modulus), rows.shape[1]
        places = complement(
            [j for j, g in zip(form.pivots, form.divisors, strict=True) if g == 1], size
        )
        columns = filled((size, len(places)), 0, np.dtype(object))
        columns[places, np.arange(len(places))] = modulus
        columns[form.pivots] = form.rows()[: len(form.pivots), places]
        return cls(places, narrowed(columns))

    @classmethod
    def of_relations(cls, numerators: Array, denominator: int) -> "Lattice":
        """The v for which v · numerators / denominator is whole.

        While the denominator is long, one random combination of the columns is imposed at a time.
        The first usually leaves a very short one.
        """
        (size, width), random = numerators.shape, np.random.default_rng(0)
        steps: list[Lattice] = []
        while True:
            numerators, denominator = in_lowest_terms(numerators, denominator)
            if denominator == 1:
                break
            is_last = denominator <= LARGEST_WORD_MODULUS or width == 1
            weights = random.integers(1, 2**10, (width, 1))
            imposed = numerators if is_last else integer_product(numerators, weights)
            # With the unknowns reversed, solutions that end at an unknown become ones that start.
            form = ModularEchelon(imposed[::-1].T, denominator)
            places = size - 1 - np.array(form.pivots[::-1], np.intp)
            step = cls(places, narrowed(form.solution_lattice()[::-1, ::-1]))
            steps.append(step)
            if is_last:
                break
            numerators = step.times(numerators).astype(object) % fmpz(denominator)
        return cls.nested(steps, size)

    @classmethod
    def nested(cls, steps: Sequence["Lattice"], size: int) -> "Lattice":
        """The span of … T₂ T₁, where each triangle is written in the rows of the product before.

        Reducing a product changes its rows, so the last triangles are multiplied first.
        """
        lattice: Lattice = cls.whole(size)
        for step in reversed(steps):
            lattice = step._sublattice(lattice)
        return lattice

    @property
    def diagonal(self) -> list[int]:
        """The entries other than 1."""
        return [int(x) for x in self.columns[self.places, np.arange(len(self.places))]]

    def part(self, rows: Array, columns: Array) -> Array:
        """These rows and columns of T; the columns ascend."""
        block = filled((len(rows), len(columns)), 0, self.columns.dtype)
        block[np.nonzero(rows[:, None] == columns)] = 1
        _, chosen, own = np.intersect1d(columns, self.places, return_indices=True)
        block[:, chosen] = self.columns[rows][:, own]
        return block

    def times(self, matrix: Array) -> Array:
        """T · matrix"""
        rest = matrix.copy()
        rest[self.places] = 0
        return narrowed(rest + integer_product(self.columns, matrix[self.places]))

    def coordinates(self, rows: Array) -> Array:
        """rows · T⁻¹, for rows that lie in the lattice."""
        others = complement(self.places, len(self.columns))
        known = integer_product(rows[:, others], self.columns[others])
        quotients = divide_by_triangle(
            narrowed(rows[:, self.places] - known), self.columns[self.places]
        )[0]
        result = rows.astype(np.result_type(rows, quotients))
        result[:, self.places] = quotients
        return narrowed(result)

    def _sublattice(self, inner: "Lattice") -> "Lattice":
        """The vectors whose coordinates in this basis lie in `inner`."""
        if not (len(self.places) and len(inner.places)):
            return self if len(self.places) else inner
        places = np.union1d(self.places, inner.places)
        product = inner.times(self.part(np.arange(len(self.columns)), places))
        triangle, diagonal = product[places], (places, np.arange(len(places)))
        product[diagonal] = 0
        reduced = divide_by_triangle(product, triangle)[1].astype(object)
        reduced[diagonal] = triangle.diagonal()
        return Lattice(places, narrowed(reduced))


def in_lowest_terms(numerators: Array, denominator: int) -> tuple[Array, int]:
    shared = fmpz(denominator)
    entries = numerators.ravel()
    for entry in entries if entries.dtype.hasobject else [int(np.gcd.reduce(entries))]:
        if shared == 1:
            break
        if entry % shared:
            shared = shared.gcd(entry)
    return exact_quotient(numerators, int(shared)), denominator // int(shared)


def exact_quotient(integers: Array, divisor: int) -> Array:
    if divisor < 2**62:
        return integers if divisor == 1 else narrowed(integers // divisor)
    return narrowed(integers.astype(object) // fmpz(divisor))


def divide_by_triangle(rows: Array, triangle: Array) -> tuple[Array, Array]:
    """Q and R with rows = Q · triangle + R, and each column of R below its diagonal entry."""
    if len(triangle) <= 1:
        return narrowed(rows // triangle.diagonal()), narrowed(rows % triangle.diagonal())
    half = len(triangle) // 2
    left = divide_by_triangle(rows[:, :half], triangle[:half, :half])
    rest = narrowed(rows[:, half:] - integer_product(left[0], triangle[:half, half:]))
    right = divide_by_triangle(rest, triangle[half:, half:])
    return np.hstack([left[0], right[0]]), np.hstack([left[1], right[1]])
