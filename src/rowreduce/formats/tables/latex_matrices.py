"""Matrices written in LaTeX. What stands around one is read too, or refused."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.latex_syntax import ROW_END, argument, environment_arguments
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.layout import Record
from rowreduce.formats.tables.matrix_equations import Cells, no_system, read_system
from rowreduce.formats.tables.printed import with_title_field
from rowreduce.support.errors import InputError

_BEGIN = regex(
    r"\\begin\s*\{(\w*(?:[mM]atrix|[aA]rray|mat)(?<!eqnarray)\*?|tabular)\}"
    r"|\\([pb]?matrix)\s*(?=\{)"
)
_REPEAT = regex(r"\*\{?([0-9]{1,4})\}?\{?([lcr])\}?")
_ROW_END = regex(ROW_END)
# Markdown, shells and Python's strings all halve a double backslash.
_LOST_ROW_END = regex(r"[^\s&\\]\s*+\\\s++(?!&|\\\s|\Z)|&[^&\n]*[^\s&] *\n\s*+[^\s&][^&\n]*&")
_RULES = regex(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule)\b|\$|\\rule(?:\[.*?\])?\{.*?\}\{.*?\}"
    r"|(?:\\\s++){1,20}+(?=&|\Z)"  # spaces that end a cell
)
_LABEL = regex(r"(?=.*\\text\{).*|\\?[a-zA-Z]+(?:_\{?\w+\}?)?")
_BAR_CELL = regex(r"(?:\\[bB]igg?m? ?)?(?:\||\\vert|\\mid|\\vline|\\vrule)")
_DOTTED_BARS = (r"\vdots", "⋮", ":")
_SIZE = r"(?:\\left|\\right|\\middle|\\[bB]igg?[lrm]?)"
_SPACE = r"(?:\s|\\[,;:! ]|\\q?quad\b|~)"
_OPENING = regex(rf"(?:{_SIZE} *(?:[(\[|.]|\\\{{)|(?<!\\)[(\[])?\s*\Z")
_CLOSING = regex(rf"\s*(?:{_SIZE} *(?:[)\]|.]|\\\}})|[)\]])?{_SPACE}*")
_MAY_PRECEDE = regex(r"(?:\A|[=$:&]|\\[\[(]|\\displaystyle|\\begin\{[\w*]+\})\s*\Z")
_MAY_FOLLOW = regex(r"\Z|[$.,;]|\\[\])]|\\(?:end|label|tag)\b")
# What only lays out a formula of several matrices, or marks a letter as a vector.
_LAYOUT = regex(
    rf"\\(?:begin|end|label|tag)\{{[^{{}}]*\}}|\\[\[\]()]|{_SIZE} *\.?|{_SPACE}|[$&()\[\]]|\\\\"
    r"|\\displaystyle|\\(?:vec|math[a-z]{2}|boldsymbol|bm|text)(?![a-zA-Z])\s*(?:\{\s*(\w*)\s*\})?"
)


class _Block(NamedTuple):
    """One matrix: what stands before it, its environment's name and columns, and its body."""

    before: str
    name: str
    columns: str
    body: str


def read_latex(text: str, options: Options) -> Matrix | None:
    """None if the text shows equations instead."""
    *blocks, (after, *_) = _blocks(text)
    if any(re.search(r"[=≡]|\\equiv", body) for body in [b.body for b in blocks] or [text]):
        return None
    if len(blocks) > 1:
        return _read_system(blocks, after, options)
    block = (
        blocks[0] if blocks else _Block("", "", "", re.sub(r"\A\s*\\[\[(]|\\[\])]\s*\Z", "", text))
    )
    if blocks and block.name != "tabular":
        _require_alone(block.before.rstrip()[-200:], after)
    return _read_block(block, with_title_field(block.before, options))


def _blocks(text: str) -> Iterator[_Block]:
    """Each matrix, and last an empty one for what follows them."""
    position = 0
    while begin := _BEGIN.search(text, position):
        before = text[position : begin.start()]
        if name := begin[1]:
            columns, start = environment_arguments(name, text, begin.end(), len(text))
            if not (end := re.compile(rf"\\end\s*\{{{re.escape(name)}\}}").search(text, start)):
                line = text.count("\n", 0, begin.start()) + 1
                raise InputError(f"line {line}: \\begin{{{name}}} has no \\end{{{name}}}")
            stop, position = end.span()
        else:
            name, columns = begin[2], ""
            start, stop, position = argument(text, begin.end(), len(text))
        yield _Block(before, name, columns, text[start:stop])
    yield _Block(text[position:], "", "", "")


