"""What a Span asks of its basis.

With the pivot columns first, the reduced basis is [ I  X ], and a row v = [ v1  v2 ] has the
remainder [ 0  v2 − v1 X ]. It is zero exactly when v is in the span.
"""

import copy
from abc import ABC, abstractmethod
from typing import Self

import numpy as np

from rowreduce.core import arithmetic
from rowreduce.core.fields.base import Ring
from rowreduce.core.storage.base import ALL, Array, Storage, complement
from rowreduce.engines.base import Elimination
from rowreduce.engines.choose import eliminate


class Basis(ABC):
    """Rows given to it have its field and length. A method that raises changes nothing."""

    def __init__(self, field: Ring, length: int) -> None:
        self.field = field
        self.length = length
        self._solver: Elimination | None = None

    @property
    @abstractmethod
    def dimension(self) -> int: ...

    @abstractmethod
    def accepted(self) -> Storage:
        """The rows that made the span grow, as they were given."""

    @abstractmethod
    def reduced(self) -> tuple[Storage, Array]:
        """The reduced row echelon form of those rows, and its pivots."""

    @abstractmethod
    def extend(self, rows: Storage) -> list[int]:
        """Accept each row that is no combination of those before it; return their positions."""

    def restore(self, rows: Storage) -> None:
        """Fill an empty basis with rows that were accepted before."""
        self.extend(rows)

    def copy(self) -> Self:
        return copy.copy(self)

    def remainders(self, rows: Storage) -> Storage:
        return cleared(rows, *self.reduced())

    def contains(self, rows: Storage) -> bool:
        return self.remainders(rows).first_nonzero() is None

    def coordinates(self, row: Storage) -> Storage | None:
        """The c with c G = row, for the accepted rows G. The pivot columns alone decide it."""
        if not self.contains(row):
            return None
        if not len(pivots := self.reduced()[1]):
            return self.field.assemble((1, 0))
        if self._solver is None or self._solver.rank != len(pivots):
            self._solver = eliminate(self.accepted().take(ALL, pivots).transposed())
        return self._solver.apply(row.take(ALL, pivots).transposed().dense()).transposed().dense()

    def intersection(self, rows: Storage) -> Storage:
        """Rows that span what the span of `rows` shares with this one.

        A combination of the rows lies here when the same combination of their remainders is zero.
        """
        free = complement(self.reduced()[1], self.length)
        relations = eliminate(self.remainders(rows).take(ALL, free).transposed()).nullspace()
        return arithmetic.product(relations, rows).simplified()


class ListedBasis(Basis):
    """The accepted rows are kept in the parts they came in, and stacked when they are read."""

    def __init__(self, field: Ring, length: int) -> None:
        super().__init__(field, length)
        self._parts: tuple[Storage, ...] = (field.assemble((0, length)),)
        self._dimension = 0

    @property
    def dimension(self) -> int:
        return self._dimension

    def accepted(self) -> Storage:
        self._parts = (arithmetic.concatenated(self._parts, 0),)
        return self._parts[0]

    def _accept(self, rows: Storage, grown: Array) -> list[int]:
        if len(grown):
            part = local(rows if len(grown) == rows.shape[0] else rows.take(grown))
            self._parts, self._dimension = (*self._parts, part), self._dimension + len(grown)
        return list(grown.tolist())


def cleared(rows: Storage, reduced: Storage, pivots: Array) -> Storage:
    """The rows, less the multiples of a reduced form that make them 0 in its pivot columns."""
    return arithmetic.difference(rows, arithmetic.product(rows.take(ALL, pivots), reduced))


def stacked(top: Storage, bottom: Storage) -> Storage:
    return arithmetic.concatenated([top, bottom], 0)


def local(matrix: Storage) -> Storage:
    return matrix.dense() if matrix.is_distributed else matrix


def row_rank_profile(rows: Storage) -> tuple[Array, Storage, Array]:
    """The rows that are no combination of earlier ones; the reduced basis, and its pivots.

    The pivot columns have the same relations among their rows, and are fewer to eliminate.
    """
    elimination = eliminate(rows)
    pivots, rank = elimination.pivots, elimination.rank
    reduced = local(elimination.reduced().take(slice(0, rank)))
    if rank == rows.shape[0]:
        return np.arange(rank), reduced, pivots
    return eliminate(rows.take(ALL, pivots).transposed()).pivots, reduced, pivots
