"""Values separated by commas, tabs or semicolons."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.values import NUMBER
from rowreduce.formats.messages import note
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table, refuse_dates_as_labels, with_labels
from rowreduce.formats.tables.digit_strings import may_have_digit_strings
from rowreduce.formats.tables.layout import Record, find_layout
from rowreduce.formats.tables.numeric import numeric_matrix
from rowreduce.formats.tables.rows import NUMBERS_APART
from rowreduce.support.errors import InputError

_DECLARATION = regex(r'\s*"?sep=([,;\t|])"?[,;]*(?=\n)', re.IGNORECASE)
_QUOTED = regex(r'"[^"]*"')
_LINE = regex(r"[^\n]+")
_SURE_DECIMAL_COMMA = regex(r",(?:[0-9]{1,2}|[0-9]{4,})(?![0-9])")
_QUICK_FROM = 4000  # characters


def read_delimited(text: str, options: Options, is_named_csv: bool) -> Matrix | None:
    """None if the text has no one separator between its cells."""
    separator: str | None
    if declaration := _DECLARATION.match(text):
        separator = declaration[1]
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    else:
        separator = _separator(text, options, is_named_csv)
    if separator is None:
        return None
    if separator == ";" and not options.from_file and options.decimal is None and "," in text:
        note(
            "semicolons were taken to separate the entries, and commas to mark decimals; "
            "if semicolons end rows, put a space after each comma"
        )
    is_long = len(text) > _QUICK_FROM and not may_have_digit_strings(text, options.field)
    if is_long and (quick := _read_quickly(text, separator, options)) is not None:
        return quick
    records = list(_records(text, separator))
    if not records:
        raise InputError("there is no matrix in it: every cell is empty")
    return read_table(records, options, "line", is_sheet=options.from_file, separator=separator)


def first_lines(text: str) -> list[str]:
    """Enough of those that are not blank to tell what kind of text it is."""
    return list(islice((line[0] for line in _LINE.finditer(text) if not line[0].isspace()), 20))


def _separator(text: str, options: Options, is_named_csv: bool) -> str | None:
    head = _QUOTED.sub("q", text[: 2**20]) if '"' in text else text
    lines = [line[:2000] for line in first_lines(head)]
    filled = [line for line in lines if line.strip(",; \t")]
    if not filled:
        return ","
    for separator in "\t;,":
        inner = [separator in line.rstrip(separator + " ") for line in filled]
        if 2 * sum(inner) < len(filled) and not inner[-1]:
            continue
        sample = [line for line, has in zip(filled, inner, strict=True) if has]
        if _separates_cells(separator, sample, len(filled), options, is_named_csv, '"' in text):
            return separator
    return "," if is_named_csv and '"' in text else None


def _separates_cells(
    separator: str, lines: list[str], count: int, options: Options, is_csv: bool, has_quotes: bool
) -> bool:
    """Whether this character, which these lines have, is what separates their cells."""
    later_cells = lines[-1].split(separator)[1:]
    is_spaced = any(NUMBERS_APART.search(cell) or "|" in cell for cell in later_cells)
    if separator == "\t":
        if any(mark in lines[-1] for mark in (";", "|", ",\t")) and not is_csv:
            return False
        filled = [[bool(cell.strip()) for cell in line.split("\t")] for line in lines]
        is_even = 2 * Counter(map(len, filled)).most_common(1)[0][1] > len(filled)
        columns = [any(column) for column in zip(*filled, strict=False)]
        is_padded = "\t\t" in lines[-1].strip() and not all(columns[:-1])
        is_spaced = is_spaced or bool(re.match(r"\s*[-+0-9.]+ +[-+0-9.]", lines[-1]))
        return (
            bool(later_cells)
            and ",\t" not in lines[-1]
            and ((is_csv and not is_padded) or (is_even and not is_spaced and not is_padded))
        )
    if separator == ";":
        has_inner_parts = any(re.search(r", |\w +\w", cell.strip()) for cell in later_cells)
        if is_csv:
            return count > 1 or not has_inner_parts
        return count > 1 and not is_spaced and not has_inner_parts
    if options.decimal == "," and not has_quotes:
        return False
    is_plain = not is_spaced and (is_csv or not any(";" in line for line in lines))
    return is_plain and (options.from_file or has_quotes)


def _records(text: str, separator: str) -> Iterator[Record]:
    """Python's csv module is not used: its limit on a cell's length is shared by all its users."""
    cell_pattern = _cell_pattern(separator)
    start, line = 0, 1
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        if text.find('"', start, end) < 0:
            cells = [cell.strip() for cell in text[start:end].split(separator)]
        else:
            cells, end = _quoted_cells(text, start, cell_pattern, line)
        if any(cells):
            yield Record(line, cells)
        line += text.count("\n", start, end) + 1
        start = end + 1


def _cell_pattern(separator: str) -> re.Pattern[str]:
    ends = re.escape(separator) + "\n"
    return re.compile(f' *+(?:"((?:[^"]|"")*+)" *|((?!")[^{ends}]*))(?=[{ends}]|\\Z)')


def _quoted_cells(
    text: str, start: int, pattern: re.Pattern[str], line: int
) -> tuple[list[str], int]:
    cells = []
    while match := pattern.match(text, start):
        cells.append(_content(match))
        if text[match.end() : match.end() + 1] in ("\n", ""):
            return cells, match.end()
        start = match.end() + 1
    raise InputError(
        f"line {line}, column {len(cells) + 1}: the quoted cell is not closed where it should end"
    )


def _content(cell: re.Match[str]) -> str:
    return (cell[2] if cell[1] is None else cell[1].replace('""', '"')).strip()


def _read_quickly(text: str, separator: str, options: Options) -> Matrix | None:
    """The first rows give the layout, and NumPy reads the entries if they are plain numbers."""
    head: list[Record] = []
    numeric_rows = 0
    for record in islice(_records(text, separator), 100):
        head.append(record)
        numeric_rows += bool(record.cells[1:]) and bool(NUMBER.fullmatch(record.cells[1]))
        if numeric_rows == 6:
            break
    if not head:
        return None
    layout = find_layout(head, options, "line", options.from_file)
    if layout.margin or layout.first_row == len(head):
        return None
    body = text.split("\n", head[layout.first_row].line - 1)[-1]
    side = None
    if layout.has_labels:
        if (parts := _without_labels(body, separator)) is None:
            return None
        side, body = parts
    if len(head[-1].cells) == layout.width + 1:
        body = body.replace(separator + "\n", "\n").removesuffix(separator)
    if options.decimal == "," or (separator != "," and "," in body):
        is_sure = options.decimal == "," or (
            not options.decimal and _SURE_DECIMAL_COMMA.search(body)
        )
        if separator == "," or "." in body or not is_sure:
            return None
        body = body.replace(",", ".")
    entries = numeric_matrix(body, separator, options.field)
    width = layout.width - layout.has_labels
    if entries is None or entries.shape != (len(entries if side is None else side), width):
        return None
    if layout.header is not None and (
        len(layout.header) != width or any(head[layout.first_row - 1].cells[layout.width :])
    ):
        return None
    refuse_dates_as_labels(head, layout, side, options, "line")
    return with_labels(entries, layout, side, 0)


def _without_labels(body: str, separator: str) -> tuple[list[str], str] | None:
    pattern = _cell_pattern(separator)
    labels, rests = [], []
    for line in body.split("\n"):
        if line and not line.isspace():
            if (match := pattern.match(line)) is None:
                return None
            labels.append(_content(match))
            rests.append(line[match.end() + 1 :])
    return labels, "\n".join(rests)
