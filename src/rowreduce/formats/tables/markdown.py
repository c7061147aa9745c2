"""Markdown tables."""

import re
from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.layout import Kind, Record, kind_of

_MARKDOWN_RULE = regex(r"[ |:+]*+-[- |:+]*")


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
