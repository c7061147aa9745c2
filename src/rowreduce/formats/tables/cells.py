"""Rows of text cells, from any source, as a labelled Matrix."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from rowreduce.core.labels import Labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.entries import Place, matrix_of_entries
from rowreduce.formats.expressions.names import is_letter
from rowreduce.formats.expressions.values import Reader
from rowreduce.formats.messages import counted, listed, note, quoted, ragged
from rowreduce.formats.options import Options
from rowreduce.formats.tables.decimal_marks import with_decimal_points
from rowreduce.formats.tables.layout import DATE, Kind, Layout, Record, extent, find_layout, kind_of
from rowreduce.support.errors import InputError

_ACCOUNTANTS_NEGATIVE = re.compile(r"\([0-9][0-9.,]*\)")
_TOTALS = ("total", "totals", "sum", "grand total")


def read_table(
    records: Sequence[Record],
    options: Options,
    unit: str,
    *,
    is_sheet: bool = False,
    separator: str | None = None,
) -> Matrix:
    """`unit` is what the source calls a record: "line" or "row"."""
    if not any(record.cells for record in records):
        return matrix_of_entries([()] * len(records), 0, options.field)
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
    is_symbolic = options.field is not None and options.field.has_parameters
    if is_sheet and layout.header and options.labels is not False and not is_symbolic:
        for j in reversed(_columns_of_prose(cells)):
            del columns[j]
            texts, heading = [row.pop(j) for row in cells], quoted(layout.header.pop(j))
            notes.append(
                f"the column {heading} holds text, so it was "
                f"{'left out' if side else 'read as row labels'}; "
                "if it holds parameters, pass labels=False (--no-labels)"
            )
            side = side or texts
    if is_sheet:
        _refuse_lookalikes(cells, place)
    notes += _fill_blanks(cells, place)
    cells = with_decimal_points(cells, options.decimal, separator, place)
    entries = matrix_of_entries(cells, len(columns), options.field, place, Reader())
    if options.from_file and not options.field and entries.field.has_parameters:
        notes += _doubtful_parameters(entries, cells, place)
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


def _columns_of_prose(cells: list[list[str]]) -> list[int]:
    def is_prose(j: int) -> bool:
        return all(kind_of(row[j]) is Kind.PROSE for row in cells if row[j])

    found = [j for j, cell in enumerate(cells[0]) if cell and is_prose(j)] if cells[1:] else []
    return found if cells and len(found) < len(cells[0]) else []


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


def _refuse_lookalikes(cells: list[list[str]], place: Place) -> None:
    """These would pass for arithmetic, with a value that nobody meant."""
    if found := _first(cells, DATE.fullmatch):
        raise InputError(f"{place(*found)}: {quoted(cells[found[0]][found[1]])} is a date")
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


def _doubtful_parameters(entries: Matrix, cells: list[list[str]], place: Place) -> list[str]:
    """In a file, a word among the entries is more often a slip or a unit than a parameter."""
    names = {str(name) for row in entries.tolist() for x in row for name in x.free_symbols}
    words = sorted(name for name in names if not is_letter(name))
    found = _first(cells, lambda cell: words[0] in plain_characters(cell)) if words else None
    if found is None:
        return []
    return [f"{place(*found)}: text among the entries was read as parameters: {listed(words)}"]
