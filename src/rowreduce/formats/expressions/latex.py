"""Scalars, labels and matrices as LaTeX for math mode. It needs amsmath and nothing else."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import Any

from rowreduce.core.fields.base import Scalar
from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.names import GREEK, is_letter, stem_and_index
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.scalars import integer_text, scalar_text

# These are set outside \text, where MathJax would not expand them.
_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "<>|"},
    **{letter: f"{{\\{name}}}" for letter, name in GREEK.items()},
    **{index: f"{{}}_{digit}" for digit, index in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    "\\": r"{\backslash}",
    "^": r"{\hat{\ }}",
    "~": r"{\sim}",
    '"': "{''}",
    "`": r"{\grave{\ }}",
    "−": "{-}",
    "→": r"{\to}",
    "µ": r"{\mu}",
}
_LATIN = regex("[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿĆćČčĚěĞğıŁłŃńŇňŐőŒœŘřŚśŞşŠšŮůŰűŹ-ž]")


def latex_scalar(value: Scalar) -> str:
    r"""
    >>> print(latex_scalar(Fraction(-1, 2)), latex_scalar(2.5e-9))
    -\frac{1}{2} 2.5 \cdot 10^{-9}
    """
    if isinstance(value, Fraction) and value.denominator != 1:
        numerator, denominator = integer_text(abs(value.numerator)), integer_text(value.denominator)
        return f"{'-' if value < 0 else ''}\\frac{{{numerator}}}{{{denominator}}}"
    if isinstance(value, int | Fraction):
        return scalar_text(value)
    if isinstance(value, float):
        mantissa, _, exponent = scalar_text(value).partition("e")
        mantissa = mantissa.removesuffix(".0")
        return f"{mantissa} \\cdot 10^{{{int(exponent)}}}" if exponent else mantissa
    if isinstance(value, complex):
        if not value.imag:
            return latex_scalar(value.real)
        imaginary = latex_scalar(abs(value.imag)) + r"\,\mathrm{i}"
        if not value.real:
            return "-" + imaginary if value.imag < 0 else imaginary
        return f"{latex_scalar(value.real)} {'-' if value.imag < 0 else '+'} {imaginary}"
    return str(_printer_type()({"imaginary_unit": "ri"}).doprint(value))


def latex_label(label: Hashable) -> str:
    r"""A letter with its index is set as mathematics; anything else stays text.

    >>> print(latex_label("x1"), latex_label("λ"), latex_label("50% up"))
    x_{1} \lambda \text{50}\%\text{ up}
    """
    text = scalar_text(label) if type(label) is int else str(label)
    if re.fullmatch("-?[0-9]+", text):
        return text
    stem, index = stem_and_index(text)
    if is_letter(text) and stem.isascii() and re.fullmatch("[0-9a-zA-Z]*", index):
        return (stem if len(stem) == 1 else "\\" + stem) + (f"_{{{index}}}" if index else "")
    runs = groupby(unicodedata.normalize("NFC", text), _SIGNS.__contains__)
    return "".join(
        "".join(_SIGNS[sign] for sign in run) if are_signs else _text(run)
        for are_signs, run in runs
    )


def latex_matrix(A: Matrix) -> str:
    """An `array`, which unlike `bmatrix` takes any number of columns and a bar. No labels."""
    bar = A.shape[1] - A._right_hand_sides
    columns = "r" * bar + ("|" + "r" * A._right_hand_sides if A._right_hand_sides else "")
    rows = " \\\\\n".join(" & ".join(map(latex_scalar, row)) for row in A.tolist())
    return f"\\left[\\begin{{array}}{{{columns or 'r'}}}\n{rows.strip()}\n\\end{{array}}\\right]"


def _text(characters: Iterable[str]) -> str:
    # pdflatex stops at a character that it has no font for.
    printable = (
        " " if c.isspace() else c if _LATIN.match(c) else f"[U+{ord(c):04X}]" for c in characters
    )
    return f"\\text{{{''.join(printable)}}}"


@cache
def _printer_type() -> Any:
    from sympy import E
    from sympy.printing.latex import LatexPrinter

    class Printer(LatexPrinter):  # type: ignore[misc]
        def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
            return latex_label(symbol.name)

        def _print_Rational(self, number: Any) -> str:
            return latex_scalar(Fraction(int(number.p), int(number.q)))

        def _print(self, part: Any, **settings: Any) -> str:
            # Upright, since e is an ordinary name.
            return r"\mathrm{e}" if part is E else str(super()._print(part, **settings))

        def _print_ExpBase(self, power: Any, exp: str | None = None) -> str:
            return str(self._do_exponent(rf"\mathrm{{e}}^{{{self._print(power.args[0])}}}", exp))

    return Printer
