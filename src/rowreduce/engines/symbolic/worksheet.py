"""The textbook engine on symbolic entries: it notes what each operation divides by."""

from typing import Any

from rowreduce.algebra.entry import Entry, conditions, in_one_ring
from rowreduce.core.storage.base import Storage
from rowreduce.engines.symbolic.system import poles_of
from rowreduce.engines.symbolic.working_ring import in_working_ring
from rowreduce.engines.textbook import Operation, Worksheet
from rowreduce.support.errors import UndecidableError


class SymbolicWorksheet(Worksheet):
    def __init__(self, matrix: Storage, width: int) -> None:
        super().__init__(matrix, width)
        length = matrix.shape[1]
        _, entries = in_working_ring([entry for row in self.rows for entry in row], matrix.shape)
        self.rows = [entries[i * length : (i + 1) * length] for i in range(matrix.shape[0])]
        self._defined = entries
        self._nonzero: list[Entry] = []

    def assumptions(self) -> tuple[Any, ...]:
        nonzero = self._nonzero + [self.rows[i][j] for i, j in enumerate(self.pivots)]
        ring, entries = in_one_ring(nonzero + self._defined)
        return conditions(ring, [x.numerator for x in entries[: len(nonzero)]] + poles_of(entries))

    def perform(self, operation: Operation) -> Operation:
        if operation.kind != "swap":
            (self._nonzero if operation.kind == "scale" else self._defined).append(operation.factor)
        return super().perform(operation)

    def candidates(self, column: int) -> list[int]:
        try:
            return super().candidates(column)
        except UndecidableError as error:
            raise UndecidableError(f"column {column + 1}: {error}") from None
