"""Harwell-Boeing and Rutherford-Boeing: compressed columns in Fortran's fixed-width fields.

SciPy's reader is not used: it takes only real, unsymmetric matrices with no D exponents.
"""

import re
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

_FORMAT = re.compile(
    r"\((?:(?P<scale>-?[0-9]{1,2})P,?)?(?P<count>[1-9][0-9]{0,3})?\(?(?:[0-9]P,?)?[IEDFG]S?"
    r"(?P<width>[1-9][0-9]{0,3})(?:\.(?P<places>[0-9]{1,3}))?(?:E[0-9])?\)"
)
_SYMMETRIES: dict[str, Symmetry] = {"S": "symmetric", "H": "hermitian", "Z": "skew-symmetric"}
_FIELDS: dict[str, Ring] = {"R": RR, "C": CC}
_BARE_EXPONENT = re.compile(r"(?<=[0-9.])(?=[-+])")


class _Section(NamedTuple):
    lines: list[str]
    first: int
    format: re.Match[str]

    def line_of(self, position: int) -> int:
        return self.first + position // int(self.format["count"] or 1)

    def numbers(self, count: int, field: Ring | None = None) -> Array:
        """Without a field they are indices."""
        quick = read_numbers("\n".join(self.lines), flat=True)
        if quick is not None and quick.size == count:
            is_integer = quick.dtype.kind == "i" and not self.format["places"]
            has_points = sum(line.count(".") for line in self.lines) == count
            if is_integer or (field in (RR, CC) and has_points and not self.format["scale"]):
                row: Array = quick[0]
                return row
        words = " ".join(self.lines).split()
        if len(words) != count:  # fields that fill their width touch
            width, per_line = int(self.format["width"]), int(self.format["count"] or 1)
            fields = (
                line[k : k + width].replace(" ", "")
                for line in self.lines
                for k in range(0, min(len(line), width * per_line), width)
            )
            words = list(filter(None, fields))
        if len(words) != count:
            raise InputError(
                f"line {self.first + max(len(self.lines) - 1, 0)}: the header calls for {count} "
                f"numbers from line {self.first} on, but there are {len(words)}"
            )
        reader, values = Reader(), []
        for k, word in enumerate(words):
            try:
                values.append(self._value(word, field, reader))
            except RowReduceError as error:
                raise located(error, f"line {self.line_of(k)}") from None
        if field is None or field in (RR, CC):
            return np.array(values, np.int64 if field is None else float)
        return object_array(values, (-1,))

    def _value(self, word: str, field: Ring | None, reader: Reader) -> Any:
        number = word if re.search("[eEdD]", word) else _BARE_EXPONENT.sub("e", word)
        if not (NUMBER.fullmatch(number) if field else len(word) < 19 and INTEGER.fullmatch(word)):
            raise InputError(f"{quoted(word)} is not {'a number' if field else 'an index'}")
        value = reader.scalar(number)
        if field and self.format["places"]:
            # Fortran supplies the point where there is none, and scales where no exponent is.
            shift = 0 if "." in word else int(self.format["places"])
            shift += 0 if re.search("[eEdD]", number) else int(self.format["scale"] or 0)
            value *= reader.scalar(f"1e{-shift}")
        return RR.element(value) if field in (RR, CC) else value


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
    formats = list(_FORMAT.finditer(lines[3].upper().replace(" ", "")))
    if len(formats) < len(lengths):
        raise InputError(f"line 4: cannot read the Fortran formats {quoted(lines[3].strip())}")
    has_right_hand_sides = any(word.strip("0") for word in lines[1].split()[4:5])
    start, sections = 4 + has_right_hand_sides, []
    for length, format in zip(lengths, formats, strict=False):
        if length and (start + length > len(lines) or not lines[start + length - 1].strip()):
            last = len("\n".join(lines).rstrip().split("\n"))
            raise InputError(f"line {last}: the file ends before all that its header calls for")
        if length and start + length == len(lines) and len(lines[-1]) % int(format["width"]):
            raise InputError(f"line {len(lines)}: the file ends in the middle of a number")
        sections.append(_Section(lines[start : start + length], start + 1, format))
        start += length
    return sections
