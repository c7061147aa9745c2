"""read and write."""

import os
import re
import stat
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from rowreduce.core.errors import InputError, RowReduceError, SizeLimitError
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.matrix import Matrix
from rowreduce.formats.decoding import decoded, decompressed
from rowreduce.formats.messages import located, quoted
from rowreduce.formats.objects import to_matrix
from rowreduce.formats.options import Options
from rowreduce.formats.recognition import read_any_text

PathLike: TypeAlias = str | os.PathLike[str]

READ_FORMATS = tuple("text csv tsv json mtx sms alist hb latex markdown npy npz mat xlsx".split())  # noqa: SIM905
WRITE_FORMATS = ("text", "csv", "tsv", "json", "mtx", "sms", "alist", "latex", "npy")

_OTHER_NAMES = {
    **dict.fromkeys(("txt", "dat"), "text"),
    **dict.fromkeys(("mm", "matrixmarket", "matrix-market"), "mtx"),
    **dict.fromkeys(("rb", "harwell-boeing"), "hb"),
    "tex": "latex",
    "md": "markdown",
    "tab": "tsv",
    "xlsm": "xlsx",
    "excel": "xlsx",
}
_BINARY_READERS = {
    "npy": ("numpy_files", "read_npy"),
    "npz": ("numpy_files", "read_npz"),
    "mat": ("matlab", "read_mat"),
    "xlsx": ("excel", "read_xlsx"),
}
_WRITERS = {
    "text": ("writers", "text_dumps"),
    "csv": ("writers", "csv_dumps"),
    "tsv": ("writers", "tsv_dumps"),
    "latex": ("writers", "latex_dumps"),
    "json": ("json_format", "dumps"),
    "mtx": ("matrix_market", "dumps"),
    "sms": ("sms", "dumps"),
    "alist": ("alist", "dumps"),
}
_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


class FileError(InputError, OSError):
    """A file could not be opened."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file or folder."""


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
) -> Matrix:
    """The matrix in a file, whose format is told by its content unless `format` names it.

    `variable` picks an array from a .mat, .npz or JSON file, and `sheet` a sheet by name or
    position. `rows_first` is for an alist file that gives its rows before its columns. `header`
    and `labels` say whether a table's first row and first column are labels, `decimal` is its
    decimal mark, "." or ",", and `encoding` its code page. `unknowns` is for equations.
    """
    file = _checked_path(path)
    data = file_content(file)
    try:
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
        raise _file_error("read", Path(path), error) from error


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
    format = None if format is None else _known_format(format, READ_FORMATS, "read")
    hint = format_of_name(name)
    try:
        data = decompressed(data)
        kind = format or _binary_format(data, hint)
        if kind in _BINARY_READERS:
            result: Matrix = _late(*_BINARY_READERS[kind])(data, options)
            return result
        return read_any_text(decoded(data, options.encoding), options, format=format, hint=hint)
    except MemoryError as error:
        if isinstance(error, RowReduceError):
            raise
        raise SizeLimitError("the matrix does not fit in the memory that is available") from None


def write(A: Any, path: PathLike, *, format: str | None = None) -> None:
    """Save a matrix in the format that `format` or the extension names.

    The file appears whole or not at all. A format that cannot hold the entries is refused.
    """
    file = _checked_path(path)
    named = format or format_of_name(file.name) or (None if file.suffix else "text")
    format = _known_format(named or file.suffix, WRITE_FORMATS, "write")
    matrix = to_matrix(A, None)
    data = _late("numpy_files", "npy_bytes")(matrix) if format == "npy" else dumps(matrix, format)
    write_atomically(file, data)


def dumps(A: Matrix, format: str) -> str:
    """The content of a file in one of the text formats, with its final newline."""
    format = _known_format(format, tuple(_WRITERS), "write")
    text: str = _late(*_WRITERS[format])(A)
    if A.field.name == "symbolic" and not _late("writers", "reads_back")(text, A, format):
        raise InputError(
            f"some of these entries would not read back from {format} as they are, because of "
            "a parameter's name or an unusual function; rename it, or pickle the matrix"
        )
    return text


def write_atomically(path: PathLike, data: bytes | str) -> None:
    """Write beside the file and rename, packing the data if the name ends in .gz, .bz2 or .xz."""
    file = _checked_path(path)
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    if compressor := _COMPRESSORS.get(file.suffix.lower()):
        content = import_module(compressor).compress(content)
    try:
        if file.exists() and not file.is_file():  # a pipe or a device cannot be replaced
            file.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(file)), content)
    except OSError as error:
        raise _file_error("write", file, error) from error


def _replace(file: Path, content: bytes) -> None:
    draft = file.with_name(f".{file.name[:50]}.{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            if file.exists():
                draft.chmod(stat.S_IMODE(file.stat().st_mode))
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def _late(module: str, function: str) -> Any:
    """Formats are imported when they are used, to keep the start quick."""
    return getattr(import_module(f"rowreduce.formats.{module}"), function)


def _checked_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    return Path(path)


def _file_error(action: str, file: Path, error: OSError) -> FileError:
    kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
    return kind(f"cannot {action} {file}: {error.strerror or error}")


def _known_format(name: str, known: tuple[str, ...], action: str) -> str:
    format = str(name).lower().lstrip(".")
    format = _OTHER_NAMES.get(format, format)
    if format not in known:
        raise InputError(f"cannot {action} the format {name!r}; the formats are {', '.join(known)}")
    return format


def format_of_name(name: str) -> str | None:
    file = Path(name.lower())
    extension = (file.with_suffix("") if file.suffix in _COMPRESSORS else file).suffix[1:]
    if re.fullmatch("[rcpi][suhzr]a", extension):
        return "hb"
    extension = _OTHER_NAMES.get(extension, extension)
    return extension if extension in READ_FORMATS else None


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
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old Excel workbook (.xls) cannot be read; save it as .xlsx or CSV")
    if re.match(b"\x80[\x02-\x05]", data):
        raise InputError("this is a pickle, which could run code and so is never loaded")
    return None
