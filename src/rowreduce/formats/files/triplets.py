"""The lines of row, column and value that coordinate formats share."""

import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import Any, Literal, NamedTuple

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import RR
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array, Shape
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.values import INTEGER, NUMBER, Reader
from rowreduce.formats.files.plain_triplets import compressed, parse_entries
from rowreduce.formats.messages import counted, located, note, quoted
from rowreduce.formats.objects.coordinates import first_repeat, sparse_matrix, summed
from rowreduce.formats.tables.numeric import read_numbers
from rowreduce.support.errors import InputError, RowReduceError

Kind = Literal["integer", "rational", "real", "complex", "pattern"]
Symmetry = Literal["general", "symmetric", "skew-symmetric", "hermitian"]

_VALUE_COUNT = {"pattern": 0, "complex": 2}
_FILLED_LINE = re.compile(r"\s*(.*)")
_QUOTIENT = re.compile(r"[-+]?[0-9]+/[0-9]+")


class Lines(NamedTuple):
    """A stretch of a file, which starts on line `first`."""

    text: str
    first: int = 1

    def filled(self) -> Iterator[tuple[int, list[str]]]:
        for k, line in enumerate(self.text.split("\n")):
            if words := plain_characters(line).split():
                yield self.first + k, words

    def number_of(self, position: int) -> int:
        """The line of the file on which the filled line at this position stands."""
        return next(islice(self.filled(), position, None))[0]

    @property
    def last(self) -> int:
        return self.first + self.text.rstrip().count("\n")

    def split_first(self) -> tuple[int, list[str], "Lines"]:
        """The number and words of the first filled line, and all that follows it."""
        match = _FILLED_LINE.match(self.text)
        assert match is not None
        number = self.first + match[0].count("\n")
        return number, match[1].split(), Lines(self.text[match.end() :], number)


def sizes(words: list[str], names: tuple[str, ...], line: int) -> list[int]:
    if len(words) != len(names) or not all(re.fullmatch("[0-9]{1,30}", word) for word in words):
        found = quoted(" ".join(words)) if words else "the end of the file"
        raise InputError(f"line {line}: expected the numbers of {', '.join(names)}; found {found}")
    return [int(word) for word in words]


def read_entries(lines: Lines, indices: int, kind: Kind, field: Ring) -> tuple[Array, Array]:
    """Each line has `indices` positions and then a value: a row for each, and the values."""
    data = lines.text.strip().encode()
    if plain := read_plain_entries(data, 0, data.count(b"\n") + 1, indices, kind, field):
        return plain
    width, is_float = indices + _VALUE_COUNT.get(kind, 1), _is_float(kind, field)
    numbers = read_numbers(lines.text)
    if numbers is None or numbers.shape[1] != width or not _usable(numbers, indices, is_float):
        numbers = _read_slowly(lines, indices, width, kind, is_float)
    return numbers[:, :indices].T.astype(np.int64), _values(numbers[:, indices:], kind, is_float)


def read_plain_entries(
    data: bytes, start: int, count: int, indices: int, kind: Kind, field: Ring
) -> tuple[Array, Array] | None:
    """As `read_entries`, if data[start:] is `count` lines of plain numbers."""
    is_float = _is_float(kind, field)
    found = parse_entries(data, start, count, indices, _VALUE_COUNT.get(kind, 1), is_float)
    return found and (found[0], _values(found[1], kind, is_float))


def _is_float(kind: Kind, field: Ring) -> bool:
    return kind == "complex" or (kind == "real" and not field.is_exact)


def _values(numbers: Array, kind: Kind, is_float: bool) -> Array:
    if kind == "pattern":
        return np.ones(len(numbers), np.int64)
    if kind == "complex":
        return np.ascontiguousarray(numbers, float).view(complex)[:, 0]
    return numbers[:, 0].astype(float, copy=False) if is_float else numbers[:, 0]


def _usable(numbers: Array, indices: int, is_float: bool) -> bool:
    if numbers.dtype.kind == "i":
        return True
    places = numbers[:, :indices]
    return is_float and bool(((np.rint(places) == places) & (np.abs(places) < 2.0**53)).all())


