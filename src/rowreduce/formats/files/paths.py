"""Paths, and the formats that their names stand for."""

import os
import re
from importlib import import_module
from pathlib import Path
from typing import Any, TypeAlias

from rowreduce.formats.files import FileError, MissingFileError
from rowreduce.formats.messages import quoted
from rowreduce.support.errors import InputError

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
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def format_function(module: str, function: str) -> Any:
    """Formats are imported when they are used, to keep the start quick."""
    return getattr(import_module(f"rowreduce.formats.files.{module}"), function)


def checked_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {quoted(path)}")
    return Path(path)


def file_error(action: str, file: Path, error: OSError) -> FileError:
    kind = MissingFileError if isinstance(error, FileNotFoundError) else FileError
    reason = error.strerror or error
    if os.path.isdir(file):  # Windows says "Permission denied"
        reason = "it is a folder"
    elif re.search("[\a-\r]", str(file)):  # "C:\temp\new.csv"
        reason = f'{reason}; write a path with backslashes as a raw string, r"..."'
    return kind(f"cannot {action} {file}: {reason}")


def known_format(name: str, known: tuple[str, ...], action: str) -> str:
    format = str(name).lower().lstrip(".")
    format = _OTHER_NAMES.get(format, format)
    if format not in known:
        raise InputError(f"cannot {action} the format {name!r}; the formats are {', '.join(known)}")
    return format


def format_of_name(name: str) -> str | None:
    file = Path(name.lower())
    extension = (file.with_suffix("") if file.suffix in COMPRESSORS else file).suffix[1:]
    if re.fullmatch("[rcpi][suhzr]a", extension):
        return "hb"
    extension = _OTHER_NAMES.get(extension, extension)
    return extension if extension in READ_FORMATS else None
