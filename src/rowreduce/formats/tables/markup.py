"""Matrices and equations written in LaTeX, and Markdown tables."""

import re
from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.messages import note, quoted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.layout import Kind, Record, kind_of
from rowreduce.formats.tables.printed import with_title_field
from rowreduce.support.errors import InputError

_BEGIN = re.compile(r"\\begin\{(\w*[mM]atrix\*?|\w*[aA]rray|tabular)\}")
_PLACEMENT = re.compile(r"\[[^\[\]]*\]")
_COLUMNS = re.compile(r"\s*\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*+)\}")
_REPEAT = re.compile(r"\*\{?([0-9]{1,4})\}?\{?([lcr])\}?")
_ROW_END = re.compile(r"\\\\(?:\s*\[[0-9. -]+[a-z]{2}\])?|\\cr\b")
_RULES = re.compile(
    r"\\(?:hline|hdashline|(?:top|mid|bottom)rule)\b|\$|\\rule(?:\[.*?\])?\{.*?\}\{.*?\}"
)
_LABEL = re.compile(r"(?=.*\\text\{).*|\\?[a-zA-Z]+(?:_\{?\w+\}?)?")
_BAR_CELLS = ("|", r"\vert", r"\mid", r"\vline", r"\big|", r"\Big|", r"\bigm|")
_OPENING = re.compile(r"(?:(?:\\left|\\[bB]igg?l?) *(?:[(\[|.]|\\\{)|(?<!\\)[(\[])?\s*\Z")
_CLOSING = re.compile(r"\s*(?:(?:\\right|\\[bB]igg?r?) *(?:[)\]|.]|\\\})|[)\]])?\s*")
_MAY_PRECEDE = re.compile(r"(?:\A|[=$:&]|\\[\[(]|\\displaystyle|\\begin\{[\w*]+\})\s*\Z")
_MAY_FOLLOW = re.compile(r"\Z|[$.,;]|\\[\])]|\\end\b|\\label\b")
_EQUATION_DECORATION = re.compile(
    r"\\begin\{(?:array|alignat\*?|alignedat)\}\{[^{}]*\}|\\(?:begin|end|label|tag)\{[^{}]*\}"
    r"|\\left *\\\{|\\right *\.|\\nonumber|\\notag|\\systeme|\\[\[\]()]|\$|\{\}|&"
)
_MARKDOWN_RULE = re.compile(r"[ |:+]*+-[- |:+]*")


def is_latex(text: str) -> bool:
    if text[:100].lstrip().startswith("$") and ("=" in text or "&" in text):
        return True
    return "\\" in text and ("\\begin{" in text or ("&" in text and "\\\\" in text))


def latex_equations(text: str) -> str | None:
    """The equations one to a line; None if the text shows a matrix instead."""
    begin = _BEGIN.search(text)
    if "=" not in (text[begin.end() :].partition("\\end")[0] if begin else text):
        return None
    if _ROW_END.search(text):
        text = _ROW_END.sub("\n", text.replace("\n", " "))
    return _EQUATION_DECORATION.sub(" ", text)


def read_latex(text: str, options: Options) -> Matrix:
    before, body, columns = _environment(text)
    options = with_title_field(before, options)
    rows = _ROW_END.split(re.sub(r"(?<=[0-9]) +(?=[ij]\b)", "", body))  # 3 i is set as 3i
    table = [[" ".join(cell.split()) for cell in _RULES.sub(" ", row).split("&")] for row in rows]
    # Labels are set apart: by a rule below the header, and by a bar after a column flush left.
    has_header = len(rows) > 1 and rows[1].lstrip().startswith("\\hline") and _are_labels(table[0])
    has_labels = bool(re.fullmatch(r"l\|[rc|]+", columns)) and _are_labels([r[0] for r in table])
    parts = columns[2 * has_labels :].split("|")
    after_bar = len(parts[1]) if len(parts) == 2 else 0
    records: list[Record] = []
    for i, cells in enumerate(table):
        bars = [k for k, cell in enumerate(cells) if cell in _BAR_CELLS]
        cells = [
            _label(cell) if (has_header and i == 0) or (has_labels and j == 0) else cell
            for j, cell in enumerate(cells)
            if cell not in _BAR_CELLS
        ]
        if any(cells):
            records.append(Record(i + 1, cells, len(cells) - bars[0] if bars else after_bar))
    if "{tabular}" not in text:
        options = replace(
            options,
            header=has_header if options.header is None else options.header,
            labels=has_labels if options.labels is None else options.labels,
        )
    if has_header and options.header and options.field is None and "\\text" not in rows[0]:
        note("the row above \\hline was read as labels; if not, pass header=False (--no-header)")
    return read_table(records, options, "row")


