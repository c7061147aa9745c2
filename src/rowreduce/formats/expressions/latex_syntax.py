"""What LaTeX's commands and environments do, and how many arguments each takes."""

import re

from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import misplaced_bracket
from rowreduce.support.errors import InputError

TAB = 8
"""The width, in spaces, of a tab, a \\quad or a cell boundary."""

SPACES = {
    **dict.fromkeys([",", ";", ":", ">", " ", "\n", "space", "enspace", "thinspace"], 1),
    **dict.fromkeys(["quad", "qquad", "eqno", "hfill", "hspace"], TAB),
    **dict.fromkeys(["!", "left", "right", "middle", "displaystyle", "textstyle", "rm", "bf"], 0),
    **dict.fromkeys(["nonumber", "notag", "hline", "small", "large", "Large", "strut"], 0),
    **dict.fromkeys(["phantom", "hphantom", "vphantom", "vspace", "label", "tag", "color"], 0),
    **{size + side: 0 for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")},
}
"""Commands that set no symbol, with the width of the space that they leave."""
HIDDEN_ARGUMENT = {
    *("phantom", "hphantom", "vphantom", "hspace", "vspace"),
    *("label", "tag", "color", "textcolor"),
}
STYLES = {
    *("mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathbb", "Bbb", "boldsymbol", "bm"),
    *("text", "textrm", "textit", "textbf", "emph", "mbox", "operatorname", "boxed", "textcolor"),
}
"""Commands that only change the look of their argument."""
SYSTEMS = {"intertext", "systeme", "spalignsys", "cases", "eqalign", "displaylines"}
"""Commands whose argument is set on lines of its own, as a list of equations is."""
FRACTIONS = {"frac", "dfrac", "tfrac", "cfrac", "sfrac", "nicefrac"}
SYMBOLS = {
    **dict.fromkeys(["cdot", "times", "ast"], "*"),
    **dict.fromkeys(["dots", "ldots", "cdots", "vdots", "ddots"], "..."),
    **dict.fromkeys(["{", "lbrace"], "{"),
    **dict.fromkeys(["}", "rbrace"], "}"),
    **dict.fromkeys(["le", "leq", "leqslant", "lt"], "<"),
    **dict.fromkeys(["ge", "geq", "geqslant", "gt"], ">"),
    **dict.fromkeys(["ne", "neq"], "≠"),
    **dict.fromkeys(["land", "wedge"], "∧"),
    **dict.fromkeys(["[", "]", "(", ")"], "$"),
    "div": "/",
    "equiv": "≡",
    "degree": "°",
    "_": "_",
}
"""Commands that stand for a character."""
ROW_END = r"\\\\\*?(?:\s*\[[0-9. -]+[a-z]{2}\])?|\\(?:cr|newline)(?![a-zA-Z])"

_BRACE = regex(r"\\.|[{}]", re.DOTALL)
_ARGUMENT = regex(r"\s*(\\[a-zA-Z]+|\\.|\S)", re.DOTALL)
_PLACEMENT = regex(r"\s*\[((?:[lcrtb|: ]|[@*]?\{[^{}]*\})*+)\]")
_NEEDS_COLUMNS = regex(r"(?:\w*[aA]rray|tabular|align(?:ed)?at)(?<!eqnarray)")
_STANDARD = regex(
    r"[pbBvV]?(?:small|Nice)?[mM]atrix|[dr]?cases|(?:fl)?align(?:ed)?|gather(?:ed)?|eqnarray"
    r"|equation|split|multline|(?:display)?math"
)
_LIKE_COLUMNS = regex(r"\[([0-9]+)\]|\s*\{(?:[0-9]+\}|[lcrLCR|: ]+\}|[lcr|: ]*[@*]\{)")


def argument(text: str, start: int, end: int) -> tuple[int, int, int]:
    """Where the next argument starts and stops, without its braces, and where the rest starts."""
    first = _ARGUMENT.match(text, start, end)
    if first is None:
        raise InputError("a LaTeX command lacks its argument")
    if first[1] != "{":
        return first.start(1), first.end(), first.end()
    depth = 0
    for brace in _BRACE.finditer(text, first.start(1), end):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            return first.end(), brace.start(), brace.end()
    raise misplaced_bracket(text, first.start(1), "{")


def environment_arguments(name: str, text: str, start: int, end: int) -> tuple[str, int]:
    """The columns of `\\begin{name}`, as `rr|r` or a count, and where its body starts.

    An environment that an author defined takes an argument if what follows looks like one.
    """
    name, columns = name.rstrip("*"), ""
    if placement := _PLACEMENT.match(text, start, end):
        columns, start = placement[1], placement.end()
    if _NEEDS_COLUMNS.fullmatch(name):
        if not re.compile(r"\s*\{").match(text, start, end):
            raise InputError(f"\\begin{{{name}}} needs its columns, as in {{cc|c}}")
        first, last, start = argument(text, start, end)
        return text[first:last], start
    while not _STANDARD.fullmatch(name) and (like := _LIKE_COLUMNS.match(text, start, end)):
        first, last, start = (*like.span(1), like.end()) if like[1] else argument(text, start, end)
        columns = text[first:last]
    return columns, start
