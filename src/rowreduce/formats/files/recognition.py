"""Any text that holds a matrix or equations: what kind it is, and who reads it."""

import re

from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.formats.files.comments import Comments
from rowreduce.formats.files.paths import format_function
from rowreduce.formats.messages import note
from rowreduce.formats.options import Options
from rowreduce.formats.tables.free_text import read_free_text, refuse_escaped_commands, tidied
from rowreduce.support.errors import InputError

# Formats that announce themselves, with the module that reads each.
_STRUCTURED = {
    "mtx": "matrix_market",
    "sms": "sms",
    "alist": "alist",
    "hb": "harwell_boeing",
    "json": "json_format",
    "octave": "octave",
}
_BANNER = re.compile(r"\s*(?:(?:```|#).*\n\s*)*%+ *MatrixMarket", re.IGNORECASE)
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"')
_HARWELL_BOEING = re.compile(
    r"(?:```.*\n)?.*\n[ 0-9]+\n[RCPI][SUHZR][AE] [ 0-9]+\n *\(", re.IGNORECASE
)
_SMS = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]+[MIRP] *(?:\n\s*[0-9]+[ \t]+[0-9]+[ \t]+\S|\Z)")
_SMS_END = re.compile(r"\n[ \t]*0[ \t]+0[ \t]+0\s*\Z")
_ALIST = re.compile(
    r"\s*+([0-9]++)[ \t]++([0-9]++)(\s++[0-9]++)?[ \t]*+\n(?:\s*+([0-9]++[ \t]++[0-9]++)[ \t]*+\n)?"
    r"\s*+([0-9 \t]*+)\s*+([0-9 \t]*+)"
)
_OCTAVE = re.compile(r"\s*+(?:(?:```|[#%]).*+\n\s*+)*?^[#%] name: .*+\n[#%] type: ", re.MULTILINE)


def read_any_text(
    text: str, options: Options, *, format: str | None = None, hint: str | None = None
) -> Matrix:
    """`format` is obeyed; `hint` is only what the file's extension suggests."""
    if not options.from_file:
        refuse_escaped_commands(text)
    text = tidied(text)
    comments = Comments(text)
    options = comments.options(options)
    kind = format or _recognised(text, comments.rest, options, hint)
    if kind in _STRUCTURED:
        read = format_function(_STRUCTURED[kind], "read")
        return comments.applied(read(text, comments.rest, options))
    if shape := comments.empty_shape():
        return comments.applied(Matrix((options.field or QQ).assemble(shape)))
    if not comments.rest or comments.rest.isspace():
        raise InputError("there is no matrix in it: it is empty")
    result = read_free_text(comments.rest, options, (format or hint) in ("csv", "tsv"))
    if format is None and hint in _STRUCTURED and hint != "json":
        note(f"the file does not begin as the {hint} format does, so it was read as plain rows")
    comments.note_skipped_rows()
    return comments.applied(result)


def _recognised(text: str, bare: str, options: Options, hint: str | None) -> str | None:
    if _BANNER.match(text):
        return "mtx"
    if _OCTAVE.match(text):
        return "octave"
    if _HARWELL_BOEING.match(text):
        return "hb"
    if _JSON.match(bare) or (hint == "json" and bare.lstrip().startswith("[")):
        return "json"
    if options.header is not None and hint not in _STRUCTURED:
        return None  # whoever speaks of a header has a table
    if _SMS.match(bare) and (options.from_file or _SMS_END.search(bare[-200:])):
        return "sms"
    return "alist" if _is_alist(bare, hint) else None


def _is_alist(text: str, hint: str | None) -> bool:
    """The lines of weights are as long as the first line says, and the text is not plain rows."""
    if not (head := _ALIST.match(text)):
        return False
    first, second, order, largest, *weights = head.groups()
    lengths = tuple(str(len(line.split())) for line in weights)
    is_rectangular = len({len(line.split()) for line in head[0].split("\n")} - {0}) == 1
    goes_on = text[head.end() : head.end() + 1].strip()  # with no count, as in 1 -1
    if hint != "alist" and (is_rectangular or goes_on):
        return False
    if order:  # a non-binary one, which may omit the largest weights
        return lengths == (first, second) and not is_rectangular
    return bool(largest) and (lengths[0] == first or hint == "alist")
