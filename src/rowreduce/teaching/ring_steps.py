"""Row reduction over ZZ and Z/n as it is done by hand: swaps, additions and scalings by units."""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd
from typing import Any, Literal, TypeAlias

import numpy as np

from rowreduce.core.fields.integers import IntegerQuotient
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import Echelon
from rowreduce.core.steps import Steps
from rowreduce.core.storage.base import ALL, Storage, stacked
from rowreduce.engines.integer.congruences import CongruenceSystem
from rowreduce.engines.integer.residues import generating_combination, normalizing_unit
from rowreduce.engines.textbook import Operation, Worksheet
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within
from rowreduce.teaching.recording import Recorder

Work: TypeAlias = Iterator[tuple[Operation, str]]
"""Operations, each just after it was done, with their reasons."""


class RingWorksheet(Worksheet):
    """The Howell property is kept on the first `howell_width` columns, with more rows if needed."""

    def __init__(self, matrix: Storage, width: int, howell_width: int, own_rows: int) -> None:
        super().__init__(matrix, width)
        assert isinstance(matrix.field, IntegerQuotient)
        self._ring, self._modulus = matrix.field, matrix.field.characteristic
        self._howell_width, self._own_rows = howell_width, own_rows

    def reduce(self, goal: str, order: str) -> Work:
        for column in range(self.width):
            top = len(self.pivots)
            if not any(self._column(column, top)):
                continue
            self.pivots.append(column)
            yield from self._gather_gcd(top) if self._modulus else self._euclid(top)
            if goal != "det":
                yield from self._make_canonical(top)
            yield from self._clear_below(top)
            if goal != "det" and order == "gauss-jordan":
                yield from self._reduce_above(top)
            if self._modulus and self._howell_width:
                yield from self._add_annihilated(top)
        if goal != "det" and order != "gauss-jordan":
            # From the left, since a row that is used changes the entries right of its pivot.
            for top in range(len(self.pivots)):
                yield from self._reduce_above(top)

    def _column(self, column: int, top: int) -> list[int]:
        return [int(row[column]) for row in self.rows[top:]]

    def _do(
        self,
        kind: Literal["swap", "scale", "add"],
        row: int,
        other: int | None,
        factor: int,
        top: int,
    ) -> Operation:
        pivot = (top, self.pivots[top])
        return self.perform(Operation(kind, row, other, self._ring.from_integer(factor), pivot))

    def _euclid(self, top: int) -> Work:
        """Until the pivot divides every entry below it."""
        while True:
            entries = self._column(self.pivots[top], top)
            _, least = min((abs(x), i) for i, x in enumerate(entries) if x)
            if least:
                yield self._do("swap", top, top + least, 0, top), "bring up the smallest entry"
                entries[0], entries[least] = entries[least], entries[0]
            if not any(x % entries[0] for x in entries):
                return
            for i, entry in enumerate(entries[1:], top + 1):
                if quotient := (2 * entry + entries[0]) // (2 * entries[0]):
                    reason = "leave the smallest remainders below, as in Euclid's algorithm"
                    yield self._do("add", i, top, -quotient, top), reason

    def _gather_gcd(self, top: int) -> Work:
        """An added row never takes the place of one of the matrix's own, which would be lost."""
        n, entries = self._modulus, self._column(self.pivots[top], top)
        divisor = gcd(n, *entries)
        own = entries[: self._own_rows - top] if top < self._own_rows else entries
        fitting = [(x != divisor, i) for i, x in enumerate(own) if gcd(x, n) == divisor]
        if not fitting:
            for i, weight in list(generating_combination(entries, n).items())[1:]:
                reason = f"no entry divides the others, so add row {top + i + 1} to reach their gcd"
                yield self._do("add", top, top + i, weight, top), reason
        elif best := min(fitting)[1]:
            what = "a unit" if divisor == 1 else "an entry that divides the others"
            yield self._do("swap", top, top + best, 0, top), f"bring up {what} as the pivot"

    def _make_canonical(self, top: int) -> Work:
        n, pivot = self._modulus, int(self.rows[top][self.pivots[top]])
        if pivot != (divisor := gcd(pivot, n)):
            unit = normalizing_unit(pivot, n) if n else -1
            aim = "positive" if not n else "1" if divisor == 1 else "a divisor of the modulus"
            yield self._do("scale", top, None, unit, top), f"make the pivot {aim}"

    def _clear_below(self, top: int) -> Work:
        n, (pivot, *entries) = self._modulus, self._column(self.pivots[top], top)
        unit, divisor = (normalizing_unit(pivot, n), gcd(pivot, n)) if n else (1, pivot)
        for i, entry in enumerate(entries, top + 1):
            if entry:
                factor = -entry // divisor * unit
                yield self._do("add", i, top, factor, top), "clear the column below the pivot"

    def _reduce_above(self, top: int) -> Work:
        *entries, pivot = self._column(self.pivots[top], 0)[: top + 1]
        reason = (
            "clear the column above the pivot" if pivot == 1 else "leave remainders above the pivot"
        )
        for i, entry in enumerate(entries):
            if quotient := entry // pivot:
                yield self._do("add", i, top, -quotient, top), reason

    def _add_annihilated(self, top: int) -> Work:
        """The multiple of a row that loses its pivot must be a combination of the rows below."""
        n, width = self._modulus, self._howell_width
        factor = n // int(self.rows[top][self.pivots[top]])
        rows = np.array([[int(x) for x in row[:width]] for row in self.rows[top:]], object)
        multiple = rows[:1] * factor % n
        if not multiple.any() or CongruenceSystem(self._ring, rows[1:].T, multiple.T).is_solvable:
            return
        spare = next((i for i, row in enumerate(rows, top) if not row.any()), len(self.rows))
        if spare == len(self.rows):
            self.rows.append([self._ring.zero] * self.shape[1])
            self.row_order.append(spare)
        reason = "this multiple of the pivot's row starts later, so keep it in a row of zeros"
        yield self._do("add", spare, top, factor, top), reason


