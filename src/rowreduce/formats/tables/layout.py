"""Where a table's entries are: below its titles and header, and beside its row labels."""

import re
from collections import Counter
from collections.abc import Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.grammar import parse
from rowreduce.formats.expressions.names import NAME, PI, has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import NAMES, tokenize
from rowreduce.formats.messages import listed, quoted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.dates import DATE
from rowreduce.support.errors import InputError, RowReduceError

_NUMERIC = regex(
    r"[-+( ]*[.,]?[0-9](?:[-+0-9.,/ ()%]|[eEdD][-+]?[0-9]|[ij](?!\w))*+"
    r"|(?i:[-+]?(?:nan|inf|infinity)|n/a|null|#[a-z/0]+[!?]|true|false)|NA"
)
_LABEL_HEADINGS = ("#", "id", "index", "label", "name", "row", "unnamed: 0")
_HEADER_OPTION = {True: "header=True (--header)", False: "header=False (--no-header)"}
_LABELS_OPTION = {True: "labels=True (--labels)", False: "labels=False (--no-labels)"}
_SAMPLE = 50  # rows that are looked at


class Record(NamedTuple):
    """The cells of one line, of which the last `after_bar` stand behind a bar."""

    line: int
    cells: list[str]
    after_bar: int = 0


class Layout(NamedTuple):
    first_row: int
    """Of the entries, as a position among the records."""
    margin: int
    """Empty columns on the left."""
    width: int
    """Up to the last column that is used, with margin and labels."""
    header: list[str] | None
    has_labels: bool
    notes: list[str]


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    NAME = auto()  # x1 could be a label or a parameter
    FORMULA = auto()
    PROSE = auto()


_TEXT = (Kind.NAME, Kind.PROSE)


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if DATE.fullmatch(cell):
        return Kind.PROSE
    if _NUMERIC.fullmatch(plain_characters(cell)):
        return Kind.NUMBER
    if NAME.fullmatch(cell) and cell not in PI:
        return Kind.PROSE if has_word(cell) else Kind.NAME
    try:
        text = plain_characters(cell)
        tokens = tokenize(text)
        parse(text, tokens, {})
    except (RowReduceError, RecursionError):
        return Kind.PROSE if NAME.search(cell) or not re.search("[0-9]", cell) else Kind.NUMBER
    names = [token.text for token in tokens if token.kind in NAMES]
    if any(map(has_word, names)) or (names and "'" in text):
        return Kind.PROSE
    is_name = len(tokens) == 1 and names and "\\" not in text and "{" not in text
    return Kind.NAME if is_name and cell not in PI else Kind.FORMULA


