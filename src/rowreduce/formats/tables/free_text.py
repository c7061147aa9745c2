"""Text that announces no format: equations, or a table of some kind."""

import re

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.options import Options
from rowreduce.formats.tables.delimited import first_lines, read_delimited
from rowreduce.formats.tables.markup import is_latex, latex_equations, read_latex, read_markdown
from rowreduce.formats.tables.printed import read_printed
from rowreduce.formats.tables.rows import NUMBERS_APART, WRAPPER, read_rows

_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060-\u2064]")
_COLOUR = re.compile("\x1b\\[[0-9;]*m")
_TRAILING_COMMENT = re.compile(r"(?<=[ \t;\]])(?:#|%) *[^\W\d].*")
_ASSIGNMENT = re.compile(r"\s*(?:>>>? *)?[^\W\d]\w* *:?=(?!=)")
_ENDS_AS_A_ROW = re.compile(r"[^= ] *[\t;,|] *[-+0-9./]+[ |]*\Z")


def tidied(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
        text = text.replace("\u2028", "\n").replace("\u2029", "\n")
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    return text.replace("\0", "").removesuffix("\x1a")  # padding, and the end mark of DOS


def read_free_text(text: str, options: Options, is_named_csv: bool) -> Matrix:
    if (printed := read_printed(text, options)) is not None:
        return printed
    if is_latex(text):
        text = re.sub(r"(?<!\\)%.*", "", text)
        equations = latex_equations(text)
        return read_latex(text, options) if equations is None else _equations(equations, options)
    if not is_named_csv and ("#" in text or "%" in text) and '"' not in text:
        text = _TRAILING_COMMENT.sub("", text)
    text = _without_assignment(text)
    if not (options.header or options.labels) and _are_equations(text):
        return _equations(text, options)
    if (table := read_markdown(text, options)) is not None:
        return table
    if not _is_list(text, is_named_csv) and (
        (table := read_delimited(text, options, is_named_csv)) is not None
    ):
        return table
    return read_rows(text, options)


def _is_list(text: str, is_named_csv: bool) -> bool:
    start, end = text[:200].lstrip(), text[-200:].rstrip(" \t\n;")
    if is_named_csv and not start.startswith("[["):
        return False
    is_open = start.startswith(("[", "{", "(")) or bool(WRAPPER.match(start))
    return is_open and (end.endswith(("]", "}", ")", "MatrixForm")) or start.startswith("[["))


def _without_assignment(text: str) -> str:
    """`A = [1 2; 3 4]` is a matrix with a name, not an equation."""
    if not (assignment := _ASSIGNMENT.match(text)):
        return text
    rest = text[assignment.end() :]
    if WRAPPER.match(rest.lstrip()) or (
        "=" not in rest and (rest.lstrip()[:1] in ("[", "{") or NUMBERS_APART.search(rest))
    ):
        return "\n" * assignment[0].count("\n") + rest
    return text


def _are_equations(text: str) -> bool:
    if "=" not in text and "＝" not in text:
        return False
    lines = [plain_characters(line).strip() for line in first_lines(text)]
    with_sign = sum("=" in line for line in lines)
    if 2 * with_sign < len(lines) or WRAPPER.match(lines[0]):
        return False
    # A label such as `A + B = C` has the sign too, but a row of numbers follows it.
    return len(lines) == 1 or not all(_ENDS_AS_A_ROW.search(line[-50:]) for line in lines[1:])


def _equations(text: str, options: Options) -> Matrix:
    from rowreduce.formats.expressions.equations import read_equations

    return read_equations(text, options)
