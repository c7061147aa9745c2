"""The part of a matrix that is shown. Entries that are left out are never read."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.storage.base import Array
from rowreduce.render.formulas import label_token
from rowreduce.render.page import Grid, Token
from rowreduce.support.limits import require_dense_fits

MOST_ON_SCREEN = 20
_FIRST, _LAST = 6, 4
_BYTES_PER_PRINTED_ENTRY = 64


def shown_places(length: int, abbreviate: bool) -> Sequence[int | None]:
    """The positions to show, with None for the run that is left out."""
    if not abbreviate or length <= MOST_ON_SCREEN:
        return range(length)
    return [*range(_FIRST), None, *range(length - _LAST, length)]


def grid_of(
    matrix: Matrix,
    abbreviate: bool,
    *,
    marked: Iterable[tuple[int, int]] = (),
    bars: Iterable[int] | None = None,
    headings: Sequence[Hashable] | None = None,
) -> Grid:
    """`bars` and `headings` take the place of the matrix's own bar and column labels."""
    height, width = matrix.shape
    rows, columns = shown_places(height, abbreviate), shown_places(width, abbreviate)
    require_dense_fits((len(rows), len(columns)), _BYTES_PER_PRINTED_ENTRY)
    entries = matrix._storage.take(_kept(rows), _kept(columns)).tolist()
    if len(columns) < width:
        entries = [[*row[:_FIRST], "...", *row[_FIRST:]] for row in entries]
    if len(rows) < height:
        entries.insert(_FIRST, ["...:" if j is None else ":" for j in columns])
    if bars is None:
        bars = [width - matrix._right_hand_sides]
    row_at = {place: i for i, place in enumerate(rows)}
    column_at = {place: j for j, place in enumerate(columns)}
    return Grid(
        entries,
        _labels(matrix.rows, rows),
        _labels(headings or matrix.columns, columns),
        frozenset(column_at.get(bar, _FIRST) for bar in bars if 0 < bar < width),
        frozenset((row_at[i], column_at[j]) for i, j in marked if i in row_at and j in column_at),
    )


def as_row(vector: Vector) -> Matrix:
    return Matrix(vector._storage, None, vector.labels)


def _kept(places: Sequence[int | None]) -> Array:
    return np.array([place for place in places if place is not None], dtype=np.intp)


def _labels(labels: Sequence[Hashable] | None, places: Sequence[int | None]) -> list[Token] | None:
    if not labels:
        return None
    return ["" if place is None else label_token(labels[place]) for place in places]
