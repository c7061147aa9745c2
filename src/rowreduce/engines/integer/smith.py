"""The Smith form, by echelon forms of a matrix and of its transpose in turn.

Kannan and Bachem, "Polynomial algorithms for computing the Smith and Hermite normal forms of an
integer matrix" (1979). A pivot that is alone in its column and divides its row leaves the matrix.
The first pivot does so, or else gives way to a proper divisor in the next turn. Nearly all pivots
of a Hermite form are 1, so after one turn little is left.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rowreduce.core.fields.integers import residues
from rowreduce.core.storage.base import Array, Shape, complement
from rowreduce.core.storage.rational import integer_product, narrowed
from rowreduce.engines.integer.hermite import RowForm, form_modulo, hermite_form
from rowreduce.engines.integer.residues import coprime_part
from rowreduce.engines.integer.small import small_diagonal


class Split(NamedTuple):
    """The pivots of an echelon form that leave it, and the rows and columns that stay."""

    rows: Array
    columns: Array
    values: list[int]
    other_rows: Array
    other_columns: Array

    @classmethod
    def of(cls, form: RowForm) -> "Split":
        entries, pivots = form.rows, np.array(form.pivots, np.intp)
        values = entries[np.arange(len(pivots)), pivots]
        leaves = values == 1
        for i in np.flatnonzero(~leaves):
            leaves[i] = not (entries[:i, pivots[i]].any() or (entries[i] % values[i]).any())
        rows = np.flatnonzero(leaves)
        others = complement(rows, len(entries)), complement(pivots[rows], entries.shape[1])
        return cls(rows, pivots[rows], list(map(int, values[rows])), *others)


def invariant_factors(integers: Array, modulus: int = 0) -> list[int]:
    """Those that are not zero, over Z/modulus or for 0 over ZZ."""
    if not modulus and (found := small_diagonal(integers)) is not None:
        return divisibility_chain(found)
    diagonal: list[int] = []
    core = residues(integers, modulus) if modulus else integers
    if len(core) < core.shape[1]:  # a tall form has fewer entries beside its pivots
        core = core.T
    while core.any():
        echelon = _echelon(core, modulus, transform=False)
        split = Split.of(echelon)
        diagonal += split.values
        rows = split.other_rows[split.other_rows < len(echelon.pivots)]
        core = narrowed(echelon.rows[rows][:, split.other_columns].T)
        if not modulus and len(core) == core.shape[1] > 1:
            diagonal += _factors_of_triangle(core)
            break
    return [factor for factor in divisibility_chain(diagonal) if factor != modulus]


def smith_with_transforms(
    integers: Array, modulus: int, first: RowForm | None = None
) -> tuple[list[int], Array, Array]:
    """The factors, and the left and right transforms. `first` is a turn already taken."""
    sides = _Operations(integers.shape, modulus)
    lines = [np.arange(size) for size in integers.shape]
    places: list[list[int]] = [[], []]
    diagonal: list[int] = []
    core, own, other = integers, 0, 1
    while core.any():
        echelon, first = first or _echelon(core, modulus, transform=True), None
        assert echelon.transform is not None
        split = Split.of(echelon)
        rows, columns = lines[own], lines[other]
        sides.combine(own, rows, echelon.transform)
        beside = echelon.rows[split.rows][:, split.other_columns]
        quotients = beside // np.array(split.values, beside.dtype)[:, None]
        sides.subtract(other, columns[split.other_columns], quotients.T, columns[split.columns])
        diagonal += split.values
        places[own] += rows[split.rows].tolist()
        places[other] += columns[split.columns].tolist()
        core = echelon.rows[split.other_rows][:, split.other_columns]
        kept = [np.flatnonzero((core != 0).any(axis=axis)) for axis in (1, 0)]
        lines[own] = rows[split.other_rows][kept[0]]
        lines[other] = columns[split.other_columns][kept[1]]
        core, own, other = narrowed(core[kept[0]][:, kept[1]].T), other, own

    ascending = sorted(range(len(diagonal)), key=diagonal.__getitem__)
    diagonal = [diagonal[i] for i in ascending]
    rows, columns = (np.array(chosen, np.intp)[ascending] for chosen in places)
    for pair, a, b in _gcd_steps(diagonal):
        # With s a + t b = g:  [s t; −b/g a/g] · diag(a, b) · [1 −t b/g; 1 s a/g] = diag(g, a b/g).
        a, b = a // math.gcd(a, b), b // math.gcd(a, b)
        s = pow(a, -1, b)
        t = (1 - s * a) // b
        sides.combine(0, rows[pair], np.array([[s, t], [-b, a]], object))
        sides.combine(1, columns[pair], np.array([[1, 1], [-t * b, s * a]], object))
    left, right = sides.reordered(0, rows), sides.reordered(1, columns).T
    return [factor for factor in diagonal if factor != modulus], left, right


class _Operations:
    """The left transform as side 0, and the transpose of the right one as side 1."""

    def __init__(self, shape: Shape, modulus: int) -> None:
        self._sides = [np.eye(size, dtype=np.int64) for size in shape]
        self._is_identity = [True, True]
        self._modulus = modulus

    def combine(self, side: int, rows: Array, factors: Array) -> None:
        self._put(side, rows, self._product(side, factors, rows))

    def subtract(self, side: int, rows: Array, factors: Array, others: Array) -> None:
        if factors.any():
            self._put(side, rows, self._sides[side][rows] - self._product(side, factors, others))

    def reordered(self, side: int, first: Array) -> Array:
        matrix = self._sides[side]
        reordered: Array = matrix[np.append(first, complement(first, len(matrix)))]
        return reordered

    def _product(self, side: int, factors: Array, rows: Array) -> Array:
        if not self._is_identity[side]:
            return integer_product(factors, self._sides[side][rows])
        spread = np.zeros((len(factors), len(self._sides[side])), factors.dtype)
        spread[:, rows] = factors
        return spread

    def _put(self, side: int, rows: Array, values: Array) -> None:
        values = residues(values, self._modulus) if self._modulus else narrowed(values)
        matrix = self._sides[side]
        self._sides[side] = matrix.astype(np.result_type(matrix, values), copy=False)
        self._sides[side][rows] = values
        self._is_identity[side] = False


def _echelon(integers: Array, modulus: int, *, transform: bool) -> RowForm:
    if modulus:
        return form_modulo(integers, modulus, transform, howell=False)
    return hermite_form(integers, transform)


def _factors_of_triangle(triangle: Array) -> list[int]:
    """All factors but the last are found modulo a number that is short if they are.

    Their product divides every minor det / (a diagonal entry), and so G = det / lcm(diagonal).
    Modulo a divisor M of G they show as gcd(factor, M), which is the factor itself once every
    prime of G / M divides M more often than it divides the largest of them.
    """
    diagonal = list(map(int, triangle.diagonal()))
    determinant, common = math.prod(diagonal), math.lcm(*diagonal)
    bound, count = determinant // common, len(diagonal) - 1
    modulus, factors = math.gcd(bound, common**2), [1] * count
    while modulus > 1:
        factors = (invariant_factors(triangle, modulus) + [modulus] * count)[:count]
        if coprime_part(bound // modulus, modulus // factors[-1]) == 1:
            break
        modulus = math.gcd(bound, modulus**2)
    return [*factors, determinant // math.prod(factors)]


def divisibility_chain(diagonal: list[int]) -> list[int]:
    """The invariant factors of a positive diagonal. Equal entries are merged in one pass."""
    diagonal.sort()
    if len(diagonal) < 2 or diagonal[-2] == 1:
        return diagonal
    chain: list[int] = []
    for entry, times in Counter(diagonal).items():
        if chain and entry % chain[-1]:
            # For each prime, this merges two ascending lists of exponents.
            merged = zip([1] * times + chain, chain + [0] * times, strict=True)
            chain = [math.lcm(low, math.gcd(entry, high)) for low, high in merged]
        else:
            chain += [entry] * times
    return chain


def _gcd_steps(diagonal: list[int]) -> Iterator[tuple[list[int], int, int]]:
    """Replace pairs by their gcd and lcm until each entry divides the next; yield each pair."""
    for i in range(1, len(diagonal)):
        j = i
        # The entries before i are a chain, and the new one sinks into it.
        while j and diagonal[j] % diagonal[j - 1]:
            a, b = diagonal[j - 1], diagonal[j]
            yield [j - 1, j], a, b
            diagonal[j - 1], diagonal[j] = math.gcd(a, b), math.lcm(a, b)
            j -= 1
