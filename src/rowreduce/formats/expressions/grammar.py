"""A recursive-descent parser of expressions: tokens to a syntax tree. Nothing is evaluated here.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}       implicit multiplication: 2x, k(k + 1)
signed  = {"+" | "-"} power
power   = atom ["°"] ["^" signed]
atom    = number | name | function argument | "\\frac" atom atom | bracket sum bracket
"""

from collections.abc import Callable
from typing import NamedTuple

from rowreduce.formats.expressions.names import FUNCTIONS, PI, QUOTIENTS, TRIGONOMETRIC, has_word
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.tokens import (
    CLOSING,
    EULER,
    NAMES,
    Token,
    is_unknown_function,
    source,
)
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_within

Doubts = dict[str, str]
"""Readings that the writer may not have meant: the first message of each kind."""

_FACTORS = (*NAMES, "constant", "function", "frac")
_LIKE_A_CALL = regex(r"f\(|[ghu-z]\( *[tn] *[-+] *[0-9]+ *\)")
_VULGAR = regex(r"\(0\+([0-9]+/[0-9]+)\)")  # as `plain_characters` spells ½


class Node(NamedTuple):
    """A part of the syntax tree; `start` and `end` say where it stands in the text.

    The leaves are number, name, applied, constant and suffix (a name straight after a number).
    The other kinds are sum, product, negative, reciprocal, power, degrees and call.
    """

    kind: str
    text: str
    start: int
    end: int
    parts: tuple["Node", ...] = ()


def parse(text: str, tokens: list[Token], doubts: Doubts) -> Node:
    return _Parser(text, tokens, doubts).whole()


def starts_operand(token: Token) -> bool:
    return token.kind == "number" or token.kind in _FACTORS or token.text in CLOSING


def ends_operand(token: Token) -> bool:
    return token.kind in ("number", "constant", *NAMES) or token.text in (")", "]", "}", "°")


