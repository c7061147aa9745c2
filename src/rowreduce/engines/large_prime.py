"""Primes past 2^64, by whole calls to FLINT while those are brief.

FLINT does not tell which rows held the pivots, so what depends on them is left to another engine.
"""

from collections.abc import Callable
from typing import Any

from rowreduce.core.kernels.composed import LargePrimeKernels
from rowreduce.core.lazy import cached_property
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import ALL, Array, Element, Storage
from rowreduce.core.storage.residues import ResidueStorage
from rowreduce.engines.base import Elimination, leading_columns


class LargePrimeElimination(Elimination):
    def __init__(
        self, matrix: Storage, kernels: LargePrimeKernels, by_rows: Callable[[], Elimination]
    ) -> None:
        super().__init__(matrix)
        self._kernels = kernels
        self._make_by_rows = by_rows

    @cached_property
    def _by_rows(self) -> Elimination:
        return self._make_by_rows()

    @cached_property
    def _reduced(self) -> tuple[Any, int]:
        reduced, rank = self._in_flint(self.matrix).rref()
        return reduced, rank

    @cached_property
    def pivots(self) -> Array:
        reduced, rank = self._reduced
        return leading_columns(lambda i, j: reduced[i, j] != 0, rank)

    @property
    def row_order(self) -> Array:
        return self._by_rows.row_order

    def factors(self) -> tuple[Storage, Storage]:
        return self._by_rows.factors()

    def free_part(self) -> Storage:
        (reduced, rank), free = self._reduced, self.free.tolist()
        entries = (int(reduced[i, j]) for i in range(rank) for j in free)
        return ResidueStorage(self.field, object_array(entries, (rank, len(free))))

    def apply(self, columns: Storage) -> Storage:
        if not self._solves_briefly(columns.shape[1]):
            return self._by_rows.apply(columns)
        square = self._in_flint(self.matrix.take(ALL, self.pivots))
        entries = map(int, square.solve(self._in_flint(columns)).entries())
        return ResidueStorage(self.field, object_array(entries, columns.shape))

    def transform(self) -> Storage:
        if not self._solves_briefly(self.rank):
            return self._by_rows.transform()
        return self.apply(self.field.identity(self.rank))

    def determinant(self) -> Element:
        return self.field.one * int(self._in_flint(self.matrix).det())

    def _solves_briefly(self, width: int) -> bool:
        """With independent rows M is A11⁻¹, whatever their order."""
        height = self.matrix.shape[0]
        return (
            self.rank == height and width > 0 and self._kernels.is_brief(height, height + 2 * width)
        )

    def _in_flint(self, matrix: Storage) -> Any:
        return self._kernels.flint_matrix(matrix.dense().to_numpy())
