"""Harwell-Boeing and Rutherford-Boeing: compressed columns in Fortran's fixed-width fields.

SciPy's reader is not used: it takes only real, unsymmetric matrices with no D exponents.
"""

import re
from fractions import Fraction
from itertools import chain, cycle, repeat
from typing import Any, NamedTuple

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array
from rowreduce.formats.expressions.values import INTEGER, NUMBER, Reader
from rowreduce.formats.files.triplets import Symmetry, assembled, sizes
from rowreduce.formats.messages import located, quoted
from rowreduce.formats.options import Options
from rowreduce.formats.tables.numeric import read_numbers
from rowreduce.support.errors import InputError, RowReduceError
from rowreduce.support.limits import require_sparse_fits

_FORMAT = re.compile(r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)")
_ITEM = re.compile(
    r"(?P<scale>[-+]?[0-9]{1,2})P|(?P<skip>[0-9]{1,3})X|(?P<count>[1-9][0-9]{0,3})?(?:(?P<group>\()|"
    r"(?P<letter>E[SN]?|[IDFG])(?P<width>[1-9][0-9]{0,3})(?:\.(?P<places>[0-9]{1,3}))?"
    r"(?:E[0-9](?![0-9.]))?)|(?P<end>\))|,|BN|S[PS]?"
)
_LONGEST_LINE = 10**5  # fields
_SYMMETRIES: dict[str, Symmetry] = {"S": "symmetric", "H": "hermitian", "Z": "skew-symmetric"}
_FIELDS: dict[str, Ring] = {"R": RR, "C": CC}
_BARE_EXPONENT = re.compile(r"(?<=[0-9.])(?=[-+])")


class _Field(NamedTuple):
    """Where a number stands in its line, and how Fortran reads it."""

    start: int
    width: int
    places: int
    """Of the digits, this many are decimals if there is no point. Iw.m has none."""
    scale: int
    """A number without an exponent is divided by this power of ten."""


def _fields(format: str) -> tuple[list[_Field], list[_Field]]:
    """The fields of the first line, and of every later one.

    On a new line Fortran goes back to the last outermost group, and keeps the scale factor.
    """
    problem = InputError(f"line 4: cannot read the Fortran format {quoted(format)}")
    items: list[re.Match[str]] = []
    groups: list[tuple[int, int]] = []
    position, again = 1, 0
    while position < len(format) - 1:
        if not (item := _ITEM.match(format, position)):
            raise problem
        position, count = item.end(), int(item["count"] or 1)
        if item["group"]:
            again = again if groups else len(items)
            groups.append((len(items), count))
        elif item["end"]:
            first, count = groups.pop()
            if len(items) * count > _LONGEST_LINE:
                raise problem
            items += items[first:] * (count - 1)
        elif item["scale"] or item["skip"] or item["letter"]:
            items += [item] * count
        if len(items) > _LONGEST_LINE:
            raise problem
    lines: tuple[list[_Field], list[_Field]] = [], []
    scale = 0
    for fields, line in zip(lines, (items, items[again:]), strict=True):
        start = 0
        for item in line:
            scale, width = int(item["scale"] or scale), int(item["width"] or item["skip"] or 0)
            if item["letter"]:
                reading = (0, 0) if item["letter"] == "I" else (int(item["places"] or 0), scale)
                fields.append(_Field(start, width, *reading))
            start += width
    if not lines[1]:
        raise problem
    return lines


