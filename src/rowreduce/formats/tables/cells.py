"""Rows of text cells, from any source, as a labelled Matrix."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from rowreduce.core.labels import Labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.decimal_marks import with_decimal_points
from rowreduce.formats.expressions.entries import Place, matrix_of_entries
from rowreduce.formats.expressions.names import is_letter
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.values import Reader
from rowreduce.formats.messages import counted, listed, note, quoted, ragged
from rowreduce.formats.options import Options
from rowreduce.formats.tables.dates import DATE, could_be_fractions, date_error
from rowreduce.formats.tables.digit_strings import with_plain_numerals
from rowreduce.formats.tables.layout import Kind, Layout, Record, extent, find_layout, kind_of
from rowreduce.support.errors import InputError

_ACCOUNTANTS_NEGATIVE = regex(r"\([0-9][0-9.,]*\)")
_TOTALS = ("total", "totals", "sum", "grand total")


def read_table(
    records: Sequence[Record],
    options: Options,
    unit: str,
    *,
    is_sheet: bool = False,
    separator: str | None = None,
    is_latex: bool = False,
) -> Matrix:
    """`unit` is what the source calls a record: "line" or "row"."""
    if not any(record.cells for record in records):
        return matrix_of_entries([()] * len(records), 0, options.field)
    records = with_plain_numerals(records, options.field)
    layout = find_layout(records, options, unit, is_sheet)
    body = records[layout.first_row :]
    _require_rectangle(records, layout, unit)
    start = layout.margin + layout.has_labels
    columns = list(range(start, layout.width))

    def place(row: int, column: int) -> str:
        return f"{unit} {body[row].line}, column {columns[column] + 1}"

    cells = [record.cells[start : layout.width] for record in body]
    side = [record.cells[layout.margin] for record in body] if layout.has_labels else None
    notes = []
    refuse_dates_as_labels(records, layout, side, options, unit)
    is_symbolic = options.field is not None and options.field.has_parameters
    if is_sheet and layout.header and options.labels is not False and not is_symbolic:
        is_numbered = side is not None and all(map(str.isdigit, side))
        for j in reversed(_columns_of_text(cells, is_numbered)):
            texts = [row[j] for row in cells]
            if could_be_fractions(texts, layout.header[j]):
                continue
            del columns[j]
            texts, heading = [row.pop(j) for row in cells], quoted(layout.header.pop(j))
            are_labels = side is None or (is_numbered and j == 0 and len(set(texts)) == len(texts))
            notes.append(
                f"the column {heading} holds text, so it was "
                f"{'read as row labels' if are_labels else 'left out'}; "
                "if it holds parameters, pass labels=False (--no-labels)"
            )
            side = texts if are_labels else side
    if (is_sheet or separator) and (found := _first(cells, DATE.fullmatch)):
        raise date_error(place(*found), cells[found[0]][found[1]])
    if is_sheet:
        _refuse_accountants_negatives(cells, place)
    elif len(columns) > 1 and len(cells) > 1:
        notes += _row_numbers(cells)
    notes += _fill_blanks(cells, place)
    cells = with_decimal_points(cells, options.decimal, separator, place)
    entries = matrix_of_entries(
        cells, len(columns), options.field, place, Reader(is_latex=is_latex)
    )
    if options.from_file and not options.field and entries.field.has_parameters:
        notes += _doubtful_parameters(entries, cells, place, layout.header if is_sheet else None)
    result = with_labels(entries, layout, side, _after_bar(body, unit))
    for message in notes:
        note(message)
    return result


def with_labels(entries: Matrix, layout: Layout, side: list[str] | None, after_bar: int) -> Matrix:
    for message in layout.notes:
        note(message)
    for axis, names in (("row", side), ("column", layout.header)):
        if names and names[-1].lower().rstrip(":") in _TOTALS:
            note(f"the last {axis}, {quoted(names[-1])}, was kept; remove it if it only adds up")
    return Matrix(
        entries._storage,
        _labels(side, "row"),
        _labels(layout.header, "column"),
        right_hand_sides=min(after_bar, entries.shape[1]),
        typed_decimals=entries._typed_decimals,
    )


def refuse_dates_as_labels(
    records: Sequence[Record], layout: Layout, side: list[str] | None, options: Options, unit: str
) -> None:
    """A first row or column of fractions that became dates would pass for labels."""
    top = records[layout.first_row - 1] if layout.header else None
    corner = top.cells[layout.margin] if top and side else None
    if side and options.labels is None and could_be_fractions(side, corner):
        i = next(i for i, cell in enumerate(side) if DATE.fullmatch(cell))
        place = f"{unit} {records[min(layout.first_row + i, len(records) - 1)].line}, column 1"
        raise date_error(place, side[i], "; for labels, pass labels=True (--labels)")
    has_corner = corner is not None and not DATE.fullmatch(corner)
    if top and options.header is None and not has_corner and could_be_fractions(top.cells, None):
        j = next(j for j, cell in enumerate(top.cells) if DATE.fullmatch(cell))
        place = f"{unit} {top.line}, column {j + 1}"
        raise date_error(place, top.cells[j], "; for labels, pass header=True (--header)")


def _columns_of_text(cells: list[list[str]], is_numbered: bool) -> list[int]:
    """Columns of words; and after a column that only numbers the rows, one of short names."""

    def is_text(j: int) -> bool:
        kinds = {kind_of(row[j]) for row in cells if row[j]}
        if kinds == {Kind.PROSE} or j or not is_numbered:
            return kinds == {Kind.PROSE}
        rest = {kind_of(cell) for row in cells[:50] for cell in row[1:50]}
        return kinds <= {Kind.NAME, Kind.PROSE} and rest <= {Kind.NUMBER, Kind.EMPTY}

    if len(cells) < 2:
        return []
    found = [
        j
        for j, cell in enumerate(cells[0])
        if kind_of(cell) is not Kind.NUMBER and cell and is_text(j)
    ]
    return found if len(found) < len(cells[0]) else []


def _row_numbers(cells: list[list[str]]) -> list[str]:
    is_counted = all(row[0] == f"{i + 1}." and "." not in row[1] for i, row in enumerate(cells))
    for j in (0, -1):
        if is_counted or all(re.fullmatch(r"\([0-9.]+\)|\[[0-9]+\]", row[j]) for row in cells):
            return [f"{cells[0][j]} was read as an entry; if it numbers its row, remove it"]
    return []


def _labels(cells: list[str] | None, axis: str) -> Labels:
    if not cells:
        return None
    # An apostrophe in front is how a spreadsheet is told that a cell is text.
    labels = tuple(unicodedata.normalize("NFC", cell).removeprefix("'") for cell in cells)
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        note(
            f"the {axis} label {quoted(label)} appears {count} times, so the {axis}s have no labels"
        )
        return None
    return labels


def _require_rectangle(records: Sequence[Record], layout: Layout, unit: str) -> None:
    body, width = records[layout.first_row :], layout.width
    for record in body:
        if len(record.cells) < width or extent(record.cells) > width:
            good = next((other for other in body if extent(other.cells) == width), records[0])
            first, second = sorted((good, record))
            lengths = extent(second.cells), extent(first.cells)
            raise ragged(f"{unit} {second.line}", lengths[0], f"{unit} {first.line}", lengths[1])
    if layout.header is not None:
        heading = records[layout.first_row - 1]
        if len(layout.header) != width - layout.margin - layout.has_labels or (
            extent(heading.cells) > width
        ):
            raise InputError(
                f"{unit} {heading.line}: the header has {counted(extent(heading.cells), 'cell')} "
                f"but the rows below it have {width}"
            )


def _after_bar(body: Sequence[Record], unit: str) -> int:
    for record in body:
        if record.after_bar != body[0].after_bar:
            raise InputError(
                f"the bar | is not in the same place in {unit} {record.line} as in "
                f"{unit} {body[0].line}"
            )
    return body[0].after_bar if body else 0


def _first(cells: list[list[str]], test: Callable[[str], object]) -> tuple[int, int] | None:
    found = ((i, j) for i, row in enumerate(cells) for j, cell in enumerate(row) if test(cell))
    return next(found, None)


def _refuse_accountants_negatives(cells: list[list[str]], place: Place) -> None:
    if found := _first(cells, _ACCOUNTANTS_NEGATIVE.fullmatch):
        raise InputError(
            f"{place(*found)}: the brackets of {quoted(cells[found[0]][found[1]])} could mean "
            "a negative number; write it with a minus sign, or without them"
        )


def _fill_blanks(cells: list[list[str]], place: Place) -> list[str]:
    count = sum(row.count("") for row in cells)
    found = _first(cells, "".__eq__) if count else None
    if found is None:
        return []
    cells[:] = [[cell or "0" for cell in row] for row in cells]
    others = f", as did {counted(count - 1, 'other')}" if count > 1 else ""
    return [f"{place(*found)}: an empty cell counted as 0{others}"]


def _doubtful_parameters(
    entries: Matrix, cells: list[list[str]], place: Place, header: list[str] | None
) -> list[str]:
    """In a file, a word among the entries is more often a slip or a unit than a parameter."""
    names = {str(name) for row in entries.tolist() for x in row for name in x.free_symbols}
    words = sorted(name for name in names if not is_letter(name))
    found = _first(cells, lambda cell: words[0] in plain_characters(cell)) if words else None
    if found is None:
        named = (j for j in range(len(header or ())) if all(r[j] in names for r in cells))
        if len(cells) > 1 and 0 < len(columns := list(named)) < len(cells[0]):
            return [f"{place(0, columns[0])}: the names in this column were read as parameters"]
        return []
    return [f"{place(*found)}: text among the entries was read as parameters: {listed(words)}"]
