"""A matrix as rowreduce prints it, so that a result can be piped or pasted back in."""

import re
from dataclasses import replace

from rowreduce.core.fields.naming import as_field
from rowreduce.core.labels import checked_labels
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import ragged
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError

_TITLE = regex(r"\w (?:over (GF\([^()]*\)|(?:QQ|RR|CC|ZZ|Z/[0-9]+)\b)|with (symbolic) entries)")
_ROW = regex(r"(.*?)[\[⎡⎢⎣] ((?:[^\[\]]* )?)[\]⎤⎥⎦] *")
_GAP = regex(" {2,}")


def with_title_field(title: str, options: Options) -> Options:
    """A title such as "Inverse over GF(7)" tells the field, in text or in LaTeX."""
    named = _TITLE.search(re.sub("[${}]", "", title))
    if options.field is not None or named is None:
        return options
    return replace(options, field=as_field(named[1] or named[2]))


def read_printed(text: str, options: Options) -> Matrix | None:
    """None unless a title that names the field stands above rows in brackets."""
    if not _TITLE.search(text[:500].lstrip().partition("\n")[0]):
        return None
    title, *lines = text.lstrip().split("\n")
    found = {k: row for k, line in enumerate(lines) if (row := _ROW.fullmatch(line))}
    if not found:
        return None
    if max(found) - min(found) >= len(found) or any("= " in row[1] for row in found.values()):
        raise InputError("this printed result holds more than a matrix; give the matrix alone")
    parts = [plain_characters(row[2]).split(" | ") for row in found.values()]
    cells = [[cell for part in row for cell in _cells(part)] for row in parts]
    width = len(cells[0])
    if not width:
        raise InputError("a printed matrix with no entries does not show its shape")
    if {"...", "⋯", "…", ":", "⋮"} & {*cells[0], *(row[0] for row in cells if row)}:
        raise InputError("the matrix is abbreviated with dots; save it to a file instead")
    for i, length in enumerate(map(len, cells)):
        if length != width:
            raise ragged(f"row {i + 1}", length, "row 1", width)
    entries = matrix_of_entries(cells, width, with_title_field(title, options).field)
    side = [row[1].strip() for row in found.values()]
    header = _cells(lines[0]) if min(found) == 1 else []
    return Matrix(
        entries._storage,
        checked_labels(side, len(side), "row") if all(side) else None,
        checked_labels(header, width, "column") if len(header) == width else None,
        right_hand_sides=len(_cells(parts[0][-1])) if len(parts[0]) > 1 else 0,
    )


def _cells(text: str) -> list[str]:
    """Two spaces separate the cells, since one may stand inside an entry."""
    return _GAP.split(text.strip()) if text.strip() else []