class _Section(NamedTuple):
    lines: list[str]
    first: int
    opening: list[_Field]
    later: list[_Field]

    def line_of(self, position: int) -> int:
        return self.first + max(0, 1 + (position - len(self.opening)) // len(self.later))

    def numbers(self, count: int, field: Ring | None = None) -> Array:
        """Without a field they are indices."""
        if (quick := self._plain_numbers(count, field)) is not None:
            return quick
        words = " ".join(self.lines).split()
        # Some writers ignore their own format, but fields that fill their width touch.
        if len(words) != count or not all(NUMBER.fullmatch(_with_e(word)) for word in words):
            words = self._fixed_width_words(count)
        if len(words) != count:
            raise InputError(
                f"line {self.first + max(len(self.lines) - 1, 0)}: the header calls for {count} "
                f"numbers from line {self.first} on, but there are {len(words)}"
            )
        reader, values = Reader(), []
        for word, place in zip(words, chain(self.opening, cycle(self.later)), strict=False):
            try:
                values.append(_value(word, place, field, reader))
            except RowReduceError as error:
                raise located(error, f"line {self.line_of(len(values))}") from None
        if field is None or not field.is_exact:
            return np.array(values, np.int64 if field is None else float)
        return object_array(values, (-1,))

    def _plain_numbers(self, count: int, field: Ring | None) -> Array | None:
        """Numbers that stand apart, if the format changes none of them."""
        text, fields = "\n".join(self.lines), self.opening + self.later
        if (numbers := read_numbers(text, flat=True)) is None or numbers.size != count:
            return None
        is_shifted = any(f.places for f in fields) and text.count(".") != count
        is_scaled = any(f.scale for f in fields) and sum(map(text.count, "eEdD")) != count
        is_rounded = numbers.dtype.kind == "f" and (field is None or field.is_exact)
        return None if is_shifted or is_scaled or is_rounded else numbers.ravel()

    def _fixed_width_words(self, count: int) -> list[str]:
        """A blank field is 0, but the blanks that end the last line are no fields."""
        words = [
            line[start : start + width].replace(" ", "")
            for line, fields in zip(
                self.lines, chain([self.opening], repeat(self.later)), strict=False
            )
            for start, width, _, _ in fields
            if start < len(line)
        ]
        while len(words) > count and not words[-1]:
            words.pop()
        return [word or "0" for word in words] if len(words) == count else list(filter(None, words))


def _with_e(word: str) -> str:
    """Fortran leaves the E out of an exponent of three digits."""
    return word if re.search("[eEdD]", word) else _BARE_EXPONENT.sub("e", word)


def _value(word: str, place: _Field, field: Ring | None, reader: Reader) -> Any:
    number = _with_e(word)
    if not (NUMBER.fullmatch(number) if field else len(word) < 19 and INTEGER.fullmatch(word)):
        raise InputError(f"{quoted(word)} is not {'a number' if field else 'an index'}")
    value = reader.scalar(number)
    shift = (0 if "." in word else place.places) + (
        0 if re.search("[eEdD]", number) else place.scale
    )
    if field and shift:
        value *= Fraction(10) ** -shift
    return value if field is None or field.is_exact else RR.element(value)


def read(text: str, bare: str, options: Options) -> Matrix:
    lines = re.sub(r"\A```.*\n", "", text).split("\n")
    if len(lines) < 4:
        raise InputError(f"line {len(lines)}: the file ends inside its header")
    _, *lengths = sizes(
        lines[1].split()[:4], ("lines in all", "of pointers", "indices", "values"), 2
    )
    code = lines[2][:3].upper()
    if not re.fullmatch("[RCPI][SUHZR]A", code):
        raise InputError(f"line 3: cannot read the type {quoted(code)}; only assembled matrices")
    height, width, count = sizes(lines[2][3:].split()[:3], ("rows", "columns", "entries"), 3)
    require_sparse_fits((height, width))
    symmetry = _SYMMETRIES.get(code[1], "general")
    if symmetry != "general" and height != width:
        raise InputError(f"line 3: a {symmetry} matrix is square, not {height}×{width}")
    field = options.field or _FIELDS.get(code[0], QQ)
    sections = _sections(lines, lengths[: 2 if code[0] == "P" else 3])
    pointers, rows = sections[0].numbers(width + 1), sections[1].numbers(count)
    if pointers[0] != 1 or pointers[-1] != count + 1 or (np.diff(pointers) < 0).any():
        raise InputError(
            f"line {sections[0].first}: the column pointers must rise from 1 to {count + 1}"
        )
    if code[0] == "P":
        values = np.ones(count, np.int64)
    elif code[0] == "C":
        values = sections[2].numbers(2 * count, CC).astype(float).view(complex)
    else:
        values = sections[2].numbers(count, field)
    return assembled(
        (height, width),
        rows,
        np.repeat(np.arange(1, width + 1), np.diff(pointers)),
        values,
        symmetry,
        field,
        lambda k: f"line {sections[1].line_of(k)}",
        may_add=code[0] != "P",
    )


def _sections(lines: list[str], lengths: list[int]) -> list[_Section]:
    formats = _FORMAT.findall(lines[3].upper().replace(" ", ""))
    if len(formats) < len(lengths):
        raise InputError(f"line 4: cannot read the Fortran formats {quoted(lines[3].strip())}")
    has_right_hand_sides = any(word.strip("0") for word in lines[1].split()[4:5])
    start, sections = 4 + has_right_hand_sides, []
    for length, format in zip(lengths, formats, strict=False):
        if length and (start + length > len(lines) or not lines[start + length - 1].strip()):
            last = len("\n".join(lines).rstrip().split("\n"))
            raise InputError(f"line {last}: the file ends before all that its header calls for")
        opening, later = _fields(format)
        is_last = length and start + length == len(lines)
        if is_last and any(
            0 < len(lines[-1]) - f.start < f.width for f in (later if length > 1 else opening)
        ):
            raise InputError(f"line {len(lines)}: the file ends in the middle of a number")
        sections.append(_Section(lines[start : start + length], start + 1, opening, later))
        start += length
    return sections
