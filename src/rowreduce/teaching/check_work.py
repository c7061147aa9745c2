"""check_work: where a row reduction done by hand first goes wrong.

One matrix follows from another, by any number of row operations, exactly when their rows span
the same space: each new row is a combination of the old ones, and the rank has not dropped.
"""

import re
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from rowreduce.core.convert import common_field
from rowreduce.core.fields.integers import require_field
from rowreduce.core.fields.naming import FieldLike
from rowreduce.core.matrix import Matrix
from rowreduce.core.steps import Combination, Step, Steps, WorkReport
from rowreduce.core.storage.base import ALL
from rowreduce.formats.files.decoding import decoded, decompressed
from rowreduce.formats.files.reading import file_content
from rowreduce.formats.options import imaginary_unit
from rowreduce.linalg.inputs import in_field, read_matrix
from rowreduce.support.errors import InputError
from rowreduce.teaching.infer_operation import (
    Fit,
    Row,
    Tolerance,
    exact_fit,
    likeliest_fit,
    row_rank,
)
from rowreduce.teaching.operation_text import is_statement, split_statements

_ROW_NAME = re.compile(r"\bswap\b|(?<![A-Za-z])[Rr][_{0-9₀-₉]")
_LEADING_FACTOR = re.compile(r"(?:^\s?|\s\s|\t)[-−]?\s?\S+\s?$")


def check_work(
    matrices: Any,
    *,
    field: FieldLike = None,
    tol: float | None = None,
    imaginary: str | None = None,
) -> WorkReport:
    """Find the first matrix that does not follow from the one before by row operations.

    `matrices` is a sequence, or text or a Path with a blank line between matrices.

    >>> report = check_work(["1 2 3; 2 5 7", "1 2 3; 0 1 2"])
    >>> report.first_error, report.row, report.column, report.expected
    (1, 1, 2, Fraction(1, 1))
    """
    with imaginary_unit(imaginary):
        work = _read_all(matrices, field, tol)
    require_field(work[0].field, "check_work", "replay carries out row operations over it")
    tolerance = Tolerance(work[0].field, tol)
    tables = _without_noise(work, tolerance)
    report = WorkReport(tuple(work), *_form(tables[-1], work[-1], tolerance), ())
    for index, (old, new) in enumerate(pairwise(tables), 1):
        before, after = work[index - 1].shape[1], work[index].shape[1]
        if before == after:
            report = _compared(report, old, new, work[index], tolerance)
        else:
            reason = f"it has {after} columns where the one before has {before}"
            report = replace(report, reason=reason)
        if report.reason is not None:
            return replace(report, first_error=index)
    width = work[0].shape[1]
    spans_all = row_rank(tables[0], width, tolerance) == width > 0
    return replace(report, _is_blind=spans_all and len(work) > 1)


def _read_all(matrices: Any, field: FieldLike, tol: float | None) -> list[Matrix]:
    if isinstance(matrices, Path):
        matrices = file_content(matrices)
    if isinstance(matrices, bytes):
        matrices = decoded(decompressed(matrices), None)
    if isinstance(matrices, str):
        matrices = _paragraphs(matrices)
    if isinstance(matrices, Steps):
        matrices = [matrices.start, *matrices]
    if not isinstance(matrices, Iterable) or isinstance(matrices, Matrix):
        raise InputError(
            f"check_work takes a sequence of matrices, not one {type(matrices).__name__}"
        )
    work = []
    for number, data in enumerate(matrices, 1):
        try:
            work.append(read_matrix(data.matrix if isinstance(data, Step) else data, field, tol))
        except InputError as error:
            raise InputError(f"matrix {number}: {error}") from None
    if not work:
        raise InputError("there is no matrix to check")
    shared = reduce(common_field, (matrix.field for matrix in work))
    return [_in_order(in_field(matrix, shared), work[0].columns) for matrix in work]


def _in_order(matrix: Matrix, labels: Sequence[Hashable] | None) -> Matrix:
    """Columns with the same labels are the same columns, in whatever order they come."""
    own = matrix.columns
    if labels is None or own is None or own == labels or set(own) != set(labels):
        return matrix
    order = np.array([own.index(label) for label in labels])
    return matrix._with(matrix._storage.take(ALL, order), matrix.rows, tuple(labels))


def _paragraphs(text: str) -> list[str]:
    """The text of each matrix. A line of row operations separates them as a blank line does."""
    paragraphs: list[list[str]] = [[]]
    for line in text.splitlines():
        if line.lstrip().startswith(("#", "%")):
            continue
        if entries := _without_operations(line).strip():
            paragraphs[-1].append(entries)
        else:
            paragraphs.append([])
    return ["\n".join(lines) for lines in paragraphs if lines]


