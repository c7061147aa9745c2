"""A worksheet's operations, written down as Steps."""

from functools import partial

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.steps import Step
from rowreduce.core.storage.base import Element
from rowreduce.engines.textbook import Operation, Worksheet


class Recorder:
    """Keeps the sheet after each operation. Rows that did not change are shared, not copied."""

    def __init__(self, sheet: Worksheet, start: Matrix) -> None:
        self.steps: list[Step] = []
        self._sheet = sheet
        self._start = start
        self._rows = [list(row) for row in sheet.rows]

    def record(self, operation: Operation, reason: str, *, has_pivot: bool = True) -> None:
        kind, row, other, factor, pivot = operation
        field = self._sheet.field
        pairs = zip(self._rows, self._sheet.rows, strict=True)
        self._rows = [old if old == new else list(new) for old, new in pairs]
        self.steps.append(
            Step(
                kind,
                row,
                other,
                None if kind == "swap" else field.to_python(factor),
                reason,
                pivot if has_pivot else None,
                partial(_matrix_like, self._start, field, self._rows),
            )
        )


def _matrix_like(start: Matrix, field: Ring, rows: list[list[Element]]) -> Matrix:
    """Its rows are mixtures, so only the columns keep their labels."""
    return start._with(field.store(rows, start.shape), None, start.columns)
