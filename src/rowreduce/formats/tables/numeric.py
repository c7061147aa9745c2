"""The fast path for text that holds nothing but plain numbers.

NumPy parses it a piece at a time. Whatever is in doubt gives None, and the general reader
then reads the text or says what is wrong with it.
"""

from collections.abc import Iterator

import numpy as np

from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.array import object_array
from rowreduce.core.storage.base import Array
from rowreduce.core.storage.rational import RationalStorage
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.values import MACHINE_DIGITS, is_machine_written
from rowreduce.support.notify import report_progress

_PIECE = 2**18  # characters: it stays in the cache, and reading can be interrupted between pieces
_PLAIN = b"0123456789+-.eE \t\n"
_LONG_NUMBER = regex(r"[0-9.]{16,}(?:[eE][-+]?[0-9]+)?|[0-9]{15}[eE][-+]?[0-9]+")
_LONG_EXPONENT = regex(r"e[-+]?[0-9]{3}")
_INT64_DIGITS = 18
_EXACT_POWERS = 22  # 10^22 is the last power of ten that is a double


def read_numbers(text: str, separator: str | None = None, *, flat: bool = False) -> Array | None:
    """A row for each line, or all in one if `flat`: exact int64 if it can be, else doubles."""
    if not text.isascii():
        return None
    if "D" in text or "d" in text:
        text = text.replace("D", "e").replace("d", "e")
    are_integers = not any(sign in text for sign in ".eE")
    allowed = _PLAIN + (separator or "").encode()
    blocks = []
    for piece in _pieces(text):
        codes = piece.encode()
        if codes.translate(None, allowed) or (are_integers and _has_run(codes, _INT64_DIGITS + 1)):
            return None
        lines = [piece.replace("\n", " ")] if flat else piece.split("\n")
        try:
            dtype = np.int64 if are_integers else float
            blocks.append(np.loadtxt(lines, dtype, comments=None, delimiter=separator, ndmin=2))
        except ValueError:
            return None
    if not blocks or (not flat and len({block.shape[1] for block in blocks}) > 1):
        return None
    numbers = np.concatenate(blocks, axis=int(flat))
    return numbers if are_integers or np.isfinite(numbers).all() else None


def numeric_matrix(text: str, separator: str | None, field: Ring | None) -> Matrix | None:
    """Typed decimals are exact; ones that a program wrote are doubles."""
    numbers = read_numbers(text, separator)
    if numbers is None:
        return None
    if numbers.dtype.kind == "i" or field in (RR, CC):
        return Matrix((field or QQ).from_array(numbers))
    long_numbers = _long_numbers(text)
    for number in long_numbers:
        if is_machine_written(number):
            return None if field else Matrix(RR.from_array(numbers))
        if "." not in number or len(number) > 40:  # a double does not hold it
            return None
    if any(e in text for e in "eEdD") and _LONG_EXPONENT.search(text.lower().replace("d", "e")):
        return None
    exact = _exact_decimals(numbers)
    if exact is None:
        return None
    if field in (None, QQ):
        return Matrix(exact, typed_decimals=True)
    if exact.has_unit_denominator and field is not None:
        return Matrix(field.from_array(exact.numerators))
    return None


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        if start:
            report_progress("reading", start / len(text))
        if not (piece := text[start:end]).isspace():
            yield piece
        start = end


def _has_run(codes: bytes, length: int) -> bool:
    """Whether `length` digits or points stand together."""
    run = np.frombuffer(codes, np.uint8) - np.uint8(ord(".")) <= ord("9") - ord(".")
    covered = 1
    while covered < length:  # run[i] says that `covered` of them start at i
        step = min(covered, length - covered)
        run = run[:-step] & run[step:]
        covered += step
    return bool(run.any())


def _long_numbers(text: str) -> Iterator[str]:
    for piece in _pieces(text):
        if _has_run(piece.encode(), MACHINE_DIGITS):
            yield from (
                match[0] for match in _LONG_NUMBER.finditer(piece.lower().replace("d", "e"))
            )


def _exact_decimals(doubles: Array) -> RationalStorage | None:
    """The decimals of at most 15 digits that these doubles were read from.

    No two such decimals round to one double. So if n has at most 15 digits and n / 10^k rounds
    to x, then n / 10^k is the very decimal that was written.
    """
    flat = doubles.ravel()
    sample = _places(flat[:: max(1, len(flat) // 1000)])
    if sample is None:
        return None
    common = int(sample.max())
    numerators, fits = _scaled(flat, 10.0**common)
    if fits.all():
        whole = numerators.astype(np.int64).reshape(doubles.shape)
        return RationalStorage.over(QQ, whole, 10**common)
    others = _places(flat[~fits])
    if others is None:
        return None
    places = np.full(len(flat), common, np.int8)
    places[~fits] = others
    powers = object_array((10**k for k in range(_EXACT_POWERS + 1)), (-1,))
    numerators[~fits] = _scaled(flat[~fits], powers.astype(float)[others])[0]
    whole = numerators.astype(np.int64).reshape(doubles.shape)
    return RationalStorage(QQ, whole, powers[places].reshape(doubles.shape))


def _scaled(doubles: Array, power: float | Array) -> tuple[Array, Array]:
    numerators = np.rint(doubles * power)
    return numerators, (numerators / power == doubles) & (np.abs(numerators) < 1e15)


def _places(doubles: Array) -> Array | None:
    """The fewest decimal places that each needs."""
    places = np.zeros(len(doubles), np.int8)
    open_places = np.arange(len(doubles))
    for k in range(_EXACT_POWERS + 1):
        places[open_places] = k
        open_places = open_places[~_scaled(doubles[open_places], float(10**k))[1]]
        if not len(open_places):
            return places
    return None
