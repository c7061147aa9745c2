"""Scalars as text that reads back to the same value."""

from fractions import Fraction
from functools import cache
from typing import Any

from flint import fmpz

from rowreduce.core.fields.base import Scalar

_QUICK_DIGITS = 600  # Python's own conversions are quadratic, and may refuse more than 640 digits
_QUICK_SIZE = 10**_QUICK_DIGITS


def integer_text(integer: int) -> str:
    return str(integer if -_QUICK_SIZE < integer < _QUICK_SIZE else fmpz(integer))


def parse_integer(digits: str) -> int:
    """Decimal digits with an optional sign, of any length."""
    return int(digits) if len(digits) < _QUICK_DIGITS else int(fmpz(digits.lstrip("+")))


def scalar_text(value: Scalar) -> str:
    """
    >>> scalar_text(Fraction(-1, 3)), scalar_text(0.1), scalar_text(1 - 2j)
    ('-1/3', '0.1', '1.0-2.0j')
    """
    if isinstance(value, int):
        return integer_text(int(value))
    if isinstance(value, Fraction):
        numerator = integer_text(value.numerator)
        return (
            numerator
            if value.denominator == 1
            else f"{numerator}/{integer_text(value.denominator)}"
        )
    if isinstance(value, float):
        return repr(float(value) + 0.0)
    if isinstance(value, complex):
        sign = "-" if value.imag < 0 else "+"
        return f"{scalar_text(value.real)}{sign}{scalar_text(abs(value.imag))}j"
    return str(_printer_type()().doprint(value))


def decimal_text(value: Fraction) -> str | None:
    """The exact decimal, if there is one."""
    if value.denominator == 1:
        return integer_text(value.numerator)
    places = value.denominator.bit_length()
    scale, remainder = divmod(10**places, value.denominator)
    if remainder:
        return None
    digits = integer_text(abs(value.numerator) * scale).rjust(places + 1, "0")
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"


@cache
def _printer_type() -> Any:
    from sympy.printing.str import StrPrinter

    class Printer(StrPrinter):  # type: ignore[misc]
        def _print_Rational(self, number: Any) -> str:
            return scalar_text(Fraction(int(number.p), int(number.q)))

        _print_Integer = _print_Rational

        def _print_Exp1(self, _: Any) -> str:
            return "exp(1)"  # E is an ordinary name

    return Printer
