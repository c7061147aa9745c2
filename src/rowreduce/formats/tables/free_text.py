"""Text that announces no format: equations, or a table of some kind."""

import re
from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.names import has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.systems.congruences import agreed_ring, ring_modulo
from rowreduce.formats.options import Options
from rowreduce.formats.tables.calls import WRAPPER
from rowreduce.formats.tables.consoles import read_console
from rowreduce.formats.tables.delimited import first_lines, read_delimited
from rowreduce.formats.tables.markdown import read_markdown
from rowreduce.formats.tables.printed import read_printed
from rowreduce.formats.tables.rows import NUMBERS_APART, read_rows
from rowreduce.support.errors import InputError

_SPACES = regex("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = regex("[\ufeff\u200b\u200e\u200f\u2060-\u2064]")
_COLOUR = regex("\x1b\\[[0-9;]*m")
_LINE_BREAKS = "\r\v\x85\u2028\u2029"  # Word breaks a line with \v
# After a number, "% of x" and "% x" are percentages.
_TRAILING_COMMENT = regex(r"(?<=[ \t;\]])(?!(?<=[0-9] )% *(?:of|[a-z])\b)[#%] *[^\W\d].*")
_ESCAPED_COMMAND = regex("\alpha|\begin|\beta|\frac|\right|\theta|\times|\vdots|\vec\\b")
_PROMPT = regex(
    r"\A *(?:>> \w+(?=\n\s*\w+ =)|>>>?|"
    r"(?:sage|In ?\[[0-9]+\]|Out\[[0-9]+\]):?=?(?<=[:=])|\(%[io][0-9]+\)|julia>)"
)
_ASSIGNMENT = regex(r"\s*[^\W\d]\w* *(?::?=(?!=)|(?::|<-)(?= *matrix\())")
_RELATION = regex(r"[=＝≡]|\\equiv")
_MODULUS = regex(
    r"(?:\\(?:q?quad|[,; ])|\s)*+(\()?"
    r"(?:(?<![a-zA-Z\\])mod(?:ulo)?|\\[bp]?mod|\\(?:text|mathrm)\{ ?mod ?\})(?:\\[,; ]| )*"
    r"(\{)?([0-9]+(?:(?:[-+^]|\*\*)(?:[0-9]+|\{[0-9]+\}))*)(?(2)\})(?(1)\))"
    r"(?=(?:[\s$.]|\\[\])])*\Z)"
)
_ENDS_AS_A_NUMBER = regex(r"[-=+] *\$?[0-9.]+(?:,[0-9]+|(?:,[0-9]{3})+)\Z")
_ENDS_AS_A_ROW = regex(r"[^= ] *[\t;,|] *[-+0-9./]+[ |]*\Z")


def refuse_escaped_commands(text: str) -> None:
    """Outside a raw string, Python takes the start of many LaTeX commands for an escape."""
    if command := _ESCAPED_COMMAND.search(text, 0, 10_000):
        raise InputError(
            f"the text holds the control character {command[0][0]!r} where a LaTeX command "
            'should start; write it as a raw string, r"..."'
        )


def tidied(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    for line_break in _LINE_BREAKS:
        text = text.replace(line_break, "\n")
    if not text.isascii():
        text = _SPACES.sub(" ", _INVISIBLE.sub("", text))
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    return text.replace("\0", "").removesuffix("\x1a")  # padding, and the end mark of DOS


def read_free_text(text: str, options: Options, is_named_csv: bool) -> Matrix:
    if (printed := read_printed(text, options)) is not None:
        return printed
    text = _PROMPT.sub("", text)
    if has_commands := _is_latex(text):
        text = re.sub(r"(?<!\\)%.*", "", text)
    elif not is_named_csv and ("#" in text or "%" in text) and '"' not in text:
        text = _TRAILING_COMMENT.sub("", text)
    bare, in_ring = _without_modulus(text, options)
    if has_commands:
        from rowreduce.formats.tables.latex_matrices import read_latex

        matrix = read_latex(bare, in_ring)
        return _equations(text, options) if matrix is None else matrix
    if bare.count("[") + bare.count("{") > 1 and _RELATION.search(bare):
        from rowreduce.formats.tables.matrix_equations import read_bracketed_system

        if (system := read_bracketed_system(bare, in_ring)) is not None:
            return system
    bare = _without_assignment(bare)
    if not (options.header or options.labels) and _are_equations(bare, is_named_csv):
        return _equations(text, options)
    text, options = bare, in_ring
    if (table := read_console(text, options)) is not None:
        return table
    if (table := read_markdown(text, options)) is not None:
        return table
    if not _is_list(text, is_named_csv) and (
        (table := read_delimited(text, options, is_named_csv)) is not None
    ):
        return table
    return read_rows(text, options)


def _is_latex(text: str) -> bool:
    if text[:100].lstrip().startswith(("$", "\\[", "\\(")) and re.search(r"[=&≡]|\\equiv", text):
        return True
    return "\\" in text and (
        bool(re.search(r"\\begin\s*\{|\\[pb]?matrix\s*\{", text))
        or ("&" in text and "\\\\" in text)
    )


def _without_modulus(text: str, options: Options) -> tuple[str, Options]:
    """A matrix may end in (mod 26)."""
    if "mod" not in text[-200:] or not (modulus := _MODULUS.search(text, max(len(text) - 200, 0))):
        return text, options
    ring = agreed_ring(ring_modulo(modulus[3]), options.field)
    return text[: modulus.start()] + text[modulus.end() :], replace(options, field=ring)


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
    # On one line, x = 3 -2y is an equation.
    has_rows = re.search(r"\n|;\s*\S", rest.rstrip()) or not re.search(r"[a-df-z(]|\b0[0-9]", rest)
    if WRAPPER.match(rest.lstrip()) or (
        not _RELATION.search(rest)
        and (rest.lstrip()[:1] in ("[", "{") or (has_rows and NUMBERS_APART.search(rest)))
    ):
        return "\n" * assignment[0].count("\n") + rest
    return text


def _are_equations(text: str, is_named_csv: bool) -> bool:
    if not any(sign in text for sign in ("=", "＝", "≡", "\\equiv")):
        return False
    lines = [plain_characters(line).strip() for line in first_lines(text)]
    if WRAPPER.match(lines[0]):
        return False
    # Neither a piece of a brace, a sentence nor a continued line speaks for a table.
    lines = [line for line in lines if _RELATION.search(line) or _may_be_a_row(line)]
    with_sign = [line for line in lines if _RELATION.search(line)]
    if not with_sign or 2 * len(with_sign) < len(lines):
        return False
    if (
        len(with_sign) == len(lines)
        and not is_named_csv
        and _ENDS_AS_A_NUMBER.search(lines[-1][-50:])
    ):
        return True
    # A label such as `A + B = C` has the sign too, but a row of numbers follows it.
    return len(lines) == 1 or not all(_ENDS_AS_A_ROW.search(line[-50:]) for line in lines[1:])


def _may_be_a_row(line: str) -> bool:
    is_sentence = " " in line and has_word(line) and not re.search(r"[0-9\t|]|,\S", line)
    return (
        bool(re.search(r"\w", line)) and not is_sentence and not re.fullmatch(r"\([\w.]+\)", line)
    )


def _equations(text: str, options: Options) -> Matrix:
    from rowreduce.formats.expressions.equations import read_equations

    return read_equations(text, options)
