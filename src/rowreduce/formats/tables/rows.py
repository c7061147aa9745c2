"""Typed rows and bracketed lists, split into cells."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters, split_outside_brackets
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import CLOSING
from rowreduce.formats.messages import misplaced_bracket, note
from rowreduce.formats.options import Options
from rowreduce.formats.tables.calls import unwrapped
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.digit_strings import may_have_digit_strings
from rowreduce.formats.tables.layout import Record
from rowreduce.formats.tables.numeric import numeric_matrix
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

NUMBERS_APART = regex(r"[0-9.][ij]?\s+[-+]?\.?[0-9]")

_BRACKET = regex(r"[()\[\]{}]")
_NUMPY_SCALAR = regex(r"\b(?:np|numpy)\.(?:u?int|float|complex)[0-9]+\(([^()]*)\)")
_PADDED_COMPLEX = regex(r"(?<=[0-9.]) +(?=[-+] *[0-9.]+(?:e[-+][0-9]+)?j)")
_CONTINUATION = regex(r"(?<=[ ,;])\.\.\. *\n")
_TALL_BRACKETS = regex("[⎛-⎭┌┐└┘]")
_SPACER = regex(r"\n *[\[⎢] +[\]⎥] *(?=\n)")
_COMMON_FACTOR = regex(r"\s*(1\.0e[-+][0-9]+) \* *\n")
_OTHER_COMMA = regex(r"(?<![0-9]),|,(?![0-9])")
_THOUSANDS = regex(r"[0-9],0[0-9]{2}(?![0-9])")  # no entry is written 000
_SEPARATING_COMMA = r"(?<![0-9]),|,(?![0-9]{3}(?![0-9]))"
_TIGHT_SEPARATOR = r"[0-9],(?![0-9]{3}(?![0-9]))[-0-9]"
_DOTTED_BAR = regex(r"(?<=\s)[⋮:](?=\s)")
_DETACHED_SIGN = regex(r"(?<=[^-+*/^\s])((?: {2,}|\t+)[-+]) (?=[\w.])")
_SPACED_SLASH = regex(r"(?<= )/(?= )")
_QUICK_FROM = 1000  # characters; below this the general reader is as fast


def read_rows(text: str, options: Options) -> Matrix:
    text = _without_spacers(text)
    text = _TALL_BRACKETS.sub(" ", plain_characters(text)) if not text.isascii() else text
    refuse_common_factor(text)
    text, options = unwrapped(text, options)
    listed = listed_rows(text)
    if listed is not None:
        options = replace(options, header=bool(options.header), labels=bool(options.labels))
        return _read_cells(listed, options, "row", is_listed=True)
    if ";" in text:
        options = replace(options, header=bool(options.header), labels=bool(options.labels))
    elif options.from_file:
        return _read_cells(text.split("\n"), options, "line")
    return _read_cells([row for row in re.split("[;\n]", text) if row.strip()], options, "row")


def _without_spacers(text: str) -> str:
    """SymPy and Maxima draw an empty line between rows, since a row may take several."""
    if not text[:100].lstrip().startswith(("[", "⎡")):
        return text
    rows = [row.strip() for row in _SPACER.split(text)]
    if len(rows) == 1 or not all(rows):
        return text
    if any("\n" in row for row in rows):
        raise InputError("powers or fractions are drawn over several lines; print them on one")
    return "\n".join(rows)


def refuse_common_factor(text: str) -> None:
    if scale := _COMMON_FACTOR.match(text):
        raise InputError(
            f"MATLAB printed this matrix divided by {scale[1]} and rounded; "
            "print it with mat2str, or save it to a file"
        )


def _read_cells(rows: list[str], options: Options, unit: str, is_listed: bool = False) -> Matrix:
    text = "\n".join(rows)
    comma = _separating_comma(text, options)
    is_plain = not (options.header or options.labels or options.decimal == ",")
    if len(text) > _QUICK_FROM and is_plain and not may_have_digit_strings(text, options.field):
        quick = numeric_matrix(text, comma, options.field) if comma in (None, ",") else None
        if quick is not None and (not is_listed or len(quick) == len(rows)):
            return quick
    if is_listed and not text.strip():
        return read_table([Record(i + 1, []) for i in range(len(rows))], options, unit)
    return read_table(records_of(rows, options, is_listed), options, unit)


def records_of(rows: list[str], options: Options, is_listed: bool) -> list[Record]:
    text = "\n".join(rows)
    comma = _separating_comma(text, options)
    numbered = [(i + 1, row) for i, row in enumerate(rows) if is_listed or row.strip()]
    if all(len(_DOTTED_BAR.findall(row)) == 1 and "|" not in row for _, row in numbered):
        numbered = [(i, _DOTTED_BAR.sub("|", row)) for i, row in numbered]
    records = [_record(i, row, comma) for i, row in numbered]
    if len(records) == 1 and _SPACED_SLASH.search(text):
        counts = [len(_record(0, part, comma).cells) for part in _SPACED_SLASH.split(text)]
        if min(counts) == max(counts) > 1:
            note("a / between spaces was read as division, in one row; separate rows with ;")
    if comma is None and (sign := _DETACHED_SIGN.search(text)):
        # Scilab, and text copied from a page, set a sign apart from its number: 5   - 2.
        other = [_record(i, _DETACHED_SIGN.sub(r"\1", row), None) for i, row in numbered]
        widths, other_widths = ({len(r.cells) for r in found} for found in (records, other))
        if len(other_widths) == 1 and widths != other_widths:
            if len(widths) == 1:
                note(f"a {sign[1][-1]} after a wide gap was read as the sign of the next entry")
            return other
    return records


def _separating_comma(text: str, options: Options) -> str | None:
    """A pattern for the commas that separate entries. None if all are within numbers."""
    if "," not in text:
        return None
    is_grouped = options.decimal == "." or (not options.decimal and _THOUSANDS.search(text))
    is_spaced = bool(re.search(r"[0-9][ \t]+[-+]?[0-9]", text))
    if not _OTHER_COMMA.search(text) and (is_spaced or options.decimal == ","):
        return None  # 1,5 2,5
    if options.decimal == ",":
        return _OTHER_COMMA.pattern
    return _SEPARATING_COMMA if is_grouped and not re.search(_TIGHT_SEPARATOR, text) else ","


def _record(number: int, row: str, comma: str | None) -> Record:
    comma = comma if comma and len(split_outside_brackets(row, comma)) > 1 else None
    parts = [_cells(part, comma) for part in split_outside_brackets(row.strip(" |"), r"\|")]
    cells = [cell for part in parts for cell in part]
    # A bar between every two cells only rules the table.
    is_ruled = len(parts) > 2 and len(parts) == len(cells)
    after_bar = 0 if is_ruled else len(cells) - len(parts[0])
    return Record(number, cells, after_bar)


def _cells(text: str, comma: str | None) -> list[str]:
    if comma:
        cells = split_outside_brackets(text.strip().removesuffix(","), comma)
        return [_unquoted(cell.strip()) for cell in cells]
    # As in MATLAB, `1 -2` is two entries, while `1 - 2` and `1- 2` are one.
    groups: list[list[str]] = []
    for piece in filter(None, split_outside_brackets(text, r"\s+")):
        if groups and (groups[-1][-1][-1] in "+-*/^" or piece in ("+", "-") or piece[0] in "*/^"):
            groups[-1].append(piece)
        else:
            groups.append([piece])
    return [_unquoted(" ".join(group)) for group in groups]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] and cell[0] in "'\"" else cell


def listed_rows(text: str) -> list[str] | None:
    """The rows of MATLAB, Python, NumPy, Sage or Mathematica text; None if it is not a list."""
    text = text.strip().rstrip("; \n")
    if "np." in text or "numpy." in text:
        text = _NUMPY_SCALAR.sub(r"\1", text)
    outer = _groups(text) if text[:1] in CLOSING else None
    if outer is None:
        if text.startswith("["):
            raise InputError("cannot use what stands outside the brackets; give the matrix alone")
        return None
    if len(outer) > 1:
        return [row.replace("\n", " ") for row in outer]
    inside = outer[0].strip()
    if inner := _groups(inside):
        if "j" in inside and "." in inside:  # NumPy pads complex numbers: 1. +2.j
            inner = [_joined_complex(row) for row in inner]
        return [row.replace("\n", " ") for row in inner]
    rows = split_outside_brackets(_CONTINUATION.sub(" ", inside), "[;\n]")
    return [row for row in rows if row.strip()]


def _joined_complex(row: str) -> str:
    joined = _PADDED_COMPLEX.sub("", row)
    cells = joined.replace(",", " ").split()
    return joined if all(cell.count("j") == 1 for cell in cells) else row


def _groups(text: str) -> list[str] | None:
    """What each pair of brackets holds, if the text is a series of lists and nothing else."""
    groups, end = [], 0
    for start, stop in outer_brackets(text):
        if text[end:start].strip(" \t\n,;"):
            return None
        groups.append(text[start + 1 : stop])
        end = stop + 1
    if text[end:].strip(" \t\n,;"):
        return None
    if text.startswith("(") and not any(map(_holds_several, groups)):
        return None  # (k + 1) is an entry
    return groups


def _holds_several(group: str) -> bool:
    is_list = group.lstrip()[:1] in ("[", "{")
    return is_list or len(split_outside_brackets(group, "[,;]")) > 1 or len(_cells(group, None)) > 1


def outer_brackets(text: str) -> Iterator[tuple[int, int]]:
    opened: list[int] = []
    for match in _BRACKET.finditer(text):
        if match[0] in CLOSING:
            opened.append(match.start())
            require_within("nesting", len(opened), "the nesting of brackets")
        elif not opened or CLOSING[text[opened[-1]]] != match[0]:
            raise misplaced_bracket(text, match.start(), match[0])
        elif len(opened) == 1:
            yield opened.pop(), match.start()
        else:
            opened.pop()
    if opened:
        raise misplaced_bracket(text, opened[-1], text[opened[-1]])
