"""The one thing that every engine returns, and what follows from it for all fields.

With its rows in `row_order` and its pivot columns first, a matrix of rank r is

    [ A11  A12 ]   r rows, A11 invertible        M = [  A11⁻¹       0 ]
    [ A21  A22 ]                                     [ −A21 A11⁻¹   I ]

and M carries it to the reduced form [ I  X ; 0  0 ] with X = A11⁻¹ A12.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from rowreduce.core.storage.base import (
    ALL,
    Array,
    Block,
    Element,
    Shape,
    Storage,
    complement,
    stacked,
)
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.support.lazy import cached_property


class Outcome(NamedTuple):
    """How A X = B came out: one of `values` and `certificate` is None."""

    values: Storage | None
    """The pivot unknowns, one row each, when the free ones are 0."""
    certificate: Storage | None = None
    """One row y with y A = 0 and y B ≠ 0."""
    assumes: tuple[Any, ...] = ()
    residual: float | None = None
    condition: float | Callable[[], float] | None = None
    """An estimate, or how to find one when it is asked for."""


Form: TypeAlias = Literal["reduced", "echelon", "lu"]


class ReducedForm(ABC):
    """The pivots and X, which are all that the reduced form and the null space need."""

    tol: float | None = None
    gap: float | None = None

    def __init__(self, matrix: Storage) -> None:
        self.matrix = matrix
        self.field = matrix.field

    @property
    @abstractmethod
    def pivots(self) -> Array:
        """The pivot columns, ascending."""

    @abstractmethod
    def free_part(self) -> Storage:
        """X: each free column as a combination of the pivot columns."""

    @property
    def rank(self) -> int:
        return len(self.pivots)

    @cached_property
    def free(self) -> Array:
        return complement(self.pivots, self.matrix.shape[1])

    def pivot_tuple(self) -> tuple[int, ...]:
        return tuple(self.pivots.tolist())

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        """`Ring.assemble` for this engine's results, which may be sparse or distributed."""
        return self.field.assemble(shape, blocks, ones)

    def reduced(self) -> Storage:
        """The reduced row echelon form."""
        rank = self.rank
        free_part = Block(slice(0, rank), self.free, self.free_part())
        return self.assemble(self.matrix.shape, [free_part], (np.arange(rank), self.pivots))

    def reduced_beside(self, columns: Storage | None) -> Storage:
        """The reduced form, followed by these columns."""
        form, (height, width) = self.reduced(), self.matrix.shape
        if columns is None:
            return form
        parts = [Block(ALL, slice(0, width), form), Block(ALL, slice(width, None), columns)]
        return self.assemble((height, width + columns.shape[1]), parts)

    def nullspace(self) -> Storage:
        """One row for each free column: 1 there, and minus its combination at the pivots."""
        nullity = len(self.free)
        combinations = Block(ALL, self.pivots, self.free_part().negated().transposed())
        shape = (nullity, self.matrix.shape[1])
        return self.assemble(shape, [combinations], (np.arange(nullity), self.free))


class GivenForm(ReducedForm):
    """A reduced form whose parts are already known."""

    def __init__(self, matrix: Storage, pivots: Sequence[int], free_part: Storage) -> None:
        super().__init__(matrix)
        self._pivots, self._free_part = np.array(pivots, dtype=np.intp), free_part

    @property
    def pivots(self) -> Array:
        return self._pivots

    def free_part(self) -> Storage:
        return self._free_part

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        if self._free_part.is_sparse:
            return SparseStorage.assembled(self.field, shape, blocks, ones)
        return super().assemble(shape, blocks, ones)