def _read_slowly(lines: Lines, indices: int, width: int, kind: Kind, is_float: bool) -> Array:
    reader, numbers = Reader(), []
    for line, words in lines.filled():
        try:
            if len(words) != width:
                raise InputError(f"expected {counted(width, 'number')} but found {len(words)}")
            numbers += [_index(word) for word in words[:indices]]
            numbers += [_value(word, kind, is_float, reader) for word in words[indices:]]
        except RowReduceError as error:
            raise located(error, f"line {line}") from None
    return object_array(numbers, (-1, width))


def _index(word: str) -> int:
    if len(word) > 18 or not INTEGER.fullmatch(word):
        raise InputError(f"{quoted(word)} is not the number of a row or column")
    return int(word)


def _value(word: str, kind: Kind, is_float: bool, reader: Reader) -> Any:
    if not (NUMBER.fullmatch(word) or _QUOTIENT.fullmatch(word)):
        raise InputError(f"{quoted(word)} is not a finite number")
    value = reader.scalar(word)
    if kind == "integer" and isinstance(value, Fraction):
        raise InputError(f"{quoted(word)} is not an integer, as the header says the entries are")
    return RR.element(value) if is_float else value


def assembled(
    shape: Shape,
    rows: Array,
    columns: Array,
    values: Array,
    symmetry: Symmetry,
    field: Ring,
    place: Callable[[int], str],
    *,
    may_add: bool = True,
) -> Matrix:
    """Coordinates count from 1, as in the file; `place` says where an entry was written."""

    def fault(k: int, problem: str) -> str:
        return f"{place(k)}: the entry in row {written[0][k]}, column {written[1][k]} {problem}"

    if (plain := plainly_assembled(shape, rows, columns, values, symmetry, field)) is not None:
        return plain
    written = rows, columns
    outside = (rows < 1) | (rows > shape[0]) | (columns < 1) | (columns > shape[1])
    if outside.any():
        size = f"is out of range: the matrix is {shape[0]}×{shape[1]}, counted from 1"
        raise InputError(fault(int(outside.argmax()), size))
    rows, columns = rows - 1, columns - 1
    if symmetry != "general":
        if (wrong := _wrong_on_diagonal(rows, columns, values, symmetry)).any():
            raise InputError(fault(int(wrong.argmax()), f"cannot be so in a {symmetry} matrix"))
        repeat = first_repeat(shape, np.maximum(rows, columns), np.minimum(rows, columns))
        if repeat is not None:
            raise InputError(fault(repeat, f"is given twice, since the matrix is {symmetry}"))
        rows, columns, values = _both_triangles(rows, columns, values, symmetry)
    elif (repeat := first_repeat(shape, rows, columns)) is not None:
        if not may_add or getattr(field, "degree", 1) > 1:
            raise InputError(fault(repeat, "is given twice"))
        note(fault(repeat, "is given twice; repeated entries were added up"))
        rows, columns, values = summed(shape, rows, columns, values)
    return sparse_matrix(shape, rows, columns, values, field)


def plainly_assembled(
    shape: Shape, rows: Array, columns: Array, values: Array, symmetry: Symmetry, field: Ring
) -> Matrix | None:
    """As `assembled`, if there is nothing to complain of."""
    if symmetry == "general":
        return compressed(shape, rows, columns, values, field)
    if symmetry != "symmetric" and _wrong_on_diagonal(rows, columns, values, symmetry).any():
        return None
    return compressed(shape, *_both_triangles(rows, columns, values, symmetry), field)


def _wrong_on_diagonal(rows: Array, columns: Array, values: Array, symmetry: Symmetry) -> Array:
    wrong: Array = (rows == columns) & (values != mirrored(values, symmetry))
    return wrong


def _both_triangles(
    rows: Array, columns: Array, values: Array, symmetry: Symmetry
) -> tuple[Array, Array, Array]:
    off = rows != columns
    others = mirrored(values[off], symmetry)
    return np.append(rows, columns[off]), np.append(columns, rows[off]), np.append(values, others)


def mirrored(values: Array, symmetry: Symmetry) -> Array:
    if symmetry == "hermitian":
        return values.conj()
    return -values if symmetry == "skew-symmetric" else values
