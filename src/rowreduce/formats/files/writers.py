"""A matrix as plain rows, CSV or LaTeX, with comments for what the rows alone would not tell."""

from collections.abc import Hashable
from fractions import Fraction

from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.latex import latex_matrix
from rowreduce.formats.expressions.scalars import decimal_text, scalar_text
from rowreduce.formats.expressions.values import MACHINE_DIGITS, is_machine_written
from rowreduce.formats.files.comments import comment_lines, shape_line
from rowreduce.formats.files.recognition import read_any_text
from rowreduce.formats.messages import collecting_notes
from rowreduce.formats.options import Options
from rowreduce.support.errors import RowReduceError

_WIDEST_PADDING = 40
# A spreadsheet would run the first six as a formula, and readers skip the rest as a comment.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "\r", "'", "#", "%", "//", "```", "~~~")


def reads_back(text: str, A: Matrix, format: str) -> bool:
    with collecting_notes():
        return _reads_back(text, A, format)


def _reads_back(text: str, A: Matrix, format: str) -> bool:
    try:
        again = read_any_text(text, Options(from_file=True), hint=format)
    except RowReduceError:
        return False
    if (again.field, again.shape) != (A.field, A.shape):
        return False
    has_labels = (again.rows or None, again.columns or None) == (A.rows or None, A.columns or None)
    return has_labels and (not A.field.has_parameters or again.tolist() == A.tolist() or again == A)


def text_dumps(A: Matrix) -> str:
    cells = [[cell.replace(" ", "") for cell in row] for row in _cells(A)]
    widths = [min(max(map(len, column)), _WIDEST_PADDING) for column in zip(*cells, strict=True)]
    lines = []
    for row in cells if widths else ():
        padded = list(map(str.rjust, row, widths))
        if 0 < A._right_hand_sides < len(row):
            padded.insert(-A._right_hand_sides, "|")
        lines.append(" ".join(padded) + "\n")
    head = comment_lines(A, "#", field=A.field != QQ) + shape_line(A, "#")
    if A.field.has_parameters:
        head += "# Layout: no header, no labels\n"
    return head + "".join(lines)


def csv_dumps(A: Matrix, separator: str = ",") -> str:
    """Spreadsheets show a comment as a row, so there is one only where reading back needs it."""
    rows = _cells(A)
    if 0 in A.shape:
        return comment_lines(A, "#", field=A.field != QQ) + shape_line(A, "#")
    if not A.field.is_exact:
        rows[0][0] = _marked_as_float(A._storage.take(slice(0, 1), slice(0, 1)).tolist()[0][0])
    if A.rows is not None:
        rows = [[_label_cell(label), *row] for label, row in zip(A.rows, rows, strict=True)]
    if A.columns is not None:
        rows.insert(0, [""] * (A.rows is not None) + list(map(_label_cell, A.columns)))
    table = "".join(separator.join(row) + "\n" for row in rows)
    head = comment_lines(A, "#", field=not _entries_show_field(A), labels=False)
    # pandas writes 0, 1, 2... as the header of a table that has none.
    is_like_a_header = (
        A.shape[1] >= 3 and A.columns is None and rows[0] == list(map(str, range(len(rows[0]))))
    )
    is_plain = A.rows is None and A.columns is None and not A.field.has_parameters
    with collecting_notes() as notes:
        is_enough = is_plain or _reads_back(head + table, A, "csv")
    if is_enough and not is_like_a_header and not (notes and A.field.has_parameters):
        return head + table
    head = comment_lines(A, "#", field=A.field != QQ, labels=False)
    head += f"# Layout: {'' if A.columns else 'no '}header, {'' if A.rows else 'no '}labels\n"
    if reads_back(head + table, A, "csv"):
        return head + table
    return head + comment_lines(A, "#") + table


def _entries_show_field(A: Matrix) -> bool:
    if A.field.is_exact:
        return A.field.is_inferred
    array = A._storage.to_numpy()
    return array.dtype.kind != "c" or bool(array.imag.any())


def tsv_dumps(A: Matrix) -> str:
    return csv_dumps(A, "\t")


def latex_dumps(A: Matrix) -> str:
    head = comment_lines(A, "%", field=A.field != QQ) + shape_line(A, "%")
    if A.field.has_parameters:
        names = {str(name) for row in A.tolist() for x in row for name in x.free_symbols}
        if spelled := sorted(name for name in names if name.isprintable()):
            head += f"% Parameters: {' '.join(spelled)}\n"
    return head + latex_matrix(A) + "\n"


def _cells(A: Matrix) -> list[list[str]]:
    array = A._storage.to_numpy()
    text = str if array.dtype.kind in "iu" else _as_typed if A._typed_decimals else scalar_text
    return [list(map(text, row)) for row in array.tolist()]


def _as_typed(value: object) -> str:
    decimal = decimal_text(value) if isinstance(value, Fraction) else None
    return scalar_text(value) if decimal is None or is_machine_written(decimal) else decimal


def _marked_as_float(value: float | complex) -> str:
    """One entry with all its digits tells a reader that the table holds floats."""
    mantissa, e, exponent = scalar_text(value.real).partition("e")
    mantissa += "" if "." in mantissa else "."
    digits = mantissa.lstrip("-").replace(".", "")
    real = mantissa + "0" * (MACHINE_DIGITS - len(digits.lstrip("0") or digits)) + e + exponent
    return real + scalar_text(value).removeprefix(scalar_text(value.real))


def _label_cell(label: Hashable) -> str:
    text = " ".join(str(label).splitlines()).strip()
    if not text or text.startswith(_NEEDS_APOSTROPHE):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',;"\t |') else text
