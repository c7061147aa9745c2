"""Any text that holds a matrix or equations: what kind it is, and who reads it."""

import re
from importlib import import_module

from rowreduce.core.errors import InputError
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.formats.characters import plain_characters
from rowreduce.formats.comments import Comments
from rowreduce.formats.delimited import first_lines, read_delimited
from rowreduce.formats.markup import is_latex, latex_equations, read_latex, read_markdown
from rowreduce.formats.messages import note
from rowreduce.formats.options import Options
from rowreduce.formats.printed import read_printed
from rowreduce.formats.rows import NUMBERS_APART, WRAPPER, read_rows

# Formats that announce themselves, with the module that reads each.
_STRUCTURED = {
    "mtx": "matrix_market",
    "sms": "sms",
    "alist": "alist",
    "hb": "harwell_boeing",
    "json": "json_format",
}
_BANNER = re.compile(r"\s*(?:(?:```|#).*\n\s*)*%+ *MatrixMarket", re.IGNORECASE)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_HARWELL_BOEING = re.compile(
    r"(?:```.*\n)?.*\n[ 0-9]+\n[RCPI][SUHZR][AE] [ 0-9]+\n *\(", re.IGNORECASE
)
_SMS = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]+[MIRP] *(?:\n\s*[0-9]+[ \t]+[0-9]+[ \t]+\S|\Z)")
_SMS_END = re.compile(r"\n[ \t]*0[ \t]+0[ \t]+0\s*\Z")
_ALIST = re.compile(
    r"\s*([0-9]+)[ \t]+([0-9]+)[ \t]*\n\s*[0-9]+[ \t]+[0-9]+[ \t]*\n\s*([0-9 \t]*)\s*([0-9 \t]*)"
)

_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060-\u2064]")
_COLOUR = re.compile("\x1b\\[[0-9;]*m")
_TRAILING_COMMENT = re.compile(r"(?<=[ \t;\]])(?:#|%) *[^\W\d].*")
_ASSIGNMENT = re.compile(r"\s*(?:>>>? *)?[^\W\d]\w* *:?=(?!=)")
_ENDS_AS_A_ROW = re.compile(r"[^= ] *[\t;,|] *[-+0-9./]+[ |]*\Z")


def read_any_text(
    text: str, options: Options, *, format: str | None = None, hint: str | None = None
) -> Matrix:
    """`format` is the caller's word and is obeyed; `hint` is only what the extension suggests."""
    text = _tidy(text)
    comments = Comments(text)
    options = comments.options(options)
    kind = format or _recognised(text, comments.rest, options, hint)
    if kind in _STRUCTURED:
        module = import_module(f"rowreduce.formats.{_STRUCTURED[kind]}")
        return comments.applied(module.read(text, comments.rest, options))
    if shape := comments.empty_shape():
        return comments.applied(Matrix((options.field or QQ).assemble(shape)))
    if not comments.rest or comments.rest.isspace():
        raise InputError("there is no matrix in it: it is empty")
    result = _read_free_text(comments.rest, options, (format or hint) in ("csv", "tsv"))
    if format is None and hint in _STRUCTURED and hint != "json":
        note(f"the file does not begin as the {hint} format does, so it was read as plain rows")
    return comments.applied(result)


def _tidy(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
        text = text.replace("\u2028", "\n").replace("\u2029", "\n")
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    return text.replace("\0", "").removesuffix("\x1a")  # padding, and the end mark of DOS


def _recognised(text: str, bare: str, options: Options, hint: str | None) -> str | None:
    if _BANNER.match(text):
        return "mtx"
    if _HARWELL_BOEING.match(text):
        return "hb"
    if _JSON.match(bare) or (hint == "json" and bare.lstrip().startswith("[")):
        return "json"
    if options.header is not None and hint not in _STRUCTURED:
        return None  # whoever speaks of a header has a table
    if _SMS.match(bare) and (options.from_file or _SMS_END.search(bare[-200:])):
        return "sms"
    if alist := _ALIST.match(bare):
        # The third and fourth lines are as long as the first says, which plain rows cannot be.
        lengths = (str(len(alist[3].split())), str(len(alist[4].split())))
        fits = lengths[0] == alist[1] != "2" or lengths == (alist[1], alist[2]) != ("2", "2")
        if fits or hint == "alist":
            return "alist"
    return None


def _read_free_text(text: str, options: Options, is_named_csv: bool) -> Matrix:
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
    from rowreduce.formats.equations import read_equations

    return read_equations(text, options)
