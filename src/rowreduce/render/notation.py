"""Formulas as characters: in ASCII, or with the proper signs."""

import re
import unicodedata
from collections.abc import Hashable
from fractions import Fraction

from rowreduce.core.fields.base import Scalar
from rowreduce.formats.expressions.scalars import scalar_text
from rowreduce.render.formulas import is_negative
from rowreduce.render.page import Exponent, Factor, Formula, Label, Name, Token

_PROPER_SIGNS = {
    "-": "−",
    " - ": " − ",
    "*": "·",
    " * ": " · ",
    " == ": " ≡ ",
    " x ": "×",
    " <- ": " ← ",
    " <-> ": " ↔ ",
    " != ": " ≠ ",
    " ~ ": " ≈ ",
    "...": "⋯",
    ":": "⋮",
    "...:": "⋱",
}
_ASCII_SIGNS = {"...:": "", " x ": "x"}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LONGEST_NUMERAL_ON_SCREEN = 40


class Notation:
    """`digits` rounds floats; without it they are written so as to read back exactly."""

    def __init__(self, digits: int | None) -> None:
        self._digits = digits

    def formula(self, formula: Formula) -> str:
        return "".join(map(self.token, formula))

    def token(self, token: Token) -> str:
        if isinstance(token, str):
            return self.sign(token)
        if isinstance(token, Name):
            return self.name(token.text)
        if isinstance(token, Label):
            return self.label(token.value)
        if isinstance(token, Exponent):
            return self.exponent(token.value)
        if isinstance(token, Factor):
            return self.factor(self._rounded(token.value))
        return self.number(self._rounded(token))

    def sign(self, spelling: str) -> str:
        return _ASCII_SIGNS.get(spelling, spelling)

    def name(self, text: str) -> str:
        return text

    def exponent(self, power: int) -> str:
        return f"^{power}"

    def label(self, label: Hashable) -> str:
        return printable(str(label))

    def number(self, value: Scalar) -> str:
        if isinstance(value, complex):
            real, imaginary = (scalar_text(x).removesuffix(".0") for x in (value.real, value.imag))
            if value.real and value.imag:
                return f"{real}{'+' * (value.imag > 0)}{imaginary}j"
            return f"{imaginary}j" if value.imag else real
        return printable(scalar_text(value)).replace("**", "^")

    def factor(self, value: Scalar) -> str:
        text = self.number(value)
        return f"({text})" if needs_brackets(value) or "/" in text else text

    def _rounded(self, value: Scalar) -> Scalar:
        if self._digits is None or not isinstance(value, float | complex):
            return value
        if isinstance(value, complex) and value.imag:
            return complex(self._rounded(value.real), self._rounded(value.imag))
        short = float(f"{value.real:.{self._digits}g}")
        return int(short) if short.is_integer() and abs(short) < 10**self._digits else short


class UnicodeNotation(Notation):
    def sign(self, spelling: str) -> str:
        return _PROPER_SIGNS.get(spelling, spelling)

    def exponent(self, power: int) -> str:
        return str(power).translate(_SUPERSCRIPTS)

    def number(self, value: Scalar) -> str:
        text = super().number(value).replace("-", "−")
        if isinstance(value, int | float | complex | Fraction):
            return text
        text = re.sub(r"\^(\d{1,9})(?!\d)", lambda m: self.exponent(int(m[1])), text)
        return re.sub(r"\bsqrt\((\d+)\)", r"√\1", text.replace("*", "·"))


def needs_brackets(factor: Scalar) -> bool:
    is_sum = factor.real and factor.imag if isinstance(factor, complex) else False
    return bool(is_sum or getattr(factor, "is_Add", False) or is_negative(factor))


def printable(text: str) -> str:
    """With line breaks and terminal controls spelled out, so that they do nothing."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def shortened(text: str) -> str:
    """With the middle of each very long numeral left out."""
    return re.sub(
        rf"\d{{{_LONGEST_NUMERAL_ON_SCREEN + 1},}}",
        lambda m: f"{m[0][:6]}...{m[0][-6:]}<{len(m[0])} digits>",
        text,
    )


def screen_width(text: str) -> int:
    """How many terminal cells the text fills."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(unicodedata.combining(c) > 0 for c in text)
