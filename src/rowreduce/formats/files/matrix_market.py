"""Matrix Market.

SciPy's reader is not used: it stops at 64-bit integers, and takes 1.5D3 for 1.5.
"""

import re
from fractions import Fraction
from typing import NamedTuple, cast, get_args

import numpy as np

from rowreduce.core.export import nonzero_entries
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Shape
from rowreduce.core.storage.sparse import SparseStorage
from rowreduce.formats.expressions.entries import matrix_of_entries
from rowreduce.formats.expressions.scalars import decimal_text, scalar_text
from rowreduce.formats.files.comments import Comments, comment_lines
from rowreduce.formats.files.triplets import (
    Kind,
    Lines,
    Symmetry,
    assembled,
    mirrored,
    plainly_assembled,
    read_entries,
    read_plain_entries,
    sizes,
)
from rowreduce.formats.messages import cannot_hold, collecting_notes, counted, quoted
from rowreduce.formats.options import Options
from rowreduce.support.errors import InputError
from rowreduce.support.limits import require_dense_fits, require_sparse_fits

_BANNER = re.compile(r"%+ *MatrixMarket(.*)", re.IGNORECASE)
_PLAIN_HEAD = re.compile(rb"(?:%[\t -~]*+\r?\n|\r?\n)++([0-9 \t]++)\r?\n")
_SYNONYMS = {"double": "real", "unsigned-integer": "integer"}
_FIELDS: dict[str, Ring] = {"real": RR, "complex": CC}


class _Header(NamedTuple):
    indices: int
    """On each line: 2 for coordinates, 0 for an array."""
    kind: Kind
    symmetry: Symmetry
    shape: Shape
    entries: int
    field: Ring


def read(text: str, bare: str, options: Options) -> Matrix:
    line, words, body = Lines(bare).split_first()
    indices, kind, symmetry, shape, count, field = _header(text, words, line, options)
    places, values = read_entries(body, indices, kind, field)
    if len(values) != count:
        is_short = len(values) < count
        raise InputError(
            f"line {body.last if is_short else body.number_of(count)}: the header on line "
            f"{line} calls for {counted(count, 'entry', 'entries')}, but the file "
            f"{'ends after' if is_short else 'has'} {len(values)}"
        )
    if not indices:
        return _dense(shape, values, symmetry, field)
    return assembled(
        shape,
        places[0],
        places[1],
        values,
        symmetry,
        field,
        lambda k: f"line {body.number_of(k)}",
        may_add=kind != "pattern",
    )


def read_plain(data: bytes, options: Options) -> Matrix | None:
    """A file that keeps to the standard, without decoding its entries as text. Else None."""
    if not (head := _PLAIN_HEAD.match(data)):
        return None
    text = head[0].decode().replace("\r", "")
    comments = Comments(text)
    with collecting_notes() as notes:  # the general reader would repeat them
        header = _header(
            text, head[1].decode().split(), text.count("\n"), comments.options(options)
        )
    indices, kind, symmetry, shape, count, field = header
    if notes or not (found := read_plain_entries(data, head.end(), count, indices, kind, field)):
        return None
    places, values = found
    if not indices:
        return comments.applied(_dense(shape, values, symmetry, field))
    result = plainly_assembled(shape, places[0], places[1], values, symmetry, field)
    return None if result is None else comments.applied(result)


def _header(text: str, words: list[str], line: int, options: Options) -> _Header:
    is_coordinate, kind, symmetry = _banner(text)
    height, width, *stated = sizes(words, ("rows", "columns", "entries")[: 2 + is_coordinate], line)
    shape = (height, width)
    if symmetry != "general" and height != width:
        raise InputError(f"line {line}: a {symmetry} matrix is square, not {height}×{width}")
    if not is_coordinate:
        require_dense_fits(shape, 8)
        lower = height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        stated = [height * width if symmetry == "general" else lower]
    require_sparse_fits(shape)
    field = options.field or _FIELDS.get(kind, QQ)
    return _Header(2 * is_coordinate, kind, symmetry, shape, stated[0], field)


def _banner(text: str) -> tuple[bool, Kind, Symmetry]:
    banner = _BANNER.search(text)
    words = banner[1].lower().split() if banner else []
    if len(words) == 4:
        thing, layout, kind, symmetry = words
        kind = _SYNONYMS.get(kind, kind)
        layouts = ("coordinate",) if kind == "pattern" else ("coordinate", "array")
        is_known = kind in get_args(Kind) and symmetry in get_args(Symmetry)
        if thing == "matrix" and layout in layouts and is_known:
            return layout == "coordinate", cast(Kind, kind), cast(Symmetry, symmetry)
    found = f", not {quoted(banner[0], 80)}" if banner else ""
    raise InputError(
        f"line 1: expected a banner like '%%MatrixMarket matrix coordinate real general'{found}"
    )


def _dense(shape: Shape, values: Array, symmetry: Symmetry, field: Ring) -> Matrix:
    """The values run down the columns, of the lower triangle if there is a symmetry."""
    if symmetry == "general":
        array = values.reshape(shape[::-1]).T
    else:
        array = np.zeros(shape, values.dtype)
        columns, rows = np.triu_indices(shape[0], int(symmetry == "skew-symmetric"))
        array[columns, rows] = mirrored(values, symmetry)
        array[rows, columns] = values
    if array.dtype.hasobject:
        return matrix_of_entries(array.tolist(), shape[1], field)
    return Matrix(field.from_array(array))


def dumps(A: Matrix) -> str:
    if A.field.has_parameters:
        raise cannot_hold("Matrix Market", "symbolic entries")
    rows, columns, values = nonzero_entries(A._storage)
    is_coordinate = isinstance(A._storage, SparseStorage) or 2 * len(rows) <= len(A) * A.shape[1]
    numbers = (values if is_coordinate else A._storage.transposed()).to_numpy().ravel()
    kind, texts = _value_texts(numbers)
    size = f"{A.shape[0]} {A.shape[1]}"
    if is_coordinate:
        size += f" {len(rows)}"
        texts = list(map("{} {} {}".format, (rows + 1).tolist(), (columns + 1).tolist(), texts))
    return (
        f"%%MatrixMarket matrix {'coordinate' if is_coordinate else 'array'} {kind} general\n"
        + comment_lines(A, "%", field=A.field != _FIELDS.get(kind, QQ))
        + "\n".join([size, *texts, ""])
    )


def _value_texts(numbers: Array) -> tuple[str, list[str]]:
    values = numbers.tolist()
    if numbers.dtype.kind == "c":
        return "complex", [f"{value.real!r} {value.imag!r}" for value in values]
    if not numbers.dtype.hasobject:
        return "real" if numbers.dtype.kind == "f" else "integer", list(map(repr, values))
    texts = []
    for value in values:
        if (text := decimal_text(Fraction(value))) is None:
            raise cannot_hold("Matrix Market", f"the fraction {quoted(scalar_text(value))} exactly")
        texts.append(text)
    return "real" if any("." in text for text in texts) else "integer", texts