def require_ring_options(source: Matrix, pivoting: str | None) -> None:
    if pivoting is not None and not source.field.is_field:
        raise InputError(
            f"pivoting rules are for fields; over {source.field} a pivot has to be the gcd of its "
            "column, so leave pivoting out"
        )


def ring_work(blank: Steps, width: int, order: str) -> tuple[Steps, Worksheet]:
    """The steps from `blank.start`, under which stand any rows of zeros that the work needs."""
    goal = "hermite" if blank.goal in ("rref", "ref") else blank.goal
    start, height = blank.start, len(blank.start)
    howell_width = {"solve": start.shape[1], "inv": 0, "det": 0}.get(goal, width)
    trial = RingWorksheet(start._storage, width, howell_width, height)
    for count, _ in enumerate(trial.reduce(goal, order), 1):
        require_within(
            "dense_bytes", 64 * count * sum(start.shape), "the record of the steps, in bytes,"
        )
    if len(trial.rows) > height:
        zeros = start.field.assemble((len(trial.rows) - height, start.shape[1]))
        start = start._with(stacked(start._storage, zeros), None, start.columns)
    sheet = RingWorksheet(start._storage, width, howell_width, height)
    recorder = Recorder(sheet, start)
    for operation, reason in sheet.reduce(goal, order):
        recorder.record(operation, reason)
    found: dict[str, Any] = {"_steps": tuple(recorder.steps), "_pivots": tuple(sheet.pivots)}
    return replace(blank, goal=goal, start=start, **found), sheet


def ring_echelon(work: Steps, source: Matrix, augmented: int, transform: bool) -> Echelon:
    """The form and the transform as they were worked, without the spare rows of zeros."""
    both = work._last_matrix._storage.take(slice(0, max(len(source), len(work._pivots))))
    own, sides = source.shape[1], int(augmented) or source._right_hand_sides
    return Echelon(
        Matrix(both.take(ALL, slice(0, own)), None, source.columns, right_hand_sides=sides),
        work._pivots,
        Matrix(both.take(ALL, slice(own, None)), None, source.rows) if transform else None,
    )