def _without_operations(line: str) -> str:
    """An operation starts at its first row, or at a factor before it that a wide gap sets off."""
    if row := _ROW_NAME.search(line):
        factor = _LEADING_FACTOR.search(line, 0, row.start())
        for start in (factor.start() if factor else row.start(), row.start()):
            if all(map(is_statement, split_statements(line[start:]))):
                return line[:start]
    return line


def _without_noise(work: list[Matrix], tolerance: Tolerance) -> list[list[Row]]:
    """The rows of each matrix, with 0 for a row of floats that cancelled to rounding noise."""
    tables: list[list[Row]] = [list(matrix._storage.rows()) for matrix in work]
    if tolerance.field.is_exact:
        return tables
    noise: list[Row] = []
    for old, new in pairwise(tables):
        for i, (before, row) in enumerate(zip(old, new, strict=False)):
            if row in noise or (len(before) == len(row) and _has_cancelled(row, old, i, tolerance)):
                noise.append(row)
                new[i] = [tolerance.field.zero] * len(row)
    return tables


def _has_cancelled(row: Row, old: list[Row], own: int, tolerance: Tolerance) -> bool:
    """Whether the row is as nothing beside the terms that made it, and not just scaled down."""
    size = tolerance.norm(row)
    if not tolerance.is_zero(size, tolerance.norm(old[own])):
        return False
    fit = exact_fit(row, old, own, tolerance)
    return fit is None or tolerance.is_zero(size, fit.size)


def _compared(
    report: WorkReport, old: list[Row], new: list[Row], after: Matrix, tolerance: Tolerance
) -> WorkReport:
    """The report, with how the new rows arise or with the reason why they do not."""
    changed = [i for i, row in enumerate(new) if i >= len(old) or row != old[i]]
    changes = []
    for i in changed:
        if (fit := exact_fit(new[i], old, i, tolerance)) is None:
            return _with_wrong_row(report, after, i, likeliest_fit(new[i], old, i, tolerance))
        if fit.multiples != {i: after.field.one}:
            changes.append(_combination(after, i, fit))
    ranks = [row_rank(rows, after.shape[1], tolerance) for rows in (old, new)]
    if ranks[1] < ranks[0]:
        reason = f"the rank drops from {ranks[0]} to {ranks[1]}"
        row = _redundant_row(new, changed, tolerance)
        if row is not None:
            reason += f", since row {row + 1} has lost what set it apart from the others"
        return replace(report, reason=reason, row=row)
    return replace(report, _changes=(*report._changes, tuple(changes)))


def _combination(matrix: Matrix, row: int, fit: Fit) -> Combination:
    order = sorted(fit.multiples, key=lambda i: (i != row, fit.multiples[i] != matrix.field.one, i))
    return Combination(row, tuple((matrix.field.to_python(fit.multiples[i]), i) for i in order))


def _with_wrong_row(report: WorkReport, matrix: Matrix, row: int, fit: Fit | None) -> WorkReport:
    reason = f"row {row + 1} is not a combination of the rows of the matrix before"
    report = replace(report, reason=reason, row=row)
    if fit is None:
        return report
    field = matrix.field
    meant_row = matrix._with(field.store([fit.row], (1, len(fit.row))), None, matrix.columns)
    report = replace(report, _meant=_combination(matrix, row, fit), _meant_row=meant_row)
    if len(fit.misses) > 1:
        return report
    return replace(report, column=fit.misses[0], expected=field.to_python(fit.row[fit.misses[0]]))


def _redundant_row(rows: Sequence[Row], changed: list[int], tolerance: Tolerance) -> int | None:
    """The last changed row that is a combination of the others."""
    for i in reversed(changed):
        others = [*rows[:i], *rows[i + 1 :]]
        if exact_fit(rows[i], others, len(others), tolerance) is not None:
            return i
    return None


def _form(rows: list[Row], matrix: Matrix, tolerance: Tolerance) -> tuple[bool, bool]:
    """Whether the rows are in echelon form, and whether in reduced form, up to the bar."""
    width = matrix.shape[1] - matrix._right_hand_sides
    zeros = [tolerance.zeros(row) for row in rows]
    leads = [min(set(range(width)) - places, default=width) for places in zeros]
    if not all(upper < lower or lower == width for upper, lower in pairwise(leads)):
        return False, False
    return True, all(
        tolerance.is_close(matrix.field.one, rows[i][j], 0)
        and all(j in above for above in zeros[:i])
        for i, j in enumerate(leads)
        if j < width
    )