class Elimination(ReducedForm):
    """A matrix, eliminated.

    An engine may put off any part of the work until it is asked for, but every method gives the
    same answer whatever was called before it.
    """

    @property
    @abstractmethod
    def row_order(self) -> Array:
        """Every row: those that hold the pivots, in the pivots' order, and then the rest."""

    @abstractmethod
    def apply(self, columns: Storage) -> Storage:
        """M times these columns, whose rows stand in the matrix's own order."""

    def leftmost(self) -> "Elimination":
        """The elimination behind the echelon forms. Floats may rest on other columns otherwise."""
        return self

    def factors(self) -> tuple[Storage, Storage]:
        """L (m×r, unit lower) and U (r×n, echelon) with L U = the rows in `row_order`."""
        raise NotImplementedError("only the engines for dense matrices keep their factors")

    def assumptions(
        self, *answers: Storage, form: Form = "reduced", carried: Sequence[Storage] = ()
    ) -> tuple[Any, ...]:
        """What must be non-zero for `form` to hold and for the answers to be defined.

        `carried` are the columns that were taken through the same row operations.
        """
        return ()

    def input_assumptions(self) -> tuple[Any, ...]:
        """What the input divides by, which is all that a determinant assumes."""
        return ()

    def rank_assumptions(self) -> tuple[Any, ...]:
        """What must be non-zero for the rank to be this."""
        return self.assumptions()

    def echelon_rows(self) -> Storage:
        """The non-zero rows of whichever echelon form is cheapest."""
        return self.factors()[1]

    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        """These columns under the row operations that lead to `echelon_rows`."""
        reduced, rank = self.apply(columns), self.rank
        top = echelon_rows.take(ALL, self.pivots).product(reduced.take(slice(0, rank)))
        return stacked(top, reduced.take(slice(rank, None)))

    def transform(self) -> Storage:
        """M itself; for an invertible matrix, the inverse."""
        height, rank = self.matrix.shape[0], self.rank
        used = np.sort(self.row_order[:rank])  # the other columns of M hold a single 1
        part = self.apply(self.assemble((height, rank), ones=(used, np.arange(rank))))
        if rank == height:
            return part
        ones = (np.arange(rank, height), self.row_order[rank:])
        return self.assemble((height, height), [Block(ALL, used, part)], ones)

    def inverse(self) -> Storage | None:
        """Of a square matrix; None if it is singular."""
        return self.transform() if self.rank == self.matrix.shape[0] else None

    def determinant(self) -> Element:
        if self.rank < self.matrix.shape[0]:
            return self.field.zero
        sign = self.field.one * permutation_sign(self.row_order)
        return math.prod(self.pivot_values(), start=sign)

    def pivot_values(self) -> list[Element]:
        return self.factors()[1].gather(np.arange(self.rank), self.pivots).rows()[0]

    def left_nullspace(self) -> Storage:
        """The rows of M past the rank."""
        return self.transform().take(slice(self.rank, None))

    def solve(self, columns: Storage, eliminate: Callable[[Storage], "Elimination"]) -> Outcome:
        """Solve for these right-hand sides; `eliminate` serves for any matrix met on the way."""
        return self._solve(columns, lambda row: self.transform_row(row, eliminate))

    def solve_by_factors(self, columns: Storage) -> Outcome:
        """`solve` with no further elimination, for when there is room to keep all of M."""
        return self._solve(columns, lambda row: self._transform.take(slice(row, row + 1)))

    @cached_property
    def _transform(self) -> Storage:
        return self.transform()

    def _solve(self, columns: Storage, transform_row: Callable[[int], Storage]) -> Outcome:
        reduced, rank = self.apply(columns), self.rank
        leftover = reduced.take(slice(rank, None)).first_nonzero()
        if leftover is None:
            values = reduced.take(slice(0, rank))
            return Outcome(values, assumes=self.assumptions(values))
        certificate = transform_row(rank + leftover[0])
        return Outcome(None, certificate, self.assumptions(certificate))

    def transform_row(self, row: int, eliminate: Callable[[Storage], "Elimination"]) -> Storage:
        """A row of M past the rank, without the other rows: M can be far larger than A."""
        involved = np.append(self.row_order[: self.rank], self.row_order[row])
        relation = eliminate(self.matrix.take(involved, self.pivots).transposed()).nullspace()
        return self.assemble((1, self.matrix.shape[0]), [Block(ALL, involved, relation)])


def leading_columns(is_nonzero: Callable[[int, int], Any], rank: int) -> Array:
    """The pivots of an echelon form."""
    pivots, column = np.empty(rank, np.intp), 0
    for row in range(rank):
        while not is_nonzero(row, column):
            column += 1
        pivots[row] = column
    return pivots


def permutation_sign(order: Array) -> int:
    places, sign = order.tolist(), 1
    for i in range(len(places)):
        while (j := places[i]) != i:
            places[i], places[j] = places[j], j
            sign = -sign
    return sign
