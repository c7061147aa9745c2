"""Small float matrices of full rank beyond any doubt. The rank rule decides all others."""

from functools import partial
from typing import Any

from rowreduce.core.storage.base import Storage
from rowreduce.core.storage.floating import FloatStorage
from rowreduce.engines.base import Elimination, Outcome
from rowreduce.engines.small.base import (
    DETERMINANT,
    RANK,
    REDUCED,
    SOLUTION,
    Eliminate,
    SmallElimination,
)
from rowreduce.support.machine import native
from rowreduce.support.notify import collecting_warnings


class SmallFloat(SmallElimination):
    matrix: FloatStorage
    _decision: tuple[float, float] | None = None

    def _run(self, job: int, sides: Any = None) -> Any:
        found = self._found(job, sides)
        if found is None:
            return None
        if job <= DETERMINANT:
            return len(found[1]) if job == RANK else found[0].item()
        return FloatStorage(self.field, found[0], self.matrix.epsilon)

    def _found(self, job: int, sides: Any = None) -> Any:
        right = None if sides is None else sides.array
        found = native.eliminate_floats(job, self.matrix.epsilon, self.matrix.array, right)
        if found is not None:
            self._pivots = found[1]
            if job == REDUCED:
                self._decision = found[2:4]
        return found

    def solve(self, columns: Storage, eliminate: Eliminate) -> Outcome:
        sides: Any = columns.dense()
        found = self._found(SOLUTION, sides)
        if found is None:
            return self.general.solve(columns, eliminate)
        x, rank = found[0], len(found[1])
        epsilon = max(self.matrix.epsilon, sides.epsilon)
        values = FloatStorage(self.field, x if rank == len(x) else x[:rank], epsilon)
        return Outcome(values, None, (), found[4], partial(self._condition, sides, eliminate))

    def _condition(self, sides: Storage, eliminate: Eliminate) -> Any:
        with collecting_warnings():  # the answer has been given
            condition = self.general.solve(sides, eliminate).condition
        return condition() if callable(condition) else condition

    def leftmost(self) -> Elimination:
        general = self._eliminate_generally
        return SmallFloat(self.matrix, lambda matrix: general(matrix).leftmost())

    @property
    def tol(self) -> float | None:  # type: ignore[override]
        return self._decided()[0]

    @property
    def gap(self) -> float | None:  # type: ignore[override]
        return self._decided()[1]

    def _decided(self) -> tuple[float | None, float | None]:
        if self._decision is None:
            self._found(REDUCED)
        return self._decision or (self.general.tol, self.general.gap)
