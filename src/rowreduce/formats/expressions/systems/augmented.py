"""Linear forms as an augmented matrix whose columns are labelled by the unknowns."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.foreign import is_sympy
from rowreduce.formats.expressions.values import Reader
from rowreduce.support.errors import InputError

_RIGHT_HAND_LABELS = ("b", "rhs", "=")
_DENSE_ENTRIES = 2**10  # up to this size, or four times its terms, a system is stored dense


def augmented_matrix(
    rows: Sequence[dict[int, Any]], unknowns: list[Any], field: Ring | None, reader: Reader | None
) -> Matrix:
    """A row maps columns to entries. The column after the unknowns is the right-hand side."""
    if not unknowns:
        raise InputError("the equations have no unknowns")
    checked_labels(unknowns, len(unknowns), "column")
    shape = (len(rows), len(unknowns) + 1)
    values = [value for row in rows for value in row.values()]

    def place(row: int, column: int) -> str:
        part = f"coefficient of {unknowns[column]}" if column < len(unknowns) else "constant"
        return f"equation {row + 1}, {part}"

    if shape[0] * shape[1] <= max(_DENSE_ENTRIES, 4 * len(values)):
        table = [[row.get(j, 0) for j in range(shape[1])] for row in rows]
        entries = matrix_of_entries(table, shape[1], field, place, reader)
        storage = entries._storage
    else:
        i = np.repeat(np.arange(len(rows)), list(map(len, rows)))
        j = np.fromiter(chain.from_iterable(rows), np.int64, len(values))
        entries = matrix_of_entries(
            [values], len(values), field, lambda _, k: place(i[k], j[k]), reader
        )
        storage = SparseStorage.of_coordinates(shape, i, j, entries._storage)
    parameters = {name for x in filter(is_sympy, set(values)) for name in x.free_symbols}
    labels = (*unknowns, right_hand_label([*unknowns, *parameters]))
    return Matrix(storage, None, labels, right_hand_sides=1, typed_decimals=entries._typed_decimals)


def right_hand_label(names: Iterable[Any]) -> str | None:
    taken = set(map(str, names))
    return next((label for label in _RIGHT_HAND_LABELS if label not in taken), None)


def is_system(matrix: Matrix) -> bool:
    """Whether it has the labels and the bar that equations give."""
    last = matrix.columns[-1] if matrix.columns else None
    return matrix._right_hand_sides == 1 and isinstance(last, str) and last in _RIGHT_HAND_LABELS
