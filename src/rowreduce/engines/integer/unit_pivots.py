"""Sparse elimination on pivots of ±1, which is unimodular over ZZ and over every Z/n.

Boundary maps and incidence matrices leave only a small core for the dense methods (Dumas, Saunders
and Villard, "On efficient sparse integer matrix Smith normal form computations", 2001). The
elimination stops early if entries grow to 30 bits, and the core is then larger.
"""

from typing import NamedTuple

import numpy as np

from rowreduce.core.fields.integers import ZZ, integers_of
from rowreduce.core.storage.base import ALL, Array, Block, Storage, complement
from rowreduce.core.storage.rational import integer_product, narrowed
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.engines.integer.hermite import hermite_form, isolated
from rowreduce.engines.integer.lattices import divide_by_triangle
from rowreduce.support.limits import require_within
from rowreduce.support.machine import HAS_KERNELS, native, note_large_work
from rowreduce.support.notify import report_progress

_LEAST_ENTRIES = 2**10
_MOST_DENSITY = 0.2
_OPERATIONS_IN_ONE_CALL = 2**22
_ENTRY_BYTES = 48


def unit_pivots_pay(matrix: Storage) -> bool:
    size = matrix.shape[0] * matrix.shape[1]
    note_large_work(size * min(matrix.shape))
    if not HAS_KERNELS or size < _LEAST_ENTRIES or matrix.nonzero_count() > _MOST_DENSITY * size:
        return False
    return not _signed_values(SparseStorage.of(matrix)).dtype.hasobject


class UnitForm(NamedTuple):
    """A matrix after the elimination, with the pivot rows first, by ascending pivot."""

    rows: SparseStorage
    pivots: Array
    transform: Array | None

    @classmethod
    def of(cls, matrix: Storage, *, leftmost: bool = False, transform: bool = False) -> "UnitForm":
        """The pivots' columns are cleared. If neither option needs them, so are their rows."""
        (height, width), entries = matrix.shape, SparseStorage.of(matrix)
        values = ZZ.of_integers(_signed_values(entries))
        entries = SparseStorage(entries.shape, entries.starts, entries.columns, values)
        if transform:
            own, places = [Block(ALL, slice(0, width), entries)], np.arange(height)
            shape = (height, width + height)
            entries = SparseStorage.assembled(ZZ, shape, own, (places, width + places))
        rows, pivot_of = _eliminate(entries, width, leftmost, leftmost or transform)
        order = np.argsort(np.where(pivot_of < 0, width, pivot_of), kind="stable")
        operations = integers_of(rows.take(order, slice(width, None))) if transform else None
        return cls(rows.take(order, slice(0, width)), np.sort(pivot_of[pivot_of >= 0]), operations)

    def core(self) -> tuple[Array, Array, Array]:
        """The other rows and columns that are not zero, and the dense matrix that they make."""
        rank, starts = len(self.pivots), self.rows.starts
        rows = rank + np.flatnonzero(np.diff(starts[rank:]))
        columns = np.unique(self.rows.columns[starts[rank] :])
        return rows, columns, integers_of(self.rows.take(rows, columns))


def diagonal_and_core(matrix: Storage) -> tuple[list[int], Array]:
    """An equivalent matrix is this diagonal beside this dense block."""
    units = UnitForm.of(matrix)
    rows, columns = units.rows.nonzero()
    alone = isolated(rows, columns)
    diagonal = [1] * len(units.pivots) + abs(integers_of(units.rows.values)[0, alone]).tolist()
    return diagonal, integers_of(
        units.rows.take(np.unique(rows[~alone]), np.unique(columns[~alone]))
    )


def hermite_by_unit_pivots(
    matrix: Storage, transform: bool
) -> tuple[Storage, list[int], Array | None]:
    """The form, sparse, with its pivots and its transform.

    A row that starts with ±1 gives a row of the Hermite form, once the core's form has reduced it.
    """
    units = UnitForm.of(matrix, leftmost=True, transform=transform)
    rows, columns, dense = units.core()
    core, count = hermite_form(dense, transform), len(units.pivots)
    basis = core.rows[: len(core.pivots)]
    above = units.rows.take(slice(0, count), columns)
    touched = np.unique(above.take(ALL, np.array(core.pivots, np.intp)).nonzero()[0])
    reduced = integers_of(above.take(touched))
    quotients = divide_by_triangle(reduced[:, core.pivots], basis[:, core.pivots])[0]
    reduced = reduced - integer_product(quotients, basis)

    pivots = np.append(units.pivots, columns[core.pivots])
    place = pivots.argsort().argsort()
    untouched, others = complement(touched, count), complement(columns, matrix.shape[1])
    blocks = [
        Block(place[:count], others, units.rows.take(slice(0, count), others)),
        Block(place[untouched], columns, above.take(untouched)),
        Block(place[touched], columns, ZZ.of_integers(reduced)),
        Block(place[count:], columns, ZZ.of_integers(basis)),
    ]
    operations = units.transform
    if operations is not None and core.transform is not None:
        combined = narrowed(integer_product(core.transform, operations[rows]))
        above_rows = narrowed(
            operations[touched] - integer_product(quotients, combined[: len(basis)])
        )
        operations = operations.astype(np.result_type(operations, combined, above_rows))
        operations[rows], operations[touched] = combined, above_rows
        used = np.append(np.arange(count), rows[: len(basis)])
        operations = operations[
            np.append(used[pivots.argsort()], complement(used, len(operations)))
        ]
    form = SparseStorage.assembled(ZZ, matrix.shape, blocks, None)
    return form, sorted(pivots.tolist()), operations


def _signed_values(matrix: SparseStorage) -> Array:
    """Residues are taken about zero, where n − 1 is a unit again."""
    values, n = integers_of(matrix.values), matrix.field.characteristic
    if n:
        values = values if n < 2**62 else values.astype(object)
        values = np.where(values > n // 2, values - n, values)
    return narrowed(values)


def _eliminate(
    matrix: SparseStorage, width: int, leftmost: bool, keep_rows: bool
) -> tuple[SparseStorage, Array]:
    entries = (matrix.starts, matrix.columns, integers_of(matrix.values)[0])
    work = native.UnitElimination(*entries, matrix.shape[1], width, leftmost, keep_rows)
    while work.advance(_OPERATIONS_IN_ONE_CALL):
        require_within("dense_bytes", work.entry_count() * _ENTRY_BYTES, "the fill, in bytes,")
        report_progress("eliminating", work.pivot_count() / min(matrix.shape[0], width))
    height, count = matrix.shape[0], work.entry_count()
    starts, columns, values, pivot_of = (
        np.empty(size, np.int64) for size in (height + 1, count, count, height)
    )
    work.write(starts, columns, values, pivot_of)
    return SparseStorage(matrix.shape, starts, columns, ZZ.of_integers(values[None])), pivot_of
