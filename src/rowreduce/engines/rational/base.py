"""What both engines for QQ share: they clear each row's denominators and work in the integers."""

from abc import abstractmethod
from typing import NamedTuple, Self, cast

import numpy as np

from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.base import ALL, Array, Block, Element, Storage, stacked
from rowreduce.core.storage.rational import RationalStorage, largest_size, narrowed
from rowreduce.engines.base import Elimination
from rowreduce.engines.rational.bareiss import BareissForm
from rowreduce.support.lazy import cached_property

_MOST_PIVOTS_OF_A_SMALL_MATRIX = 32


class IntegerRows(NamedTuple):
    """A matrix with each row times its entry in the column `multiples`."""

    matrix: Storage
    multiples: Array
    bits: int
    """The length of the longest entry."""

    @classmethod
    def of(cls, dense: Storage) -> Self:
        integers, multiples = cast(RationalStorage, dense).integer_rows()
        return cls(RationalStorage(QQ, integers), multiples, largest_size(integers).bit_length())


class IntegerElimination(Elimination):
    def __init__(self, matrix: Storage, integers: IntegerRows) -> None:
        super().__init__(matrix)
        self.integer_matrix, self._row_multiples, self.bits = integers

    @cached_property
    def integers(self) -> Array:
        return cast(RationalStorage, self.integer_matrix.dense()).numerators

    @abstractmethod
    def solve_pivot_block(self, integers: Array) -> RationalStorage:
        """A11⁻¹ times the pivot rows of these columns, with A11 taken from `self.integers`."""

    @abstractmethod
    def integer_determinant(self) -> Element: ...

    def apply(self, columns: Storage) -> Storage:
        given = cast(RationalStorage, columns.dense())
        if not (self.rank and given.shape[1]):
            return given.take(self.row_order)
        if (self._row_multiples != 1).any():
            scaled = given.numerators * self._row_multiples
            given = RationalStorage(self.field, scaled, given.denominators)
        integers, column_multiples = given.integer_columns()
        solved = self.solve_pivot_block(narrowed(integers))
        top = solved.columns_divided(column_multiples)
        if self.rank == len(integers):
            return top
        others = self.row_order[self.rank :]
        explained = self.matrix.take(others, self.pivots).product(top)
        return stacked(top, columns.take(others).difference(explained))

    def determinant(self) -> Element:
        determinant = self.field.one * self.integer_determinant()
        for multiple in self._row_multiples.flat:
            determinant /= multiple
        return determinant

    @cached_property
    def bareiss_form(self) -> BareissForm:
        """Its rows stand in `row_order`."""
        return BareissForm(self.integers[self.row_order])  # in this order it needs no swaps

    def factors(self) -> tuple[Storage, Storage]:
        order, rank = self.row_order, self.rank
        form = self.bareiss_form
        minors = form.minors()
        multiples = self._row_multiples[order]
        lower = np.tril(form.rows[:, self.pivots]) * multiples[:rank].T
        upper = form.rows[:rank] * (np.arange(self.matrix.shape[1]) >= self.pivots[:, None])
        signs = np.where(minors < 0, -1, 1)
        minors = minors * signs
        return (
            RationalStorage(self.field, lower * signs[1:], multiples * minors[1:]),
            RationalStorage(
                self.field, upper * signs[:-1, None], multiples[:rank] * minors[:-1, None]
            ),
        )

    def echelon_rows(self) -> Storage:
        """For a large matrix the reduced form, which lifting finds far sooner than U."""
        rank = self.rank
        if rank <= _MOST_PIVOTS_OF_A_SMALL_MATRIX:
            return super().echelon_rows()
        free_part = Block(ALL, self.free, self.free_part())
        shape = (rank, self.matrix.shape[1])
        return self.assemble(shape, [free_part], (np.arange(rank), self.pivots))
