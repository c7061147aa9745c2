"""Matrices as the consoles of MATLAB, Octave and R print them, in blocks of columns."""

from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import counted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.layout import Record
from rowreduce.formats.tables.rows import records_of, refuse_common_factor
from rowreduce.support.errors import InputError

_COLUMNS = regex(r"(?m)^[ \t]*Columns? ([0-9]{1,9})(?: (?:through|and|to) ([0-9]{1,9}))?:? *$")
_SPARSE = regex(r"(?:\s*+\([0-9]+, ?[0-9]+\) ++(?:-> )?[-0-9.e+]++ *+(?:\n|\Z)){2}")
_R_ROW = regex(r"\[[0-9]+,\]")
_R_COLUMN = regex(r"\[,[0-9]+\]")
_R_START = regex(r"(?m)^ *(?:\[,1\]|\[1,\] +[^\s,\[])")


def read_console(text: str, options: Options) -> Matrix | None:
    """None unless headings such as "Columns 1 through 4" or `[,1]` show where it comes from."""
    if _SPARSE.match(text):
        raise InputError(
            "MATLAB printed a sparse matrix, without its size; print full(A), or save it"
        )
    if "Column" in text[:200] and _COLUMNS.search(text, 0, 300):
        return _read_matlab(text, options)
    return _read_r(text, options) if "[" in text and _R_START.search(text, 0, 1000) else None


def _read_matlab(text: str, options: Options) -> Matrix:
    refuse_common_factor(text)
    before, *parts = _COLUMNS.split(text)
    if before.strip():
        raise InputError("cannot use what stands above the first block of columns")
    blocks, width = [], 0
    for first, last, body in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if int(first) != width + 1:
            raise InputError(f"a block starts at column {first}, where {width + 1} should follow")
        width = int(last or first)
        blocks.append([record.cells for record in records_of(body.split("\n"), options, False)])
        if any(len(cells) != width + 1 - int(first) for cells in blocks[-1]):
            raise InputError(f"the rows under column {first} do not fit their heading")
    return read_table(_joined(blocks), replace(options, header=False, labels=False), "row")


def _read_r(text: str, options: Options) -> Matrix:
    """Each block has a header line, and each row starts with its name or its number."""
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith(">")]
    has_labels = not any(_R_ROW.match(line.lstrip()) for line in lines)
    blocks: list[list[list[str]]] = []
    for cells in map(str.split, lines):
        is_header = _R_COLUMN.match(cells[0]) if has_labels else not _R_ROW.match(cells[0])
        if is_header or not blocks:
            blocks.append([["", *cells]] if is_header else [["", *["[,1]"] * (len(cells) - 1)]])
        if not is_header:
            blocks[-1].append(cells)
    has_header = not _R_COLUMN.match("".join(blocks[0][0][1:2]) or "[,1]")
    rows = _joined(
        [[row[bool(k or not has_labels) :] for row in block] for k, block in enumerate(blocks)]
    )
    options = replace(options, header=has_header, labels=has_labels)
    return read_table(rows[not has_header :], options, "row")


def _joined(blocks: list[list[list[str]]]) -> list[Record]:
    for k, block in enumerate(blocks):
        if len(block) != len(blocks[0]):
            raise InputError(
                f"block {k + 1} of the columns has {counted(len(block), 'line')} "
                f"but the first has {len(blocks[0])}"
            )
    rows = zip(*blocks, strict=True)
    return [Record(i + 1, [cell for part in row for cell in part]) for i, row in enumerate(rows)]
