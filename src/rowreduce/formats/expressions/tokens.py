"""The lexer: text to tokens, with LaTeX's commands expanded.

Layout is kept: line breaks, row ends and math delimiters are tokens, and each token knows how
much space stands before it. A character that means nothing here becomes a token of kind "sign",
for the parser to refuse.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from rowreduce.formats.expressions import latex_syntax as latex
from rowreduce.formats.expressions.latex_syntax import TAB
from rowreduce.formats.expressions.names import FUNCTIONS, GREEK, PI, QUOTIENTS, has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

MANTISSA = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
CLOSING = {"(": ")", "[": "]", "{": "}"}
NAMES = ("name", "applied")
EULER, IMAGINARY = r"\mathrm{e}", r"\mathrm{i}"


class Token(NamedTuple):
    """`start` and `end` say where it stands in the text, and `space` how wide a gap precedes it.

    | kind | examples |
    | --- | --- |
    | number | `12`, `1e-3`; in an equation also `10,000` |
    | name | `x`, `x_1`, `x[1]`, `x'` |
    | applied | `f(t)`, `x(1)`, `x[n]`: a name that could also be a product |
    | constant, function, frac | `\\mathrm{e}`, `sin`, `\\frac` |
    | relation, inequality, mod | `=`, `≡`; `<`; `mod` |
    | newline, row, math | a line break; `\\\\`; `$`, `\\[` or the edge of an environment |
    | sign | any other character |
    """

    kind: str
    text: str
    start: int
    end: int
    space: int = 0


def _lexeme_pattern(numeral: str, exponent_letters: str) -> re.Pattern[str]:
    return regex(
        r"(?P<space>[^\S\n]++|~|&&?|\{\s*\})|(?P<newline>\n)"
        r"|(?P<number>(?:[0-9]{1,3}(?:\\[,; ] ?[0-9]{3}(?![0-9]))++(?:\.[0-9]+)?"
        rf"|{numeral}[0-9]++(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[{exponent_letters}][-+]?[0-9]+)?)"
        r"|(?:(?:np|numpy|sp|sympy|math)\.)?"
        r"(?P<name>j[0-9]+\.[0-9]+|[^\W\d_](?:\w*[^\W_])?)"
        rf"|(?P<row>{latex.ROW_END})|\\(?P<command>[a-zA-Z]+|[\s\S])"
        r"|(?P<sign>\*\*|[=<>!:]=|\$\$|(?<=[0-9])//|\.{2,}|\^\s*(?:\\circ|\{\s*\\circ\s*\}|°)|\S)"
    )


_IN_ENTRY = _lexeme_pattern("", "eEdD")  # Fortran's 1D3, which in an equation is a multiple of d
_IN_EQUATION = _lexeme_pattern(r"[0-9]++(?:(?:[.,']|\{,\})[0-9]++)++|", "eE")
_KINDS = {
    **dict.fromkeys(["=", "==", "≡"], "relation"),
    **dict.fromkeys(["<", ">", "<=", ">=", "!=", "≤", "≥", "≠", "⩽", "⩾"], "inequality"),
    **dict.fromkeys(["$", "$$"], "math"),
}
_SPELLINGS = {"**": "^", "//": "/", "…": "...", "⋯": "..."}
_INTEGERS = r" *[0-9]+ *(?:, *[0-9]+ *)*"
_ATOM = r" *(?:\\?[^\W\d]\w*|[0-9]+) *"
_INDEX = regex(rf"\[({_INTEGERS})\]\]|({_INTEGERS})(?:\\right)?\]")
_ARGUMENTS = {
    "(": regex(rf"({_ATOM}(?:,{_ATOM})*)(?:\\right)?\)"),
    "[": regex(rf"({_ATOM}(?:,{_ATOM})*| *[i-nt] *[-+] *[0-9]+ *)(?:\\right)?\]"),
}
_SUBSCRIPT = regex(r"\s*(?:(?:\\(?:text|math)[a-z]*\s*)?(?=\{)|\((\w+)\)|([0-9]+|\\?[^\W_]+))")
_RUN_TOGETHER = regex(r"(sin|cos|tan)(?=(?:[α-ωx]|[0-9]+)\Z)|(sqrt|ln)(?=[0-9]+\Z)")
_MOD = regex(r"(?i:mod(?:ulo)?)(?=[0-9]*\Z)")
_OPERATOR_IN_BRACES = regex(r"\s*[-+=]\s*\}")
_SIGN = regex(r"\s*[-+]")


def tokenize(text: str, *, in_equation: bool = False) -> list[Token]:
    """The text has been through `plain_characters`."""
    lexer = _Lexer(text, _IN_EQUATION if in_equation else _IN_ENTRY)
    lexer.scan(0, len(text))
    return lexer.tokens


def source(text: str, tokens: list[Token]) -> str:
    return text[tokens[0].start : tokens[-1].end] if tokens else ""


class _Lexer:
    """Each rule takes a lexeme and the end of its group, and returns where to go on."""

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self.tokens: list[Token] = []
        self._text = text
        self._pattern = pattern
        self._is_latex = "\\" in text
        self._space = 0
        self._depth = 0

    def scan(self, position: int, end: int, pattern: re.Pattern[str] | None = None) -> None:
        require_within("nesting", self._depth, "the nesting of LaTeX commands")
        self._depth += 1
        while match := (pattern or self._pattern).match(self._text, position, end):
            kind, position = str(match.lastgroup), match.end()
            word = match[kind]
            if kind == "space":
                self._space += (
                    TAB if "\t" in word or "&" in word else word.count(" ") + (word == "~")
                )
            elif kind == "name":
                position = self._name(word, match.start(kind), position, end)
            elif kind == "command":
                position = self._command(word, match.start(), position, end)
            elif kind == "sign":
                position = self._sign(word, match.start(), position, end)
            else:
                is_grouped = kind == "number" and not word.isdigit()
                word = re.sub(r"\\.|[{} ']", "", word) if is_grouped else word
                self._emit(kind, word, *match.span())
        self._depth -= 1

    def _emit(self, kind: str, text: str, start: int, end: int) -> None:
        self.tokens.append(Token(kind, text, start, end, self._space))
        self._space = 0

    def _name(self, word: str, start: int, stop: int, end: int) -> int:
        if prefix := _MOD.match(word) or _RUN_TOGETHER.match(word):
            word, stop = prefix[0], start + prefix.end()
            self._emit("function" if word in FUNCTIONS else "mod", word, start, stop)
            stop += self._text.startswith("mod. ", start)
        elif word in QUOTIENTS:  # its comma separates, also between digits
            self._emit("function", word, start, stop)
            if arguments := re.compile(r"\([^()]*\)").match(self._text, stop, end):
                self.scan(stop, stop := arguments.end(), _IN_ENTRY)
        elif word in ("deg", "degrees") and self.tokens and self.tokens[-1].kind == "number":
            self._emit("sign", "°", start, stop)
        elif word.lower() in FUNCTIONS:
            self._emit("function", word, start, stop)
        elif word.isidentifier() or re.sub("[₀-₉.]", "0", word).isidentifier():
            self._emit("name", word, start, stop)
        else:
            raise InputError(f"{quoted(word)} is not a name")
        return stop

    def _sign(self, sign: str, start: int, stop: int, end: int) -> int:
        rule: Callable[[str, int, int], int | None] | None = {
            "_": self._subscript,
            "{": self._invisible_braces,
            **dict.fromkeys("'([", self._suffix),
        }.get(sign)
        if rule and (after := rule(sign, stop, end)):
            return after
        if sign == "√":
            self._emit("function", "sqrt", start, stop)
        elif len(sign) > 1 and sign[0] in "^.":
            self._emit("sign", "°" if sign[0] == "^" else "...", start, stop)
        else:
            self._emit(_KINDS.get(sign, "sign"), _SPELLINGS.get(sign, sign), start, stop)
        return stop

    def _extend(self, suffix: str, stop: int, kind: str | None = None) -> int:
        name = self.tokens[-1]
        require_within("degree", len(name.text), "the length of an indexed name")
        self.tokens[-1] = name._replace(kind=kind or name.kind, text=name.text + suffix, end=stop)
        self._space = 0
        return stop

    def _subscript(self, _: str, position: int, end: int) -> int | None:
        last = self.tokens[-3:]
        if [token.text for token in last[::2]] == ["{", "}"] and last[1].kind == "name":
            self.tokens[-3:] = [last[1]._replace(space=last[0].space)]  # {x}_1
        if not self.tokens or self.tokens[-1].kind != "name":
            return None
        if not (match := _SUBSCRIPT.match(self._text, position, end)):
            return self._extend("_", position)
        index, stop = match[1] or match[2], match.end()
        if index is None:
            first, final, stop = latex.argument(self._text, stop, end)
            index = self._text[first:final]
        parts = re.sub(r"\\(?:text|math)[a-z]*|\\[,;]|[\\{}\s]", "", index).split(",")
        if all(re.fullmatch(r"\w+", part) for part in parts):
            # a_{1,2} is a_12, but a_{1,12} must differ from a_{11,2}.
            joint = "" if max(map(len, parts)) == 1 else "_"
            return self._extend("_" + joint.join(parts), stop)
        if not all(re.fullmatch(r"\w+[-+]\w+|\w+", part) for part in parts):
            raise InputError(f"cannot read the index {quoted(index)}")
        return self._extend(f"[{','.join(parts)}]", stop)

    def _suffix(self, sign: str, position: int, end: int) -> int | None:
        """A prime, an index or an argument list, straight after a name."""
        if self._space or not self.tokens or self.tokens[-1].kind not in NAMES:
            return None
        name = self.tokens[-1].text
        if sign == "'":
            return self._extend(sign, position)
        if name in PI or name == "I":
            return None
        if sign == "[" and (match := _INDEX.match(self._text, position, end)):
            return self._extend(f"[{(match[1] or match[2]).replace(' ', '')}]", match.end())
        if is_unknown_function(name) or not (
            match := _ARGUMENTS[sign].match(self._text, position, end)
        ):
            return None
        arguments = re.sub(r"[ \\]", "", match[1])
        if arguments.startswith(name) and not arguments[len(name) :][:1].isalnum():
            return None  # k(k) and n[n+1] are products
        return self._extend(sign + arguments + CLOSING[sign], match.end(), "applied")

    def _invisible_braces(self, _: str, position: int, end: int) -> int | None:
        """TeX shows no braces, so `x {+} y` and `x {-2y}` are sums."""
        last = self.tokens[-1] if self.tokens else None
        follows_operand = last is not None and (last.kind in (*NAMES, "number") or last.text == ")")
        if _OPERATOR_IN_BRACES.match(self._text, position, end) or (
            self._is_latex and follows_operand and _SIGN.match(self._text, position, end)
        ):
            return self._argument(position - 1, end)
        return None

    def _argument(self, position: int, end: int, brackets: str = "") -> int:
        first, last, after = latex.argument(self._text, position, end)
        if brackets:
            self._emit("sign", brackets[0], position, first)
        self.scan(first, last)
        if brackets:
            self._emit("sign", brackets[1], last, after)
        return after

    def _command(self, name: str, start: int, stop: int, end: int) -> int:
        text = self._text
        if name in latex.HIDDEN_ARGUMENT:
            stop = latex.argument(text, stop + text.startswith("*", stop), end)[2]
        if name == "color" and re.compile(r"\s*\{\s*[-+]").match(text, stop, end):
            return self._argument(stop, end)
        if name in latex.SPACES:
            self._space += latex.SPACES[name]
            has_no_delimiter = name in ("left", "right") and re.compile(r" *\.").match(text, stop)
            return has_no_delimiter.end() if has_no_delimiter else stop
        if name == "mathrm" and text[start : stop + 3] in (EULER, IMAGINARY):
            self._emit("constant", text[start : stop + 3], start, stop + 3)
            return stop + 3
        if name in latex.STYLES:
            return self._argument(stop, end)
        if name in latex.FRACTIONS:
            self._emit("frac", "\\frac", start, stop)
            return self._argument(self._argument(stop, end, "{}"), end, "{}")
        if symbol := latex.SYMBOLS.get(name):
            if symbol != "{":
                return self._sign(symbol, start, stop, end)
            self._emit("sign", symbol, start, stop)
        elif name in ("mod", "bmod", "pmod", "pod"):
            self._emit("mod", "mod", start, stop)
            return self._argument(stop, end, "()") if text.startswith("{", stop) else stop
        elif name in ("begin", "end", "item", *latex.SYSTEMS):
            return self._structure(name, start, stop, end)
        elif name in FUNCTIONS:
            self._emit("function", name, start, stop)
        elif name.removeprefix("var") in GREEK.values():
            self._emit("name", name.removeprefix("var"), start, stop)
        else:
            raise InputError(f"the LaTeX command \\{name} is not one that entries may use")
        return stop

    def _structure(self, name: str, start: int, stop: int, end: int) -> int:
        self._emit("math", f"\\{name}", start, stop)
        if name in latex.SYSTEMS:
            options = re.compile(r"\*?(?:\s*\[[^\[\]]*\])*").match(self._text, stop, end)
            stop = self._argument(options.end() if options else stop, end)
            self._emit("math", "}", stop - 1, stop)
        elif name != "item":
            first, last, stop = latex.argument(self._text, stop, end)
            if name == "begin":
                stop = latex.environment_arguments(self._text[first:last], self._text, stop, end)[1]
        return stop


def is_unknown_function(name: str) -> bool:
    """Before a bracket, a word such as foo or log10 is no factor."""
    return has_word(name) or name.rstrip("0123456789_").lower() in FUNCTIONS