class _Parser:
    def __init__(self, text: str, tokens: list[Token], doubts: Doubts) -> None:
        self._text = text
        self._given = tokens
        stop = tokens[-1].end if tokens else 0
        self._tokens = [token for token in tokens if token.kind != "newline"]
        self._tokens += [Token("end", "", stop, stop)] * 7  # room to look ahead
        self._next = self._tokens[0]
        self._doubts = doubts
        self._place = 0
        self._depth = 0
        self._is_angle = False

    def whole(self) -> Node:
        tree = self._sum()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    def _peek(self, offset: int) -> Token:
        return self._tokens[self._place + offset]

    def _ahead(self, count: int) -> str:
        """The next tokens run together, with 0 for any integer."""
        tokens = self._tokens[self._place : self._place + count]
        return "".join("0" if token.text.isdigit() else token.text for token in tokens)

    def _take(self) -> Token:
        token = self._next
        self._place += 1
        self._next = self._tokens[self._place]
        return token

    def _expect(self, sign: str) -> None:
        if self._next.text != sign:
            raise self._error(f"{sign!r} is missing") if not self._next.text else self._unexpected()
        self._take()

    def _error(self, reason: str) -> InputError:
        return InputError(f"cannot read {quoted(source(self._text, self._given))}: {reason}")

    def _doubt(self, kind: str, reason: str) -> None:
        if kind not in self._doubts:
            self._doubts[kind] = f"in {quoted(source(self._text, self._given))}, {reason}"

    def _unexpected(self) -> InputError:
        token = self._next
        if token.kind == "end":
            return self._error("it ends where a number or a name should follow")
        if self._peek(-1).text.isdigit() and self._ahead(3) == "0/0":
            return self._mixed_number(self._peek(-1).text, f"{token.text}/{self._peek(2).text}")
        if token.kind == "number":
            return self._error(f"an operator or a separator is missing before {quoted(token.text)}")
        if token.text == "...":
            return self._error("it is abbreviated with dots; give all of its terms")
        return self._error(f"{quoted(source(self._text, [token]))} is not expected there")

    def _mixed_number(self, whole: str, fraction: str) -> InputError:
        return self._error(
            f"{whole} {fraction} could be a mixed number; if so, write ({whole} + {fraction})"
        )

    def _node(self, kind: str, start: int, *parts: Node, text: str = "") -> Node:
        return Node(kind, text, start, self._peek(-1).end, parts)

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
            elif self._next.kind in _FACTORS or self._next.text in CLOSING:
                self._check_implicit_product(self._peek(-1), self._next)
                factors.append(self._power())
            else:
                return factors[0] if len(factors) == 1 else self._node("product", start, *factors)

    def _check_implicit_product(self, left: Token, right: Token) -> None:
        """Not all that stands side by side was meant to be multiplied."""
        if right.kind == "frac":
            is_whole = left.text.isdigit() and self._peek(-2).text not in ("^", "sqrt")
            if is_whole and self._ahead(7) == "\\frac{0}{0}":
                mixed = self._text[left.start : self._peek(6).end]
                raise InputError(f"{mixed} could be a sum or a product; write + or \\cdot in it")
        elif left.text.isdigit() and (part := _VULGAR.match(self._text, right.start)):
            raise self._mixed_number(left.text, part[1])
        elif right.text in ("(", "["):
            if left.kind == "name" and not right.space and is_unknown_function(left.text):
                raise self._error(f"{left.text} is not a known function; for a product, write *")
            if self._ahead(3) == "[0]" or (right.space and self._ahead(3) == "(0)"):
                number = self._text[right.start : self._peek(2).end]
                self._doubt("factor", f"{number} was read as a factor; if it is a label, remove it")
            elif left.kind == "number" and "." in left.text and self._ahead(3) == "(0)":
                self._doubt(
                    "repeating", "a product was read; write a repeating decimal as a fraction"
                )
            elif left.kind == "name" and _LIKE_A_CALL.match(self._text, left.start):
                self._doubt("call", f"{left.text}(...) was read as a product, not a function")
        if left.kind == "name" and right.space and has_word(left.text):
            self._doubt("word", f"the word {left.text} was read as a factor")

    def _signed(self) -> Node:
        start, is_negative = self._next.start, False
        while self._next.text in ("+", "-"):
            is_negative ^= self._take().text == "-"
        node = self._power()
        return self._node("negative", start, node) if is_negative else node

    def _power(self) -> Node:
        start = self._next.start
        base = self._atom()
        if self._next.text == "°":
            self._take()
            if self._is_angle:
                base = self._node("degrees", start, base)
            else:
                self._doubt("degrees", "the angle was left in degrees")
        if (exponent := self._exponent()) is None:
            return base
        if base.text == EULER:
            return self._node("call", start, exponent, text="exp")
        return self._node("power", start, base, exponent)

    def _exponent(self) -> Node | None:
        if self._next.text != "^":
            return None
        self._take()
        return self._nested(self._signed)

    def _atom(self) -> Node:
        token = self._next
        if token.kind in ("number", "constant", *NAMES):
            is_suffix = token.kind == "name" and self._peek(-1).kind == "number" and not token.space
            return Node("suffix" if is_suffix else token.kind, *self._take()[1:4])
        if token.text in CLOSING:
            return self._bracketed()
        if token.kind == "function":
            return self._nested(self._call)
        if token.kind != "frac":
            raise self._unexpected()
        self._take()
        return self._quotient(token.start, self._bracketed(), self._bracketed())

    def _bracketed(self) -> Node:
        if self._next.text not in CLOSING:
            raise self._unexpected()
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
        was_angle, self._is_angle = self._is_angle, name in TRIGONOMETRIC
        argument = self._argument(function)
        self._is_angle = was_angle
        call = self._node("call", start, argument, text=name)
        return call if exponent is None else self._node("power", start, call, exponent)

    def _argument(self, function: Token) -> Node:
        """With no brackets, a root covers one atom (√2x is √2·x).

        Other functions also cover a multiple of a name (sin 2x) and a fraction of π (cos 2π/3).
        """
        if self._next.kind == "end":
            raise self._error(f"{function.text} needs an argument, as in {function.text}(2)")
        if self._next.text in CLOSING or function.text == "sqrt":
            return self._atom()
        start, factors = self._next.start, [self._power()]
        is_number = factors[0].kind == "number"
        if is_number and self._next.text == "*" and self._peek(1).text in PI:
            self._take()
        if self._next.text in PI or (is_number and self._next.kind in NAMES):
            factors.append(self._power())
        if factors[-1].text in PI and self._ahead(2) == "/0":
            self._take()
            factors.append(self._node("reciprocal", start, self._power()))
        elif factors[-1].kind != "degrees" and (
            self._next.kind in NAMES
            or (self._next.text == "/" and self._peek(1).kind != "function")
        ):
            covered = self._text[start : self._peek(-1).end]
            self._doubt("scope", f"{function.text} covers only {covered}; for more, use brackets")
        return factors[0] if len(factors) == 1 else self._node("product", start, *factors)