def _cells(body: str) -> Cells:
    if _BEGIN.search(body):
        raise InputError("the LaTeX holds matrices within a matrix; give one at a time")
    body = re.sub(r"(?<=[0-9])(?: +(?=[ij]\b)|\{(,)\}(?=[0-9]))", r"\1", body)  # 3 i is set as 3i
    rows = _ROW_END.split(body)
    if len(rows) == 1 and _LOST_ROW_END.search(body):
        note("the matrix was read as one row; a row ends in \\\\, of which a backslash may be lost")
    return [[" ".join(cell.split()) for cell in _RULES.sub(" ", row).split("&")] for row in rows]


def _read_system(blocks: list[_Block], after: str, options: Options) -> Matrix:
    def formula(text: str) -> str:
        text = _LAYOUT.sub(r"\1", plain_characters(text))
        return re.sub(r"\\vert|\\mid", "|", re.sub(r"\\(?:cdot|times)", "*", text)).replace(
            r"\equiv", "="
        )

    # Words may lead up to the formula.
    start = re.split(r"[$:]|\\[\[(]", blocks[0].before)[-1]
    before = [formula(start), *(formula(block.before) for block in blocks[1:])]
    cells = [[row for row in _cells(block.body) if any(row)] for block in blocks]
    if re.fullmatch(r"=0[.,]?", formula(after)):
        before, cells, after = [*before, "="], [*cells, [["0"]] * len(cells[0])], ""
    is_closed = _MAY_FOLLOW.match(_CLOSING.sub("", _CLOSING.sub("", after, count=1), count=1))
    if not is_closed or (system := read_system(before, cells, options, is_latex=True)) is None:
        raise no_system(len(blocks))
    return system


def _read_block(block: _Block, options: Options) -> Matrix:
    table, rows = _cells(block.body), _ROW_END.split(block.body, 2)
    columns = _REPEAT.sub(lambda match: match[2] * int(match[1]), block.columns)
    columns = re.sub(r"[@!]\{[^{}]*\}|[^lcr|:]", "", columns).replace(":", "|").strip("|")
    # Labels are set apart: by a rule below the header, and by a bar after a column flush left.
    has_header = len(rows) > 1 and rows[1].lstrip().startswith("\\hline") and _are_labels(table[0])
    has_labels = bool(re.fullmatch(r"l\|[rc|]+", columns)) and _are_labels([r[0] for r in table])
    parts = columns[2 * has_labels :].split("|")
    after_bar = len(parts[1]) if len(parts) == 2 else 0
    if not columns and re.match("amat|aug", block.name):  # its argument counts the columns of A
        count = int(block.columns[:9]) if block.columns.isdigit() else len(table[0]) - 1
        after_bar = max(len(table[0]) - count, 1)
    filled = [cells for cells in table if any(cells)]
    dotted = [
        j for j, column in enumerate(zip(*filled, strict=False)) if set(column) <= {*_DOTTED_BARS}
    ]
    records: list[Record] = []
    for i, cells in enumerate(table):
        bars = [j for j, cell in enumerate(cells) if _BAR_CELL.fullmatch(cell) or [j] == dotted]
        cells = [
            _label(cell) if (has_header and i == 0) or (has_labels and j == 0) else cell
            for j, cell in enumerate(cells)
            if j not in bars
        ]
        if any(cells):
            records.append(Record(i + 1, cells, len(cells) - bars[0] if bars else after_bar))
    if block.name != "tabular":
        options = replace(
            options,
            header=has_header if options.header is None else options.header,
            labels=has_labels if options.labels is None else options.labels,
        )
    if has_header and options.header and options.field is None and "\\text" not in rows[0]:
        note("the row above \\hline was read as labels; if not, pass header=False (--no-header)")
    return read_table(records, options, "row", separator="&", is_latex=block.name != "tabular")


def _are_labels(cells: list[str]) -> bool:
    return any(cells) and all(_LABEL.fullmatch(cell) for cell in cells if cell)


def _label(cell: str) -> str:
    return re.sub(r"\\text\{|[\\{}]", "", cell)


def _require_alone(before: str, after: str) -> None:
    """A factor in front or a power behind must not be dropped in silence."""
    before = _OPENING.sub("", before, count=1)
    after = _CLOSING.sub("", after, count=1)
    if not _MAY_PRECEDE.search(before) or not _MAY_FOLLOW.match(after):
        extra = after if _MAY_PRECEDE.search(before) else before
        raise InputError(f"cannot use {quoted(extra.strip())} beside the matrix; give it alone")
