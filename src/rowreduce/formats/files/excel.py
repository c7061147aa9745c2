"""Excel's .xlsx, read by openpyxl. Cells become text, and follow the rules for CSV."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from rowreduce.core.matrix import Matrix
from rowreduce.formats.files.comments import Comments
from rowreduce.formats.files.decoding import reporting_damage, require_decompressed_fits
from rowreduce.formats.messages import listed, note, quoted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table, refuse_dates_as_labels
from rowreduce.formats.tables.dates import DATE, could_be_fractions, date_error
from rowreduce.formats.tables.layout import Layout, Record, extent, find_layout
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits

_ISO_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_UNCALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calc(?:OnSave|Completed)="(?:0|false)"')
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it"


def read_xlsx(data: bytes, options: Options) -> Matrix:
    try:
        from openpyxl import load_workbook
    except ImportError:
        raise InputError('reading xlsx needs openpyxl: pip install "rowreduce[excel]"') from None
    with reporting_damage("xlsx"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_decompressed_fits(sum(member.file_size for member in archive.infolist()))
            awaits_calculation = _awaits_calculation(archive)
        values, formulas = (
            load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        sheet = _chosen_sheet(formulas.worksheets, options.sheet)
        text_of = partial(_text, decimal=options.decimal or ".")
        records, comments = _records(values[sheet.title], text_of)
        _require_values(sheet, values[sheet.title], awaits_calculation)
        has_dates = any(_ISO_DATE.fullmatch(cell) for record in records for cell in record.cells)
        as_shown = _records(values[sheet.title], _shown)[0] if has_dates else []
    if not records:
        raise InputError(f"there is no matrix in it: the sheet {quoted(sheet.title)} is empty")
    options = comments.options(options)
    if as_shown:
        _refuse_fractions_as_dates(as_shown, find_layout(records, options, "row", True), options)
    return comments.applied(read_table(records, options, "row", is_sheet=True, separator="\t"))


def _refuse_fractions_as_dates(shown: list[Record], layout: Layout, options: Options) -> None:
    """In ISO's form, a typed 1/2, 1/3, 1/4 would pass for a series of days."""
    body = shown[layout.first_row :]
    side = [record.cells[layout.margin] for record in body] if layout.has_labels else None
    refuse_dates_as_labels(shown, layout, side, options, "row")
    for j, heading in enumerate(layout.header or (), layout.margin + layout.has_labels):
        if could_be_fractions([record.cells[j] for record in body], heading):
            record = next(record for record in body if DATE.fullmatch(record.cells[j]))
            raise date_error(f"row {record.line}, column {j + 1}", record.cells[j])


def _rows(sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # many programs state them wrongly
    return enumerate(sheet.iter_rows(values_only=True), 1)


def _chosen_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        used = [s for s in sheets if any(x is not None for _, row in _rows(s) for x in row)]
        used = [sheet for sheet in used if sheet.sheet_state == "visible"] or used or sheets[:1]
        used.sort(key=lambda sheet: not _has_numbers(sheet))  # a cover sheet has none
        if len(used) > 1:
            note(
                f"the sheet {quoted(used[0].title)} was read; choose with sheet= (--sheet) from "
                + listed(sheet.title for sheet in used)
            )
        return used[0]
    if wanted in titles:
        return sheets[titles.index(wanted)]
    if isinstance(wanted, int) and 0 <= wanted < len(sheets):
        return sheets[wanted]
    raise InputError(f"there is no sheet {quoted(wanted)}; the workbook has {listed(titles)}")


def _has_numbers(sheet: Any) -> bool:
    return any(isinstance(value, int | float) for _, row in _rows(sheet) for value in row)


def _records(sheet: Any, text_of: Callable[[Any], str]) -> tuple[list[Record], Comments]:
    """The rows that hold anything, padded to one width, and the comments of a former CSV file."""
    sheet.reset_dimensions()
    rows, comments = {}, ""
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = list(map(text_of, row))
        if cells and cells[0].startswith("# "):
            comments += ", ".join(filter(None, cells)) + "\n"
        elif any(cells):
            rows[line] = cells[: extent(cells)]
    width = max(map(len, rows.values()), default=0)
    require_dense_fits((len(rows), width), 8)
    records = [Record(line, cells + [""] * (width - len(cells))) for line, cells in rows.items()]
    return records, Comments(comments)


def _text(cell: Any, decimal: str = ".") -> str:
    if isinstance(value := cell.value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    return "" if value is None else " ".join(str(value).split())


def _shown(cell: Any) -> str:
    """As `_text`, but a date has only the parts that its format shows: 1/2 becomes 2-Jan."""
    text = _text(cell)
    if not (isinstance(date := cell.value, datetime.date) and _ISO_DATE.fullmatch(text)):
        return text
    month, format = _MONTHS[date.month - 1], cell.number_format.lower()
    if "d" not in format:
        return f"{month}-{date.year % 100:02}"
    return f"{date.day}-{month}" + (f"-{date.year}" if "y" in format else "")


def _awaits_calculation(archive: zipfile.ZipFile) -> bool:
    """Whether the program that wrote the workbook left its formulas to be calculated.

    openpyxl would report fullCalcOnLoad of any workbook that does not deny it.
    """
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(map(_UNCALCULATED.search, parts))


def _require_values(formulas: Any, values: Any, awaits_calculation: bool) -> None:
    """For a formula that nothing has calculated, libraries store no value, or 0."""
    doubtful, has_results = [], False
    for sheet in (formulas, values):
        sheet.reset_dimensions()
    for row, stored_row in zip(formulas.iter_rows(), values.iter_rows(), strict=True):
        for cell, stored in zip(row, stored_row, strict=True):
            if cell.data_type != "f":
                continue
            formula = quoted(getattr(cell.value, "text", cell.value))
            fault = f"row {cell.row}, column {cell.column}: the formula {formula}"
            if stored.value is None and (awaits_calculation or stored.data_type != "str"):
                raise InputError(f"{fault} has no stored value; {_RECALCULATE}")
            if awaits_calculation and stored.value in (0, "0"):
                doubtful.append(fault)
            else:
                has_results = True
    if doubtful and not has_results:
        raise InputError(f"{doubtful[0]} was never calculated, and holds 0 for now; {_RECALCULATE}")
    if doubtful:  # the writer supplied other results, and so perhaps this one
        note(f"{doubtful[0]} holds 0, but may never have been calculated; {_RECALCULATE}")