def _are_labels(cells: list[str]) -> bool:
    return any(cells) and all(_LABEL.fullmatch(cell) for cell in cells if cell)


def _label(cell: str) -> str:
    return re.sub(r"\\text\{|[\\{}]", "", cell)


def _environment(text: str) -> tuple[str, str, str]:
    """What stands before the one matrix in the text, what it holds, and its columns: `rr|r`."""
    begins = list(_BEGIN.finditer(text))
    if not begins:
        return "", text, ""
    if len(begins) > 1:
        raise InputError(f"the LaTeX holds {len(begins)} matrices; give one at a time")
    name = begins[0][1]
    body, end, after = text[begins[0].end() :].partition(f"\\end{{{name}}}")
    if not end:
        line = text.count("\n", 0, begins[0].start()) + 1
        raise InputError(f"line {line}: \\begin{{{name}}} has no \\end{{{name}}}")
    if name != "tabular":
        _require_alone(text[: begins[0].start()].rstrip()[-200:], after)
    columns = ""
    if placement := _PLACEMENT.match(body):
        columns, body = placement[0], body[placement.end() :]
    if name.lower().endswith(("array", "tabular")) or name == "amatrix":
        if not (specification := _COLUMNS.match(body)):
            raise InputError(f"\\begin{{{name}}} needs its columns, as in {{cc|c}}")
        columns, body = specification[1], body[specification.end() :]
    columns = _REPEAT.sub(lambda match: match[2] * int(match[1]), columns)
    columns = "c|c" if name == "amatrix" else re.sub(r"@\{[^{}]*\}|[^lcr|]", "", columns)
    return text[: begins[0].start()], body, columns.strip("|")


def _require_alone(before: str, after: str) -> None:
    """A factor in front or a power behind must not be dropped in silence."""
    before = _OPENING.sub("", before, count=1)
    after = _CLOSING.sub("", after, count=1)
    if not _MAY_PRECEDE.search(before) or not _MAY_FOLLOW.match(after):
        extra = after if _MAY_PRECEDE.search(before) else before
        raise InputError(f"cannot use {quoted(extra.strip())} beside the matrix; give it alone")


def read_markdown(text: str, options: Options) -> Matrix | None:
    """None unless a rule such as `|---|---|` shows that it is a Markdown table."""
    if "|" not in text or "-" not in text:
        return None
    lines = list(enumerate(text.split("\n"), 1))
    rules = [n for n, line in lines if _MARKDOWN_RULE.fullmatch(line.strip())]
    if not any("|" in lines[n - 1][1] or "+" in lines[n - 1][1] for n in rules):
        return None
    ruled = set(rules)
    rows = [Record(n, _markdown_cells(line)) for n, line in lines if n not in ruled and "|" in line]
    records = [record for record in rows if any(record.cells)]
    if options.header is None and records and records[0].line + 1 in ruled:
        kinds = {kind_of(cell) for cell in records[0].cells}
        # Markdown demands a header, so a matrix that has none puts its first row there.
        is_header = Kind.EMPTY in kinds or not kinds & {Kind.NUMBER, Kind.FORMULA}
        options = replace(options, header=is_header and len(records) > 1)
    return read_table(records, options, "line", separator="|")


def _markdown_cells(line: str) -> list[str]:
    cells = re.split(r"(?<!\\)\|", line.strip().removeprefix("|").removesuffix("|"))
    cells = [re.sub(r"^(\*\*|\$|`)(.+)\1$", r"\2", cell.strip()) for cell in cells]
    return [re.sub(r"\\([|*_<>&#$\[\]`~])", r"\1", cell) for cell in cells]
