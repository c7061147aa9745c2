"""`column_order=`: the columns are permuted, the leftmost pivots found, and the result put back."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import replace
from typing import Any

import numpy as np

from rowreduce.core.fields.integers import require_field
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import Echelon
from rowreduce.core.storage.base import ALL, Array, Block, Shape, Storage, complement
from rowreduce.engines.base import Elimination, Form, Outcome
from rowreduce.engines.choose import eliminate
from rowreduce.support.errors import InputError


def rref_in_order(
    rref: Callable[[Matrix], Echelon], source: Matrix, column_order: Iterable[Any], width: int
) -> Echelon:
    """Row i belongs to the i-th pivot found. Only the first `width` columns may hold one."""
    order = column_positions(source, column_order, width)
    form = rref(source._part(ALL, order))
    sides = form.matrix._right_hand_sides or source._right_hand_sides
    storage = form.matrix._storage.take(ALL, order.argsort())
    return replace(
        form,
        matrix=Matrix(storage, None, source.columns, right_hand_sides=sides),
        pivots=tuple(order[list(form.pivots)].tolist()),
    )


def eliminate_in_order(
    source: Matrix, column_order: Iterable[Any], tol: float | None
) -> Elimination:
    order = column_positions(source, column_order, source.shape[1])
    permuted = eliminate(source._storage.take(ALL, order), tol).leftmost()
    return _Unpermuted(source._storage, order, permuted)


def column_positions(source: Matrix, column_order: Iterable[Any], width: int) -> Array:
    """Every column: those that are named, and then the rest from the left."""
    require_field(source.field, "column_order", "reorder the columns, as in A[:, order]")
    if isinstance(column_order, str):
        column_order = column_order.replace(",", " ").split()
    if not isinstance(column_order, Iterable) or (
        isinstance(column_order, AbstractSet | Mapping) and not hasattr(column_order, "mapping")
    ):
        raise InputError(
            "column_order is a sequence of positions or labels, "
            f"not a value of type {type(column_order).__name__}"
        )
    try:
        named = source._axes[1].positions(column_order)
    except (KeyError, IndexError) as error:
        raise InputError(f"column_order: {error.args[0]}") from None
    counts = np.bincount(named, minlength=source.shape[1])
    for faulty, fault in (
        (counts[named] > 1, "appears more than once"),
        (named >= width, "is a right-hand side, which never holds a pivot"),
    ):
        if faulty.any():
            column = int(named[faulty.argmax()])
            name = source.columns[column] if source.columns else column
            raise InputError(f"column_order: column {name!r} {fault}")
    return np.concatenate([named, complement(named, source.shape[1])])


class _Unpermuted(Elimination):
    """The elimination of `matrix[:, order]`, as one of `matrix` with its pivots ascending."""

    def __init__(self, matrix: Storage, order: Array, permuted: Elimination) -> None:
        super().__init__(matrix)
        self._permuted = permuted
        self._pivots = np.sort(order[permuted.pivots])
        self._pivot_order = order[permuted.pivots].argsort()
        self._free_order = order[permuted.free].argsort()
        self._places = order.argsort()
        self.tol, self.gap = permuted.tol, permuted.gap

    @property
    def pivots(self) -> Array:
        return self._pivots

    @property
    def row_order(self) -> Array:
        rows: Array = self._permuted.row_order[self._every_row()]
        return rows

    def _every_row(self) -> Array:
        return np.concatenate([self._pivot_order, np.arange(self.rank, self.matrix.shape[0])])

    def free_part(self) -> Storage:
        return self._permuted.free_part().take(self._pivot_order, self._free_order)

    def nullspace(self) -> Storage:
        return self._permuted.nullspace().take(self._free_order, self._places)

    def apply(self, columns: Storage) -> Storage:
        return self._permuted.apply(columns).take(self._every_row())

    def solve(self, columns: Storage, eliminate: Callable[[Storage], Elimination]) -> Outcome:
        outcome = self._permuted.solve(columns, eliminate)
        if outcome.values is None:
            return outcome
        return outcome._replace(values=outcome.values.take(self._pivot_order))

    def assemble(
        self, shape: Shape, blocks: Sequence[Block] = (), ones: tuple[Array, Array] | None = None
    ) -> Storage:
        return self._permuted.assemble(shape, blocks, ones)

    def assumptions(
        self, *answers: Storage, form: Form = "reduced", carried: Sequence[Storage] = ()
    ) -> tuple[Any, ...]:
        return self._permuted.assumptions(*answers, form=form, carried=carried)
