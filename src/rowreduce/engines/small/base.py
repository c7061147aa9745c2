"""The interface of an elimination, over a kernel that does a whole job at once."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, Final, TypeAlias

import numpy as np

from rowreduce.core.storage.base import Array, Element, Storage
from rowreduce.engines.base import Elimination, Outcome
from rowreduce.support.lazy import cached_property

# The jobs of native/small/jobs.h.
RANK: Final = 0
DETERMINANT: Final = 1
REDUCED: Final = 2
NULLSPACE: Final = 3
INVERSE: Final = 4
SOLUTION: Final = 5

Eliminate: TypeAlias = Callable[[Storage], Elimination]


class SmallElimination(Elimination):
    """Nothing is done until a result is asked for, and the pivots come with it.

    The general engine answers whatever the kernel has no job for, or declines.
    """

    _pivots: tuple[int, ...] | None = None

    def __init__(self, matrix: Storage, general: Eliminate) -> None:
        self.matrix = matrix
        self.field = matrix.field
        self._eliminate_generally = general

    @abstractmethod
    def _run(self, job: int, sides: Storage | None = None) -> Any:
        """The job's result, or None if it has none or is declined. It sets `_pivots` if it can."""

    @cached_property
    def general(self) -> Elimination:
        return self._eliminate_generally(self.matrix)

    def pivot_tuple(self) -> tuple[int, ...]:
        if self._pivots is None and "general" not in self.__dict__:
            self._run(REDUCED)
        return self.general.pivot_tuple() if self._pivots is None else self._pivots

    @property
    def pivots(self) -> Array:
        return np.array(self.pivot_tuple(), np.intp)

    @property
    def rank(self) -> int:
        if self._pivots is not None:
            return len(self._pivots)
        rank: int | None = None if "general" in self.__dict__ else self._run(RANK)
        return self.general.rank if rank is None else rank

    def reduced(self) -> Storage:
        return self._run(REDUCED) or self.general.reduced()

    def free_part(self) -> Storage:
        return self.reduced().take(slice(0, self.rank), self.free)

    def nullspace(self) -> Storage:
        return self._run(NULLSPACE) or self.general.nullspace()

    def determinant(self) -> Element:
        determinant = self._run(DETERMINANT)
        return self.general.determinant() if determinant is None else determinant

    def inverse(self) -> Storage | None:
        inverse: Storage | None = self._run(INVERSE)
        if inverse is None and len(self._pivots or ()) in (0, self.matrix.shape[0]):
            return self.general.inverse()
        return inverse

    def solve(self, columns: Storage, eliminate: Eliminate) -> Outcome:
        x: Storage | None = self._run(SOLUTION, columns.dense())
        if x is None:  # a certificate takes the row operations, which the kernel does not keep
            return self.general.solve(columns, eliminate)
        return Outcome(x if self.rank == x.shape[0] else x.take(self.pivots))

    @property
    def row_order(self) -> Array:
        return self.general.row_order

    def apply(self, columns: Storage) -> Storage:
        return self.general.apply(columns)

    def transform(self) -> Storage:
        return self.general.transform()

    def left_nullspace(self) -> Storage:
        return self.general.left_nullspace()

    def factors(self) -> tuple[Storage, Storage]:
        return self.general.factors()

    def echelon_rows(self) -> Storage:
        return self.general.echelon_rows()

    def apply_forward(self, echelon_rows: Storage, columns: Storage) -> Storage:
        return self.general.apply_forward(echelon_rows, columns)
