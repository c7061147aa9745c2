"""rref, ref and lu."""

from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from rowreduce.core.fields.integers import require_field
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix
from rowreduce.core.results import LU, Echelon
from rowreduce.core.storage.base import ALL, Block, Storage, side_by_side
from rowreduce.engines.base import Elimination, Form
from rowreduce.engines.choose import eliminate, factorize, small_echelon, worksheet
from rowreduce.engines.textbook import Pivoting, checked_pivoting
from rowreduce.linalg.column_order import rref_in_order
from rowreduce.linalg.inputs import pivot_width, read_matrix
from rowreduce.linalg.rounded import warn_if_rounded
from rowreduce.linalg.solving import Solver


def rref(
    A: Any,
    *,
    transform: bool = False,
    augmented: int = 0,
    column_order: Iterable[Any] | None = None,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Echelon:
    """The reduced row echelon form. The last `augmented` columns never hold a pivot.

    `column_order` gives the positions or labels of the columns in which to seek pivots first.

    >>> R, pivots = rref([[1, 2, 3], [4, 5, 6], [7, 8, 9]])
    >>> R == [[1, 0, -1], [0, 1, 2], [0, 0, 0]], pivots
    (True, (0, 1))
    """
    is_read = type(A) is Matrix and field is None and tol is None and imaginary is None
    source = A if is_read else read_matrix(A, field, tol, imaginary)
    if column_order is not None:
        plain = partial(rref, transform=transform, augmented=augmented, tol=tol)
        return rref_in_order(plain, source, column_order, pivot_width(source, augmented))
    is_plain = (
        not (transform or source._typed_decimals) and type(augmented) is int and not augmented
    )
    if is_plain and (short := small_echelon(source)) is not None:
        return short
    elimination, carried = _eliminate_left_part(source, augmented, tol)
    operations = elimination.transform() if transform else None
    if carried is None:
        form = elimination.reduced()
    else:
        form = elimination.reduced_beside(elimination.apply(carried))
    return _echelon(source, augmented, elimination, "reduced", form, carried, operations)


def ref(
    A: Any,
    *,
    transform: bool = False,
    augmented: int = 0,
    pivoting: str | None = None,
    normalize: bool = False,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> Echelon:
    """A row echelon form: by the named `pivoting` rule exactly, or else by the quickest way.

    >>> ref("0 2 4; 2 1 0", normalize=True).matrix == [[1, "1/2", 0], [0, 1, 2]]
    True
    """
    source = read_matrix(A, field, tol, imaginary)
    if pivoting is not None:
        return _by_rule(source, augmented, checked_pivoting(pivoting), normalize, transform, tol)
    elimination, carried = _eliminate_left_part(
        source._with(source._storage.dense(), None, None), augmented, tol
    )
    field, height, rank = source.field, len(source), elimination.rank
    top = elimination.echelon_rows()
    if normalize:
        top = top.rows_divided(top.gather(np.arange(rank), elimination.pivots).rows()[0])
    form = field.assemble(elimination.matrix.shape, [Block(slice(0, rank), ALL, top)])
    if carried is not None:
        form = side_by_side(form, elimination.apply_forward(top, carried))
    operations = elimination.apply_forward(top, field.identity(height)) if transform else None
    return _echelon(source, augmented, elimination, "echelon", form, carried, operations)


def lu(
    A: Any, *, field: FieldLike = None, tol: float | None = None, imaginary: str | None = None
) -> LU:
    """A = P L U for any shape and rank; P and L are square, and U is an echelon form.

    >>> factors = lu([[0, 1], [2, 3]])
    >>> factors.p @ factors.l @ factors.u == [[0, 1], [2, 3]], factors.solve([1, 5]).x == [1, 1]
    (True, True)
    """
    source = read_matrix(A, field, tol, imaginary)
    for_solving = factorize(source._storage, tol)
    elimination = for_solving.leftmost()
    lower, upper = elimination.factors()
    field, height, rank = source.field, len(source), elimination.rank
    warn_if_rounded(source, rank)
    square, below = (height, height), np.arange(rank, height)
    permutation = field.assemble(square, ones=(elimination.row_order, np.arange(height)))
    return LU(
        Matrix(permutation, source.rows),
        Matrix(field.assemble(square, [Block(ALL, slice(0, rank), lower)], (below, below))),
        Matrix(
            field.assemble(source.shape, [Block(slice(0, rank), ALL, upper)]), None, source.columns
        ),
        Solver(source, tol, imaginary, for_solving),
        elimination.assumptions(lower, upper, form="lu"),
    )


def _eliminate_left_part(
    source: Matrix, augmented: int, tol: float | None
) -> tuple[Elimination, Storage | None]:
    storage, width = source._storage, pivot_width(source, augmented)
    if width == storage.shape[1]:
        return eliminate(storage, tol).leftmost(), None
    left, carried = storage.take(ALL, slice(0, width)), storage.take(ALL, slice(width, None))
    return eliminate(left, tol).leftmost(), carried


def _echelon(
    source: Matrix,
    augmented: int,
    elimination: Elimination,
    kind: Form,
    form: Storage,
    carried: Storage | None,
    operations: Storage | None,
) -> Echelon:
    if source._typed_decimals:
        warn_if_rounded(source._part(ALL, slice(0, elimination.matrix.shape[1])), elimination.rank)
    assumes: tuple[Any, ...] = ()
    if form.field.has_parameters:
        answers, columns = [form], [] if carried is None else [carried]
        if operations is not None:
            answers.append(operations)
            columns.append(source.field.identity(len(source)))
        assumes = elimination.assumptions(*answers, form=kind, carried=columns)
    return Echelon(
        labelled_form(source, augmented, form),
        elimination.pivot_tuple(),
        None if operations is None else Matrix(operations, None, source.rows),
        assumes,
        elimination.tol,
        elimination.gap,
        kind == "reduced",
    )


def _by_rule(
    source: Matrix,
    augmented: int,
    pivoting: Pivoting,
    normalize: bool,
    transform: bool,
    tol: float | None,
) -> Echelon:
    require_field(source.field)
    (height, columns), width = source.shape, pivot_width(source, augmented)
    storage = source._storage.dense()
    if transform:
        storage = side_by_side(storage, source.field.identity(height))
    sheet = worksheet(storage, width, tol)
    deque(sheet.forward(pivoting, normalize=normalize), maxlen=0)
    warn_if_rounded(source._part(ALL, slice(0, width)), len(sheet.pivots))
    both = sheet.snapshot()
    return Echelon(
        labelled_form(source, augmented, both.take(ALL, slice(0, columns))),
        tuple(sheet.pivots),
        Matrix(both.take(ALL, slice(columns, None)), None, source.rows) if transform else None,
        sheet.assumptions(),
        sheet.tol,
        sheet.gap,
    )


def labelled_form(source: Matrix, augmented: int, form: Storage) -> Matrix:
    """Its rows are mixtures, so only the columns keep their labels."""
    if sides := int(augmented) or source._right_hand_sides:
        return Matrix(form, None, source._columns, right_hand_sides=sides)
    return Matrix(form, None, source._columns)
