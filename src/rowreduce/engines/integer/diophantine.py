"""Whole solutions of A x = b, from the rational ones.

Over QQ the pivot unknowns are x_P = c − X v for any free unknowns v. So the whole solutions are
given by the lattice of the (t, v) for which t c − X v is whole: those with t = 1 solve the system,
and those with t = 0 are the kernel. With t first, the lattice's Hermite basis shows both.
"""

from functools import partial
from typing import Self

import numpy as np

from rowreduce.core.convert import converted
from rowreduce.core.export import nonzero_entries
from rowreduce.core.fields.integers import ZZ, integers_of
from rowreduce.core.fields.rational import QQ
from rowreduce.core.storage.array import filled
from rowreduce.core.storage.base import ALL, Array, Block, Storage
from rowreduce.core.storage.rational import RationalStorage, integer_product, narrowed
from rowreduce.engines.choose import eliminate
from rowreduce.engines.integer import reduction
from rowreduce.engines.integer.lattices import Lattice, exact_quotient, in_lowest_terms
from rowreduce.engines.integer.over_rationals import over_one_denominator
from rowreduce.support.lazy import cached_property

_eliminate = partial(eliminate, any_pivots=True)


class DiophantineSystem:
    """A X = B over ZZ. B may have no columns."""

    def __init__(self, matrix: Storage, sides: Storage) -> None:
        self._matrix, self._sides = _over_rationals(matrix), _over_rationals(sides.dense())
        self._elimination = _eliminate(self._matrix)
        self._count = sides.shape[1]
        self._values: Storage | None = QQ.assemble((self._elimination.rank, 0))
        if self._count:
            outcome = self._elimination.solve(self._sides, _eliminate)
            self._values, self._contradiction = outcome.values, outcome.certificate
        self.free: list[int] = self._elimination.free.tolist()

    @classmethod
    def of_arrays(cls, matrix: Array, sides: Array) -> Self:
        return cls(ZZ.of_integers(matrix), ZZ.of_integers(sides))

    @property
    def is_solvable(self) -> bool:
        if self._values is None:
            return False
        return self._whole_values is not None or bool((self._lattice.places >= self._count).all())

    @property
    def count(self) -> int | None:
        return 0 if not self.is_solvable else None if self.free and self._count else 1

    def solutions(self) -> Array:
        """A row for each right-hand side."""
        if self._whole_values is None:
            rows = self._vectors(np.arange(self._count))
        else:
            rows = filled((self._count, self._matrix.shape[1]), 0, self._whole_values.dtype)
            rows[:, self._elimination.pivots] = self._whole_values.T
        if self.free and rows.any() and self._reduced_kernel is not None:
            return reduction.nearest_plane(rows, self._reduced_kernel)
        return rows

    def kernel(self) -> Array:
        """A basis of the whole x with A x = 0."""
        return self._kernel if self._reduced_kernel is None else self._reduced_kernel

    def nullspace(self) -> Storage:
        """`kernel`; a large and sparse basis over QQ that is whole already stays as it is."""
        if self._matrix.is_sparse and not self._may_be_reduced:
            basis = self._elimination.nullspace()
            if in_lowest_terms(*over_one_denominator(nonzero_entries(basis)[2]))[1] == 1:
                return converted(basis, ZZ)
        return ZZ.of_integers(self.kernel())

    def certificate(self) -> Storage:
        """One rational row y with y A whole and y B not, for a system with no solution."""
        y = self._fractional_relation() if self._contradiction is None else self._halved_relation()
        numerators, denominator = over_one_denominator(y)
        # A and B are whole, so only the fractional part of y matters.
        return RationalStorage.over(
            QQ, narrowed(numerators.astype(object) % denominator), denominator
        )

    def _halved_relation(self) -> Storage:
        """y A = 0, scaled so that an entry of y B is 1/2."""
        assert self._contradiction is not None
        left_over = nonzero_entries(self._contradiction.product(self._sides))[2].entry(0, 0)
        return self._contradiction.rows_divided([2 * left_over])

    def _fractional_relation(self) -> Storage:
        """y A = z [I X] and y B = z c, for a whole z with z X whole and z c not."""
        (numerators, denominator), elimination = self._fractions, self._elimination
        whole = Lattice.of_relations(numerators[self._count :].T, denominator)
        remainders = whole.times(numerators[: self._count].T).astype(object) % denominator
        z = whole.part(remainders.nonzero()[0][-1:], np.arange(elimination.rank))
        rows = elimination.row_order[: elimination.rank]
        square = _eliminate(self._matrix.take(rows, elimination.pivots).transposed())
        y = square.apply(RationalStorage(QQ, narrowed(z.T))).transposed()
        return QQ.assemble((1, self._matrix.shape[0]), [Block(ALL, rows, y)])

    @cached_property
    def _whole_values(self) -> Array | None:
        """c, if it is whole: then X is not needed for a solution."""
        assert self._values is not None
        numerators, denominator = over_one_denominator(self._values)
        is_whole = not (numerators.astype(object) % denominator).any()
        return exact_quotient(numerators, denominator) if is_whole else None

    @cached_property
    def _fractions(self) -> tuple[Array, int]:
        """The transpose of [c | −X]. With no rational solution, c is taken as 0."""
        free_part = self._elimination.free_part().negated()
        values = self._values or QQ.assemble((free_part.shape[0], self._count))
        numerators, denominator = over_one_denominator(values, free_part)
        return numerators.T, denominator

    @cached_property
    def _lattice(self) -> Lattice:
        return Lattice.of_relations(*self._fractions)

    def _vectors(self, rows: Array) -> Array:
        """These rows of the lattice's basis, as values of all the unknowns."""
        (numerators, denominator), lattice = self._fractions, self._lattice
        free_values = lattice.part(rows, self._count + np.arange(len(self.free)))
        own = numerators[rows] * ~np.isin(rows, lattice.places)[:, None]
        sums = own + integer_product(lattice.columns[rows], numerators[lattice.places])
        pivot_values = exact_quotient(sums, denominator)
        shape = (len(rows), self._matrix.shape[1])
        vectors = filled(shape, 0, np.result_type(free_values, pivot_values))
        vectors[:, self.free], vectors[:, self._elimination.pivots] = free_values, pivot_values
        return narrowed(vectors)

    @cached_property
    def _kernel(self) -> Array:
        if not self.free:
            return np.empty((0, self._matrix.shape[1]), np.int64)
        return self._vectors(self._count + np.arange(len(self.free)))

    @property
    def _may_be_reduced(self) -> bool:
        return reduction.is_affordable((len(self.free), self._matrix.shape[1]), 1)

    @cached_property
    def _reduced_kernel(self) -> Array | None:
        return reduction.lll(self._kernel) if self._may_be_reduced else None


def _over_rationals(matrix: Storage) -> Storage:
    if matrix.is_sparse:
        return converted(matrix, QQ)
    return RationalStorage(QQ, narrowed(integers_of(matrix)))
