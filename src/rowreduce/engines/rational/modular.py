"""QQ by pivots found modulo a prime, a lifted solution, and a proof.

A block that is invertible modulo p is invertible over QQ, so the rank is at least the rank modulo
p. If every other column is then found to be an exact combination of earlier pivot columns, the rank
and the pivots are proved. If not, the prime was unlucky, which only finitely many are.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import cast

import numpy as np

from rowreduce.core.fields.finite import PrimeField
from rowreduce.core.storage.base import ALL, Array, Block, Element, Shape, Storage
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.engines.base import Elimination, permutation_sign
from rowreduce.engines.finite.ple import PLEElimination
from rowreduce.engines.rational.base import IntegerElimination, IntegerRows
from rowreduce.engines.rational.cancellation import SolutionStorage
from rowreduce.engines.rational.determinant import (
    determinant_by_lifting,
    determinant_of_long_entries,
    minor_bits,
)
from rowreduce.engines.rational.lifting import IntegerSystem, Lifter, NoSolution, lifting_primes
from rowreduce.support.errors import LimitError
from rowreduce.support.lazy import cached_property


class ModularElimination(IntegerElimination):
    """The sparse engine replaces the methods from `most_terms` on."""

    any_pivots = False

    def __init__(self, matrix: Storage, integers: IntegerRows) -> None:
        super().__init__(matrix, integers)
        self._primes_tried = 0
        self._free_part: Storage | None = None
        self._try_next_prime()

    @property
    def rank(self) -> int:
        return self.guess.rank if self.guess.rank == min(self.matrix.shape) else len(self.pivots)

    @cached_property
    def pivots(self) -> Array:
        while True:
            pivots, doubtful = self.guess.pivots, self.guess.free
            if len(pivots) == self.matrix.shape[0]:  # then every column depends on these
                doubtful = doubtful[:0] if self.any_pivots else doubtful[doubtful < pivots[-1]]
            with suppress(NoSolution):
                combinations = self.combinations(doubtful)
                if self.any_pivots or _uses_only_earlier(pivots, doubtful, combinations):
                    if len(doubtful) == len(self.guess.free):
                        self._free_part = combinations
                    return pivots
            self._try_next_prime()

    @property
    def row_order(self) -> Array:
        return self._proved().row_order

    def free_part(self) -> Storage:
        free = self._proved().free
        if self._free_part is None:
            self._free_part = self.combinations(free)
        return self._free_part

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return SolutionStorage.kept(super().assemble(shape, blocks, ones), blocks)

    def solve_pivot_block(self, integers: Array) -> RationalStorage:
        rows = self.row_order[: self.rank]
        return self._lifted(rows, integers[rows])

    def integer_determinant(self) -> Element:
        size = self.matrix.shape[0]
        if self.rank < size:
            return 0
        if self.bits > 2 * size:  # then lifting costs more than the primes that it saves
            return determinant_of_long_entries(self.integers, self.bits)
        order, sign = self.guess.row_order, permutation_sign(self.guess.row_order)
        lifter = Lifter(self.system(order), self.prime)
        residue = self.guess.determinant() * sign
        return sign * determinant_by_lifting(self.integers[order], lifter, residue)

    def _try_next_prime(self) -> None:
        prime = next(
            islice(lifting_primes(self.most_terms(), self.bits), self._primes_tried, None), None
        )
        if prime is None:
            raise LimitError("the entries are too long for every prime that lifting can use")
        self._primes_tried += 1
        self.prime = prime
        self.guess = self.eliminate_modulo(PrimeField(prime))
        self._inverse: Array | None = None

    def _proved(self) -> Elimination:
        _ = self.pivots
        return self.guess

    def _lifted(self, rows: Array, columns: Array) -> RationalStorage:
        system = self.system(rows)
        solution = RationalStorage(self.field, *Lifter(system, self.prime).solve(columns))
        if system.integers is None:
            return solution
        return SolutionStorage.of(solution, system.integers[: system.shape[1]])

    def most_terms(self) -> int:
        """A bound on the entries in a row of the pivot columns."""
        return min(self.matrix.shape)

    def eliminate_modulo(self, field: PrimeField) -> Elimination:
        return PLEElimination(field.of_integers(self.integers % field.order))

    def combinations(self, columns: Array) -> Storage:
        """These columns in terms of the guessed pivot columns, in every row; or NoSolution."""
        rank, rows = self.guess.rank, self.guess.row_order
        wanted = self.integer_matrix.take(ALL, columns).take(rows)
        if rank and len(columns):
            return self._lifted(rows, cast(RationalStorage, wanted.dense()).numerators)
        if wanted.first_nonzero() is not None:
            raise NoSolution
        return self.field.assemble((rank, len(columns)))

    def system(self, rows: Array) -> IntegerSystem:
        """These rows of the guessed pivot columns, the pivot rows first."""
        guess = cast(PLEElimination, self.guess)
        block = self.integers[rows][:, guess.pivots]
        size = guess.rank * self.bits if block.dtype.hasobject else minor_bits(block[: guess.rank])
        if self._inverse is None:
            self._inverse = guess.pivot_block_inverse().to_numpy()
        return IntegerSystem.dense(block, self._inverse, self.prime, size)


def _uses_only_earlier(pivots: Array, columns: Array, combinations: Storage) -> bool:
    early = int(np.searchsorted(columns, pivots[-1])) if len(pivots) else 0
    rows, places = combinations.take(ALL, slice(0, early)).nonzero()
    return bool((pivots[rows] < columns[places]).all())
