"""The grammar of entries and equations: text to tokens to a tree. Nothing is evaluated here.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}       a factor may follow with no sign: 2x
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]
atom    = number | name | function argument | bracket sum bracket
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from rowreduce.formats.expressions.names import FUNCTIONS, GREEK, NAME, QUOTIENTS, has_word
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

MANTISSA = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
CLOSING = {"(": ")", "[": "]", "{": "}"}


def _token_pattern(exponent_letters: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<number>{MANTISSA}(?:[{exponent_letters}][-+]?[0-9]+)?)"
        rf"|(?:(?:np|numpy|sp|sympy|math)\.)?(?P<name>{NAME.pattern})"
        r"|(?P<command>\\[a-zA-Z]+(?:_[^\W_]+)?)|(?P<sign>\*\*|\S)"
    )


_TOKEN = {True: _token_pattern("eEdD"), False: _token_pattern("eE")}


class Node(NamedTuple):
    """A token, or a part of the tree; `start` and `end` say where it stands in the text.

    Kinds of the tree: number, name, suffix (a name straight after a number), sum, product,
    negative, reciprocal, power and call.
    """

    kind: str
    text: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()


def tokenize(text: str, *, fortran_exponents: bool = True) -> list[Node]:
    tokens: list[Node] = []
    for match in _TOKEN[fortran_exponents].finditer(text):
        kind = str(match.lastgroup)
        word = match[kind]
        if kind == "command":
            kind, word = "name", word[1:]
            if word == "frac":
                kind = "frac"
            elif word not in FUNCTIONS and word.partition("_")[0] not in GREEK.values():
                raise InputError(f"the LaTeX command \\{word} is not one that entries may use")
        if word == "√":
            kind, word = "name", "sqrt"
        if kind == "name" and not word.isidentifier() and not _has_subscript(word):
            raise InputError(f"cannot read {quoted(text)}: {quoted(word)} is not a name")
        if kind == "name" and (word.lower() in FUNCTIONS or word in QUOTIENTS):
            kind = "function"
        tokens.append(Node(kind, word, *match.span()))
    return tokens


def _has_subscript(word: str) -> bool:
    return re.sub("[₀-₉]", "0", word).isidentifier()


def parse(text: str, tokens: list[Node]) -> Node:
    return _Parser(text, tokens).whole()


class _Parser:
    def __init__(self, text: str, tokens: list[Node]) -> None:
        self._text = text
        self._tokens = [*tokens, Node("end", "", len(text), len(text))]
        self._place = 0
        self._depth = 0

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    @property
    def _next(self) -> Node:
        return self._tokens[self._place]

    def _take(self) -> Node:
        self._place += 1
        return self._tokens[self._place - 1]

    def _expect(self, sign: str) -> None:
        if self._next.text != sign:
            raise self._error(f"{sign!r} is missing") if not self._next.text else self._unexpected()
        self._take()

    def _error(self, reason: str) -> InputError:
        return InputError(f"cannot read {quoted(self._text.strip())}: {reason}")

    def _unexpected(self) -> InputError:
        token = self._next
        if token.kind == "end":
            return self._error("it ends where a number or a name should follow")
        if token.kind == "number":
            return self._error(f"an operator or a separator is missing before {quoted(token.text)}")
        return self._error(f"{quoted(token.text)} is not expected there")

    def _node(self, kind: str, start: int, *parts: Node, text: str = "") -> Node:
        return Node(kind, text, start, self._tokens[self._place - 1].end, parts)

    def _nested(self, rule: Callable[[], Node]) -> Node:
        self._depth += 1
        require_within("nesting", self._depth, "the nesting of brackets and powers")
        node = rule()
        self._depth -= 1
        return node

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._next.text in ("+", "-"):
            sign, term = self._take(), self._product()
            terms.append(term if sign.text == "+" else self._node("negative", sign.start, term))
        return terms[0] if len(terms) == 1 else self._node("sum", terms[0].start, *terms)

    def _product(self) -> Node:
        start = self._next.start
        factors = [self._signed()]
        while True:
            if self._next.text in ("*", "/"):
                divides, factor = self._take().text == "/", self._signed()
                factors.append(self._node("reciprocal", start, factor) if divides else factor)
            elif self._next.kind in ("name", "function", "frac") or self._next.text in CLOSING:
                factors.append(self._power())
            else:
                return factors[0] if len(factors) == 1 else self._node("product", start, *factors)

    def _signed(self) -> Node:
        start, is_negative = self._next.start, False
        while self._next.text in ("+", "-"):
            is_negative ^= self._take().text == "-"
        node = self._power()
        return self._node("negative", start, node) if is_negative else node

    def _power(self) -> Node:
        start = self._next.start
        base = self._atom()
        exponent = self._exponent()
        return base if exponent is None else self._node("power", start, base, exponent)

    def _exponent(self) -> Node | None:
        if self._next.text not in ("^", "**"):
            return None
        self._take()
        return self._nested(self._signed)

    def _atom(self) -> Node:
        token = self._next
        if token.text in CLOSING:
            return self._bracketed()
        if token.kind == "number":
            return self._take()
        if token.kind == "name":
            return self._name()
        if token.kind == "function":
            return self._nested(self._call)
        if token.kind != "frac":
            raise self._unexpected()
        self._take()
        return self._quotient(token.start, self._nested(self._atom), self._nested(self._atom))

    def _name(self) -> Node:
        before, name = self._tokens[self._place - 1], self._take()
        if self._next.text in ("(", "[") and self._next.start == name.end and has_word(name.text):
            raise self._error(f"{name.text} is not a known function; for a product, write *")
        is_suffix = before.kind == "number" and before.end == name.start
        return name._replace(kind="suffix") if is_suffix else name

    def _bracketed(self) -> Node:
        closing = CLOSING[self._take().text]
        inside = self._nested(self._sum)
        self._expect(closing)
        return inside

    def _quotient(self, start: int, numerator: Node, denominator: Node) -> Node:
        return self._node("product", start, numerator, self._node("reciprocal", start, denominator))

    def _call(self) -> Node:
        function = self._take()
        start = function.start
        if function.text in QUOTIENTS:
            self._expect("(")
            numerator = self._sum()
            self._expect(",")
            denominator = self._sum()
            self._expect(")")
            return self._quotient(start, numerator, denominator)
        name = FUNCTIONS[function.text.lower()]
        if self._text.startswith("\\sqrt[", start):
            order, radicand = self._bracketed(), self._atom()
            return self._node("power", start, radicand, self._node("reciprocal", start, order))
        exponent = self._exponent()  # sin^2(x)
        if exponent is not None and exponent.kind != "number":
            raise self._error(f"put the power after the argument: {function.text}(x)^n")
        call = self._node("call", start, self._argument(function), text=name)
        return call if exponent is None else self._node("power", start, call, exponent)

    def _argument(self, function: Node) -> Node:
        """With no brackets, a root covers one atom (√2x is √2·x) and sin 2x is sin(2x)."""
        if self._next.kind == "end":
            raise self._error(f"{function.text} needs an argument, as in {function.text}(2)")
        if self._next.text in CLOSING or function.text == "sqrt":
            return self._atom()
        first = self._power()
        if first.kind == "number" and self._next.kind == "name":
            return self._node("product", first.start, first, self._power())
        return first