def extent(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is filled."""
    return next((k for k in range(len(cells), 0, -1) if cells[k - 1]), 0)


def find_layout(records: Sequence[Record], options: Options, unit: str, is_sheet: bool) -> Layout:
    """`is_sheet`: the cells come from a spreadsheet or CSV, where labels are the custom."""
    return _Survey(records, options, unit, is_sheet).layout()


class _Survey:
    def __init__(self, records: Sequence[Record], options: Options, unit: str, is_sheet: bool):
        self._records = records
        self._options = options
        self._unit = unit
        self._is_sheet = is_sheet
        self._notes: list[str] = []

    def layout(self) -> Layout:
        records = self._records
        lengths = Counter(len(record.cells) for record in reversed(records))
        usual = lengths.most_common(1)[0][0]
        width = max(extent(record.cells) for record in records if len(record.cells) == usual)
        first = self._details_length()
        while first < min(len(records) - 1, _SAMPLE) and self._is_title(first, width):
            first += 1
        table = records[first:]
        margin = 0
        while margin < width - 1 and not any(any(r.cells[margin : margin + 1]) for r in table):
            margin += 1
        top, *below = [record.cells[margin:width] for record in table[:_SAMPLE]]
        if self._options.header is not False and _lacks_corner(top, below, self._options.header):
            top = ["", *top]
        has_header = self._options.header
        if has_header is None:
            if self._is_sheet and not below and _is_only_header(top):
                raise InputError(
                    f"there are no entries below the header on {self._unit} {table[0].line}; "
                    f"if it is a row of parameters, pass {_HEADER_OPTION[False]}"
                )
            has_header = bool(below) and self._is_header(top, below, table[0].line)
            if has_header:
                self._refuse_second_header(below, table[1].line)
        has_labels = self._options.labels
        if has_labels is None:
            has_labels = width - margin > 1 and (
                self._are_labels(below, top[0]) if has_header else self._are_labels([top, *below])
            )
        header = top[int(has_labels) :] if has_header else None
        return Layout(first + has_header, margin, width, header, has_labels, self._notes)

    def _details_length(self) -> int:
        """How many lines such as `Exported by, me` stand above an empty line and a header."""
        for count, (above, below) in enumerate(pairwise(self._records[:10]), 1):
            filled = [cell for cell in above.cells if cell]
            if not 0 < len(filled) <= 2 or not _is_wording(filled[0]):
                break
            if below.line > above.line + 1:
                kinds = {kind_of(cell) for cell in below.cells[:_SAMPLE] if cell}
                if kinds.issubset(_TEXT) and count + 1 < len(self._records):
                    return count
        return 0

    def _is_title(self, position: int, width: int) -> bool:
        record, following = self._records[position], self._records[position + 1]
        filled = [cell for cell in record.cells if cell]
        kinds = [kind_of(cell) for cell in filled[:_SAMPLE]]
        if not filled or kinds[0] is Kind.NUMBER:
            return False
        if not self._is_sheet and filled[-1].endswith(":") and Kind.NUMBER not in kinds:
            return True
        if len(filled) <= 2 and ":" in (filled[0][-1], filled[-1][-1]) and len(filled) < width:
            return True
        below = [record.cells[:width] for record in self._records[position + 1 :][:_SAMPLE]]
        if _lacks_corner(record.cells, below, self._options.header):
            return False
        is_above_numbers = _are_numbers(following.cells[1:width])
        if not any(map(_is_wording, filled[:_SAMPLE])):
            is_title = self._is_sheet and kinds == [Kind.NAME] and width > 1
            is_title = is_title and all(kind_of(cell) in _TEXT for cell in following.cells[1:width])
        elif len(filled) == 1:
            is_row_of_blanks = len(record.cells) >= width and is_above_numbers
            is_title = width > 1 and not (is_row_of_blanks and kind_of(following.cells[0]) in _TEXT)
        elif extent(record.cells) == width or set(kinds[1:]) == {Kind.NUMBER}:
            is_title = False
        else:  # in a sheet, straight above the numbers, it is a header of the wrong length
            is_title = not (self._is_sheet and is_above_numbers)
        if is_title and (
            Kind.NUMBER in kinds or Kind.PROSE not in kinds or not self._options.from_file
        ):
            self._notes.append(f"{self._unit} {record.line} was skipped as a title")
        return is_title

    def _is_header(self, top: list[str], below: list[list[str]], line: int) -> bool:
        kinds = [kind_of(cell) for cell in top[:_SAMPLE]]
        if not kinds:
            return False
        side = [kind_of(row[0]) for row in below if row]
        heads = [kind for kind in kinds[1:] or kinds if kind is not Kind.EMPTY]
        is_text = _mostly_text(heads)
        if kinds[0] is Kind.EMPTY:
            if is_text or _mostly_text(side):
                return True
            return _count_up(top[1:]) and self._took_header(True, line, top)
        if not is_text or (Kind.NUMBER in kinds and Kind.PROSE not in heads):
            names_its_side = top[0].lower() in _LABEL_HEADINGS or _count_up(top[1:], least=3)
            if kinds[0] in _TEXT and _mostly_text(side) and names_its_side:
                return self._took_header(top[0].lower() in _LABEL_HEADINGS, line, top)
            if self._is_sheet and self._options.from_file and top[0] == "0" and _count_up(top, 3):
                return self._took_header(False, line, top)  # pandas numbers its columns so
            return False
        start = int(_mostly_text(side) and len(top) > 1)
        is_above_numbers = all(_are_numbers(row[start:]) for row in below)
        if Kind.PROSE in kinds or (start and Kind.PROSE in side):
            if self._options.from_file and Kind.NUMBER not in kinds and is_above_numbers:
                return True
            is_header = is_above_numbers or (self._is_sheet and Kind.NUMBER not in kinds)
            return is_header and self._took_header(True, line, top)
        if not self._options.from_file or Kind.FORMULA in kinds or len(set(top)) < len(top):
            return False
        return self._took_header(self._is_sheet and is_above_numbers, line, top)

    def _took_header(self, is_header: bool, line: int, top: list[str]) -> bool:
        reading, other = ("column labels", "entries") if is_header else ("entries", "labels")
        self._notes.append(
            f"{self._unit} {line} ({listed(top, 4)}) was read as {reading}; "
            f"if they are {other}, pass {_HEADER_OPTION[not is_header]}"
        )
        return is_header

    def _refuse_second_header(self, below: list[list[str]], line: int) -> None:
        kinds = [kind_of(cell) for cell in below[0][:_SAMPLE] if cell]
        is_text = len(kinds) > 1 and Kind.NUMBER not in kinds
        if is_text and len(below) > 2 and all(_are_numbers(row[1:]) for row in below[1:]):
            raise InputError(
                f"{self._unit} {line} ({quoted(listed(below[0], 4))}) looks like a second header "
                f"or a row of units; remove it, or if it holds entries pass {_HEADER_OPTION[True]}"
            )

    def _are_labels(self, rows: list[list[str]], corner: str | None = None) -> bool:
        side = [row[0] for row in rows if row]
        kinds = [kind_of(cell) for cell in side]
        if corner == "":
            return True
        is_announced = corner is not None and corner.lower() in _LABEL_HEADINGS
        if not _mostly_text(kinds) or (Kind.NUMBER in kinds and Kind.PROSE not in kinds):
            return is_announced and self._took_labels(True, side)
        if is_announced:
            return True
        is_beside_numbers = all(_are_numbers(row[1:]) for row in rows)
        if Kind.PROSE in kinds:
            if self._options.from_file and (is_beside_numbers or corner is not None):
                return True
            return (is_beside_numbers or self._is_sheet) and self._took_labels(True, side)
        if not (self._options.from_file and is_beside_numbers) or len(set(side)) < len(side):
            return False
        return self._took_labels(self._is_sheet and Kind.FORMULA not in kinds, side)

    def _took_labels(self, are_labels: bool, side: list[str]) -> bool:
        reading, other = ("row labels", "entries") if are_labels else ("entries", "labels")
        self._notes.append(
            f"the first column ({listed(side[:3])}) was read as {reading}; "
            f"if they are {other}, pass {_LABELS_OPTION[not are_labels]}"
        )
        return are_labels


def _is_wording(cell: str) -> bool:
    return has_word(cell) or any(ord(sign) > 0x2E7F and sign.isalpha() for sign in cell[:20])


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(not cell or _NUMERIC.fullmatch(plain_characters(cell)) for cell in cells[:_SAMPLE])


def _is_only_header(cells: Sequence[str]) -> bool:
    kinds = {kind_of(cell) for cell in cells[:_SAMPLE] if cell}
    return Kind.PROSE in kinds and kinds.issubset(_TEXT)


def _mostly_text(kinds: Sequence[Kind]) -> bool:
    return 2 * sum(kind in _TEXT for kind in kinds) > len(kinds)


def _count_up(cells: Sequence[str], least: int = 1) -> bool:
    """0, 1, 2... or 2021, 2022...: how a program or a person numbers an axis."""
    if len(cells) < least or not re.fullmatch("[01]|(19|20)[0-9]{2}", cells[0]):
        return False
    return list(cells) == [str(int(cells[0]) + k) for k in range(len(cells))]


def _lacks_corner(top: Sequence[str], below: list[list[str]], is_header: bool | None) -> bool:
    """R and pandas print a header with no cell above the row labels."""
    if not (top and below) or any(len(row) != len(top) + 1 for row in below):
        return False
    side = [row[0] for row in below]
    if is_header or (top[0] == side[0] == "0" and _count_up(top, 2) and _count_up(side, 2)):
        return True
    return (
        all(kind_of(cell) in _TEXT for cell in top[:_SAMPLE])
        and all(_are_numbers(row[1:]) for row in below)
        and (
            all(kind_of(cell) in _TEXT for cell in side) or (side[0] == "0" and _count_up(side, 2))
        )
    )
