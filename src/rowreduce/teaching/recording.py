"""A worksheet's operations, written down as Steps."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rowreduce.core.fields.base import Ring
from rowreduce.core.matrix import Matrix
from rowreduce.core.steps import Step, Steps
from rowreduce.core.storage.base import Element
from rowreduce.engines.textbook import Operation, Pivoting, Worksheet


class Plan(NamedTuple):
    """How a row reduction is to be done."""

    blank: Steps
    """With no operations yet."""
    width: int
    rule: Pivoting
    order: str
    normalize: bool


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

    def filled_in(self, blank: Steps) -> Steps:
        """`blank` with the work so far."""
        return replace(
            blank,
            start=self._start,
            assumes=self._sheet.assumptions(),
            _steps=tuple(self.steps),
            _pivots=tuple(self._sheet.pivots),
        )


def usual_reason(operation: Operation, rule: Pivoting) -> str:
    if operation.kind == "scale":
        return "make the pivot 1"
    if operation.kind == "add":
        side = "above" if operation.row < operation.pivot[0] else "below"
        return f"clear the entry {side} the pivot"
    kinds = {"partial": "the largest", "simple": "the simplest"}
    return f"bring up {kinds.get(rule, 'the first')} non-zero entry as the pivot"


def _matrix_like(start: Matrix, field: Ring, rows: list[list[Element]]) -> Matrix:
    """Its rows are mixtures, so only the columns keep their labels."""
    return start._with(field.store(rows, start.shape), None, start.columns)
