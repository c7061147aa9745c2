"""Gaussian and Gauss–Jordan elimination over any field, one row operation at a time."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple, TypeAlias, cast, get_args

from rowreduce.core.fields.base import Field
from rowreduce.core.storage.base import Element, Storage
from rowreduce.support.errors import InputError, UndecidableError

Pivoting: TypeAlias = Literal["first", "stable", "partial", "simple"]


def checked_pivoting(rule: str) -> Pivoting:
    for known in get_args(Pivoting):
        if rule == known:
            return known  # type: ignore[no-any-return]
    raise InputError(f"pivoting must be one of {', '.join(get_args(Pivoting))}, not {rule!r}")


def chosen_pivot(field: Field, entries: dict[int, Element], pivoting: Pivoting) -> int:
    """The row that a rule picks from the non-zero entries of a column. The first wins a tie."""
    if pivoting == "partial":
        return max(entries, key=lambda row: field.magnitude(entries[row]))
    if pivoting == "simple":
        values = list(entries.values())
        return min(entries, key=lambda row: field.pivot_cost(entries[row], values))
    return next(iter(entries))


class Operation(NamedTuple):
    """swap: `row` ↔ `other`; scale: `row` times `factor`; add: `row` + `factor` · `other`."""

    kind: Literal["swap", "scale", "add"]
    row: int
    other: int | None
    factor: Element
    pivot: tuple[int, int]
    """The place of the pivot that the operation serves."""


class Worksheet:
    """Rows under elimination. Pivots are sought in the first `width` columns only.

    The methods that eliminate are generators: each yields an operation just after doing it.
    """

    tol: float | None = None
    gap: float | None = None

    def __init__(self, matrix: Storage, width: int | None = None) -> None:
        self.field = cast(Field, matrix.field)
        self.shape = matrix.shape
        self.width = matrix.shape[1] if width is None else width
        self.rows = matrix.rows()
        self.row_order = list(range(matrix.shape[0]))
        self.pivots: list[int] = []

    def snapshot(self) -> Storage:
        return self.field.store(self.rows, self.shape)

    def assumptions(self) -> tuple[Any, ...]:
        """What must be non-zero for the operations so far to be valid."""
        return ()

    def perform(self, operation: Operation) -> Operation:
        kind, row, other, factor, _ = operation
        rows = self.rows
        if other is None:
            rows[row] = [self.field.multiply(factor, entry) for entry in rows[row]]
        elif kind == "add":
            rows[row] = self.field.add_multiple(rows[row], factor, rows[other])
        else:
            rows[row], rows[other] = rows[other], rows[row]
            self.row_order[row], self.row_order[other] = self.row_order[other], self.row_order[row]
        return operation

    def forward(self, pivoting: Pivoting, *, normalize: bool = False) -> Iterator[Operation]:
        """Forward elimination, to an echelon form."""
        for column in range(self.width):
            top = len(self.pivots)
            yield from self._swap_pivot_up(column, pivoting)
            if len(self.pivots) > top:
                if normalize:
                    yield from self._normalize(top)
                yield from self._clear(top, range(top + 1, self.shape[0]))

    def backward(self) -> Iterator[Operation]:
        """Back substitution: from an echelon form to the reduced one, last pivot first."""
        for top in reversed(range(len(self.pivots))):
            yield from self._normalize(top)
            yield from self._clear(top, range(top - 1, -1, -1))

    def gauss_jordan(self, pivoting: Pivoting) -> Iterator[Operation]:
        """To the reduced form, clearing above and below each pivot as it is found."""
        for column in range(self.width):
            top = len(self.pivots)
            yield from self._swap_pivot_up(column, pivoting)
            if len(self.pivots) > top:
                yield from self._normalize(top)
                yield from self._clear(top, range(self.shape[0]))

    def candidates(self, column: int) -> list[int]:
        """The rows without a pivot yet whose entry in this column is proved non-zero."""
        found, undecided = [], None
        for row in range(len(self.pivots), self.shape[0]):
            try:
                if not self.field.is_zero(self.rows[row][column]):
                    found.append(row)
            except UndecidableError as error:
                undecided = error
        if undecided and not found:
            raise undecided
        return found

    def has_leftover(self) -> bool:
        """Whether a row without a pivot has a non-zero entry right of the first `width`."""
        return self.snapshot().take(slice(len(self.pivots), None)).first_nonzero() is not None

    def _swap_pivot_up(
        self, column: int, pivoting: Pivoting, among: list[int] | None = None
    ) -> Iterator[Operation]:
        entries = {row: self.rows[row][column] for row in among or self.candidates(column)}
        if not entries:
            return
        chosen, top = chosen_pivot(self.field, entries, pivoting), len(self.pivots)
        self.pivots.append(column)
        # The stable rule lifts its row one place at a time, so the others keep their order.
        stops = range(chosen - 1, top - 1, -1) if pivoting == "stable" else [top] * (chosen != top)
        for stop in stops:
            yield self.perform(Operation("swap", stop, chosen, None, (top, column)))
            chosen = stop

    def _normalize(self, top: int) -> Iterator[Operation]:
        field, column = self.field, self.pivots[top]
        if self.rows[top][column] != field.one:
            factor = field.divide(field.one, self.rows[top][column])
            operation = self.perform(Operation("scale", top, None, factor, (top, column)))
            self.rows[top][column] = field.one  # so by construction, whatever the rounding
            yield operation

    def _clear(self, top: int, rows: range) -> Iterator[Operation]:
        field, column = self.field, self.pivots[top]
        for row in rows:
            if row != top and self.rows[row][column] != field.zero:
                factor = field.divide(-self.rows[row][column], self.rows[top][column])
                operation = self.perform(Operation("add", row, top, factor, (top, column)))
                self.rows[row][column] = field.zero
                yield operation
