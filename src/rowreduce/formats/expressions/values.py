"""The value of an entry written as text. The text is parsed, never run."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpz

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.floating import RR
from rowreduce.core.fields.rational import QQ
from rowreduce.formats.expressions import arithmetic
from rowreduce.formats.expressions.arithmetic import Value
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.foreign import is_sympy, sympy_scalar
from rowreduce.formats.expressions.grammar import Doubts, Node, parse
from rowreduce.formats.expressions.letters import Letters
from rowreduce.formats.expressions.names import PI, TRIGONOMETRIC
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.scalars import parse_integer
from rowreduce.formats.expressions.tokens import EULER, MANTISSA, tokenize
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError, LimitError, RowReduceError
from rowreduce.support.limits import require_within

MACHINE_DIGITS = 15
"""A decimal with this many significant digits was written by a program, so it is a float."""
INTEGER = regex(r"[-+]?[0-9]+")
NUMBER = regex(rf"[-+]?{MANTISSA}(?:[eEdD][-+]?[0-9]+)?")

_OTHER_BASE = regex(r"[-+]?0(?:x[0-9a-f]+|o[0-7]+|b[01]+)", re.IGNORECASE)
_NOT_FINITE = regex(r"[-+]?(?:nan|inf|infinity|∞)", re.IGNORECASE)
_MISSING = regex(r"(?i:n/a|null|none|missing|<na>|#[a-z/0]+[!?]?)|NA")
_ELLIPSIS = regex(r"\.\.\.|[…⋯⋮⋱]|\\[lcvd]?dots")
_DOUBTFUL_QUOTIENT = regex(r"/\s*[0-9.]+(?![eEdD][-+]?[0-9]|[ijI]\b)[^\W\d]")


def parse_scalar(text: str) -> Scalar:
    """
    >>> parse_scalar("−1½"), parse_scalar("1D-3"), parse_scalar("2k + sqrt(8)")
    (Fraction(-3, 2), Fraction(1, 1000), 2*k + 2*sqrt(2))
    """
    reader = Reader()
    value = reader.scalar(text)
    if reader.must_read_again(None):
        value = reader.scalar(text)
    if reader.saw_float and is_plain_number(value):
        return RR.element(value) if isinstance(value, int | Fraction) else rounded_once(value)
    return value


def is_plain_number(value: Scalar) -> bool:
    """Whether a scalar is a + bi with no name, root or function in it."""
    if isinstance(value, int | Fraction | float | complex):
        return True
    if value.is_Add or value.is_Mul:
        return all(map(is_plain_number, value.args))
    if value.is_Pow:
        return bool(value.exp.is_Integer) and is_plain_number(value.base)
    import sympy

    return bool(value.is_Number) or value is sympy.I


def rounded_once(value: Scalar) -> Scalar:
    """An exact a + bi as the nearest complex double. SymPy's own way may miss it by a digit."""
    if not is_sympy(value) or not is_plain_number(value):
        return value
    parts = [sympy_scalar(part) for part in value.as_real_imag()]
    return complex(*map(RR.element, parts))


def is_machine_written(number: str) -> bool:
    mantissa = re.split("[eEdD]", number)[0]
    digits = mantissa.lstrip("+-").replace(".", "")
    return not INTEGER.fullmatch(number) and len(digits.lstrip("0") or digits) >= MACHINE_DIGITS


def as_scalar(value: Value) -> Scalar:
    if isinstance(value, fmpq):
        return int(value) if value.q == 1 else QQ.to_python(value)
    return value


@contextmanager
def evaluating(text: str) -> Iterator[None]:
    """SymPy simplifies as it builds, and can fail in many ways on a strange expression."""
    try:
        yield
    except RowReduceError:
        raise
    except RecursionError:
        raise LimitError(f"the nesting of {quoted(text)} is too deep for Python") from None
    except (ArithmeticError, ValueError, TypeError, AttributeError) as error:
        raise InputError(f"cannot work out the value of {quoted(text)}") from error


