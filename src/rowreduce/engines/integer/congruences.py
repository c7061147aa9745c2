"""Systems, determinants and inverses over Z/n, from the Howell form."""

import math

import numpy as np

from rowreduce.core.fields.integers import IntegerQuotient, integers_of
from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import Array, Storage, complement
from rowreduce.engines.integer.howell import ModularEchelon
from rowreduce.support.lazy import cached_property


class CongruenceSystem:
    """A X = B over Z/n, by the Howell form of [A | −B]. B may have no columns."""

    def __init__(self, ring: IntegerQuotient, matrix: Array, sides: Array) -> None:
        self._ring, self._width = ring, matrix.shape[1]
        self._whole = np.hstack([matrix, -sides])
        self._form = form = ModularEchelon(self._whole, ring.characteristic)
        self._rank = sum(j < self._width for j in form.pivots)
        self.is_solvable = self._rank == len(form.pivots)
        pairs = zip(form.pivots[: self._rank], form.divisors, strict=False)
        self.free: list[int] = complement([j for j, g in pairs if g == 1], self._width).tolist()
        """The unknowns that the later ones do not settle."""

    @property
    def count(self) -> int:
        """A pivot g leaves g values for its unknown, and a column without one leaves n."""
        if not self.is_solvable:
            return 0
        unbound = self._ring.characteristic ** (self._width - self._rank)
        return int(
            (unbound * math.prod(self._form.divisors)) ** (self._whole.shape[1] - self._width)
        )

    def solutions(self) -> Array:
        """A row for each right-hand side."""
        return self._vectors(np.arange(self._width, self._whole.shape[1]))

    def nullspace(self) -> Storage:
        """Generators, one for each of `free`."""
        return self._ring.of_integers(self._vectors(np.array(self.free, np.intp)))

    def certificate(self) -> Storage:
        """One row y with y A = 0 and y B ≠ 0: the combination that gives a row [0 | c]."""
        row = self._form.rows()[self._rank : self._rank + 1]
        return self._ring.of_integers(
            CongruenceSystem(self._ring, self._whole.T, row.T).solutions()
        )

    @cached_property
    def _lattice(self) -> Array:
        return self._form.solution_lattice()

    def _vectors(self, columns: Array) -> Array:
        vectors = filled((len(columns), self._width), 0, self._lattice.dtype)
        own = np.flatnonzero(columns < self._width)
        vectors[own, columns[own]] = 1
        vectors[:, self._form.pivots[: self._rank]] = self._lattice[columns, : self._rank]
        return vectors


def determinant(matrix: Storage) -> int:
    n = matrix.field.characteristic
    form = ModularEchelon(integers_of(matrix), n, howell=False)
    if len(form.pivots) < matrix.shape[0]:
        return 0
    return math.prod(form.divisors) * pow(form.scale, -1, n) % n


def inverse(matrix: Storage) -> Array | None:
    size = matrix.shape[0]
    beside = np.hstack([integers_of(matrix), np.eye(size, dtype=np.int64)])
    form = ModularEchelon(beside, matrix.field.characteristic, size, howell=False)
    return form.rows()[:, size:] if form.divisors == [1] * size else None
