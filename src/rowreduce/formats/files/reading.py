"""From a file to a matrix: its content, once decompressed, chooses the reader."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.matrix import Matrix
from rowreduce.formats.files.decoding import decoded, decompressed
from rowreduce.formats.files.paths import (
    READ_FORMATS,
    PathLike,
    checked_path,
    file_error,
    format_function,
    format_of_name,
    known_format,
)
from rowreduce.formats.files.recognition import read_any_text
from rowreduce.formats.messages import located
from rowreduce.formats.options import Options, imaginary_unit
from rowreduce.support.errors import InputError, RowReduceError, SizeLimitError

_BINARY_READERS = {
    "npy": ("numpy_files", "read_npy"),
    "npz": ("numpy_files", "read_npz"),
    "mat": ("matlab", "read_mat"),
    "xlsx": ("excel", "read_xlsx"),
}


def read(
    path: PathLike,
    *,
    field: FieldLike = None,
    format: str | None = None,
    variable: str | None = None,
    rows_first: bool | None = None,
    header: bool | None = None,
    labels: bool | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    unknowns: Iterable[Any] | None = None,
    imaginary: str | None = None,
) -> Matrix:
    """The matrix in a file, whose format is told by its content unless `format` names it.

    `variable` picks an array from a .mat, .npz or JSON file, and `sheet` a sheet by name or
    position. `rows_first` is for an alist file that gives its rows before its columns. `header`
    and `labels` say whether a table's first row and first column are labels, `decimal` is its
    decimal mark, "." or ",", and `encoding` its code page. `unknowns` is for equations,
    and `imaginary` is the letter of the imaginary unit in text: "i", "j", "I" or "none".

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "prices.csv")
    ...     _ = path.write_text("apples;pears\\n1,5;2\\n3;4,25\\n")
    ...     A = read(path)
    >>> A.columns, A[1, "pears"]
    (('apples', 'pears'), Fraction(17, 4))
    """
    file = checked_path(path)
    data = file_content(file)
    try:
        with imaginary_unit(imaginary):
            return read_bytes(
                data,
                name=file.name,
                field=field,
                format=format,
                variable=variable,
                rows_first=rows_first,
                header=header,
                labels=labels,
                decimal=decimal,
                sheet=sheet,
                encoding=encoding,
                unknowns=unknowns,
            )
    except RowReduceError as error:
        raise located(error, str(file)) from error.__cause__


def file_content(path: PathLike) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise file_error("read", Path(path), error) from error


def read_bytes(
    data: bytes,
    *,
    name: str = "",
    field: FieldLike = None,
    format: str | None = None,
    unknowns: Iterable[Any] | None = None,
    **choices: Any,
) -> Matrix:
    """As `read`, for the content of a file that was called `name`."""
    if isinstance(unknowns, str):
        unknowns = unknowns.replace(",", " ").split()
    names = None if unknowns is None else list(unknowns)
    options = Options(as_field(field), names, from_file=True, **choices)
    if options.decimal not in (None, ".", ","):
        raise InputError(f'the decimal mark is "." or ",", not {options.decimal!r}')
    format = None if format is None else known_format(format, READ_FORMATS, "read")
    hint = format_of_name(name)
    try:
        data = decompressed(data)
        if format == "mat" and data.startswith((b"# ", b"% ", b"Octave-")):
            format = None  # Octave gives its own formats that extension too
        kind = format or _binary_format(data, hint)
        if kind in _BINARY_READERS:
            result: Matrix = format_function(*_BINARY_READERS[kind])(data, options)
            return result
        if data.startswith(b"%%MatrixMarket") and kind in (None, "mtx") and not options.encoding:
            plain: Matrix | None = format_function("matrix_market", "read_plain")(data, options)
            if plain is not None:
                return plain
        return read_any_text(decoded(data, options.encoding), options, format=format, hint=hint)
    except MemoryError as error:
        if isinstance(error, RowReduceError):
            raise
        raise SizeLimitError("the matrix does not fit in the memory that is available") from None


def _binary_format(data: bytes, hint: str | None) -> str | None:
    if data.startswith(b"\x93NUMPY"):
        return "npy"
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "xlsx" if b"xl/workbook" in data else "npz"
    has_matlab_header = data.startswith(b"MATLAB") and data[126:128] in (b"IM", b"MI")
    if (
        has_matlab_header
        or data.startswith(b"\x89HDF")
        or (hint == "mat" and data[:4].count(0) > 2)
    ):
        return "mat"
    if data.startswith(b"Octave-1-"):
        raise InputError("Octave's binary format cannot be read; save it with -text or -v7")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old Excel workbook (.xls) cannot be read; save it as .xlsx or CSV")
    if re.match(b"\x80[\x02-\x05]", data):
        raise InputError("this is a pickle, which could run code and so is never loaded")
    return None