class Reader:
    """Reads the entries of one matrix exactly, and remembers how they were written."""

    def __init__(self, *, is_latex: bool = False) -> None:
        self.saw_decimal = False
        self.saw_float = False
        self.doubts: Doubts = {}
        self.letters = Letters(is_latex)
        self._known: dict[str, Scalar] = {}

    def scalar(self, text: str) -> Scalar:
        value = self._known.get(text)
        if value is None:
            value = self._read(text.strip())
            if len(self._known) < 2**16:
                self._known[text] = value
        return value

    def must_read_again(self, field: Ring | None) -> bool:
        """After the last entry: did the field, or a later `2i`, change what a name means?"""
        is_changed = self.letters.settle(field)
        if is_changed:
            self._known.clear()
        return is_changed

    def notes(self, field: Ring | None) -> list[str]:
        return [*self.letters.notes(field), *self.doubts.values()]

    def _read(self, text: str) -> Scalar:
        if INTEGER.fullmatch(text):
            if text[0] == "0" and text.strip("0") and not text.strip("01") and len(text) > 2:
                message = f"{quoted(text)} was read as one number; for bits, "
                self.doubts.setdefault("bits", message + 'pass field="GF(2)" and a word to a line')
            return parse_integer(text)
        if NUMBER.fullmatch(text):
            return as_scalar(self._number(text))
        if _OTHER_BASE.fullmatch(text):
            return int(text, 0)
        if not text:
            raise InputError("the entry is empty")
        if _MISSING.fullmatch(text):
            raise InputError(f"{quoted(text)} marks a missing value; every entry needs a number")
        if _ELLIPSIS.search(text):
            raise InputError("the matrix is abbreviated with dots; give all of its entries")
        if re.fullmatch(r"[-+]?[0-9]*\.[0-9]*\([0-9]+\)", text):
            raise InputError(f"{quoted(text)} could be a repeating decimal; write it as a fraction")
        if re.fullmatch("0[a-fA-F]", text):
            message = f"{text} was read as 0 times {text[1]}; for hexadecimal, write 0x{text}"
            self.doubts.setdefault("hexadecimal", message)
        text = plain_characters(text)
        if _DOUBTFUL_QUOTIENT.search(text):
            message = f"in {quoted(text)} only the number divides, as 1/2k is k/2"
            self.doubts.setdefault("quotient", message)
        if re.search(r"[0-9] ?[xX]10\^", text):
            message = f"in {quoted(text)}, x10 was read as a name; for a power of ten, write *10"
            self.doubts.setdefault("times", message)
        with evaluating(text):
            return as_scalar(self.value(parse(text, tokenize(text), self.doubts), text))

    def value(self, node: Node, text: str) -> Value:
        """The value of a part of the tree of `text`."""
        if node.kind == "number":
            return self._number(node.text)
        if not node.parts:
            return self._named(node, text)
        if node.kind == "power" and node.parts[0][:2] == ("name", "e"):
            self.doubts["e"] = "e was read as a parameter; write exp(x) for the exponential"
        parts = [self.value(part, text) for part in node.parts]
        if node.text in TRIGONOMETRIC and isinstance(parts[0], fmpq) and abs(parts[0]) >= 7:
            angle = quoted(text[node.start : node.end])  # more than a full turn
            message = f"the angle in {angle} was read in radians; for degrees, write ° after it"
            self.doubts.setdefault("radians", message)
        try:
            return _operation(node, parts)
        except RowReduceError as error:
            term = quoted(text[node.start : node.end])
            raise type(error)(f"cannot use {term}: {error}") from None

    def _named(self, node: Node, text: str) -> Any:
        name = node.text
        if _NOT_FINITE.fullmatch(name):
            kind = "NaN" if name.lower() == "nan" else "infinite"
            raise InputError(f"the entry is {kind}; every entry must be a finite number")
        if name in ("True", "False", "TRUE", "FALSE", "true", "false"):
            return fmpq(int(name[0] in "Tt"))
        import sympy

        if name in PI or name == EULER:
            return sympy.E if name == EULER else sympy.pi
        if (multiple := self.letters.imaginary_multiple(node, text)) is not None:
            return arithmetic.product([self._number(multiple), sympy.I])
        return sympy.Symbol(name)

    def _number(self, text: str) -> Any:
        if text.isdigit():
            return fmpq(parse_integer(text))
        mantissa, _, exponent = text.lower().replace("d", "e").partition("e")
        whole, point, places = mantissa.lstrip("+").partition(".")
        shift = parse_integer(exponent) if exponent else 0
        if shift:
            require_within("exponent", abs(shift), f"the exponent of {quoted(text)}")
        if point or exponent:
            self.saw_decimal = True
            if not self.saw_float and len(text) > MACHINE_DIGITS:
                self.saw_float = is_machine_written(text)
        shift -= len(places)
        digits, scale = fmpz(whole + places), fmpz(10) ** abs(shift)
        return fmpq(digits, scale) if shift < 0 else fmpq(digits * scale)


def _operation(node: Node, parts: list[Value]) -> Value:
    match node.kind:
        case "sum":
            return arithmetic.total(parts)
        case "product":
            return arithmetic.product(parts)
        case "negative":
            return -parts[0]
        case "reciprocal":
            return arithmetic.power(parts[0], fmpq(-1))
        case "power":
            return arithmetic.power(*parts)
        case "degrees":
            import sympy

            return arithmetic.product([parts[0], sympy.pi / 180])
    return arithmetic.call(node.text, parts[0])
