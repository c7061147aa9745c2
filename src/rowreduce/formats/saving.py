"""From a matrix to a file, which appears whole or not at all."""

import errno
import os
import re
import stat
import sys
import time
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from rowreduce.core.matrix import Matrix
from rowreduce.core.pickling import is_known_by_name
from rowreduce.formats.files.paths import (
    COMPRESSORS,
    WRITE_FORMATS,
    PathLike,
    checked_path,
    file_error,
    format_function,
    format_of_name,
    known_format,
)
from rowreduce.formats.sources import to_matrix
from rowreduce.support.errors import InputError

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
_STREAMS = {"/dev/stdout": "/dev/fd/1", "/dev/stderr": "/dev/fd/2"}
_PAUSES = (0.01, 0.05, 0.2, 0.5)  # seconds


def write(A: Any, path: PathLike, *, format: str | None = None) -> None:
    """Save a matrix in the format that `format` or the extension names.

    The file appears whole or not at all. A format that cannot hold the entries is refused.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "A.csv")
    ...     write({"p": {"x": 1, "y": "1/2"}, "q": {"y": -3}}, path)
    ...     print(path.read_text(), end="")
    ,x,y
    p,1,1/2
    q,0,-3
    """
    file = checked_path(path)
    named = format or format_of_name(file.name) or (None if file.suffix else "text")
    format = known_format(named or file.suffix, WRITE_FORMATS, "write")
    matrix = to_matrix(A, None)
    if not is_known_by_name(matrix.field):
        raise InputError("the name of this ring would not read back from a file; pickle the matrix")
    data = (
        format_function("numpy_files", "npy_bytes")(matrix)
        if format == "npy"
        else dumps(matrix, format)
    )
    write_atomically(file, data)


def dumps(A: Matrix, format: str) -> str:
    """The content of a file in one of the text formats, with its final newline."""
    format = known_format(format, tuple(_WRITERS), "write")
    text: str = format_function(*_WRITERS[format])(A)
    if A.field.has_parameters and not format_function("writers", "reads_back")(text, A, format):
        raise InputError(
            f"some of these entries would not read back from {format} as they are, because of "
            "a parameter's name or an unusual function; rename it, or pickle the matrix"
        )
    return text


def write_atomically(path: PathLike, data: bytes | str) -> None:
    """Write beside the file and rename, compressed if the name ends in .gz, .bz2 or .xz."""
    file = checked_path(path)
    content = data.encode(errors="backslashreplace") if isinstance(data, str) else data
    if compressor := COMPRESSORS.get(file.suffix.lower()):
        content = import_module(compressor).compress(content)
    try:
        if (descriptor := _descriptor(file)) is not None:
            _write_to(descriptor, content)
        elif file.exists() and not file.is_file():  # a pipe or a device cannot be replaced
            file.write_bytes(content)
        else:
            _replace(Path(os.path.realpath(file)), content)
    except OSError as error:
        raise file_error("write", file, error) from error


def _descriptor(file: Path) -> int | None:
    name = file.as_posix()
    match = re.fullmatch("/(?:dev|proc/self)/fd/([0-9]{1,9})", _STREAMS.get(name, name))
    return int(match[1]) if match else None


def _write_to(descriptor: int, content: bytes) -> None:
    """A stream may be redirected to a file, which must be neither replaced nor truncated."""
    for printed in filter(None, (sys.stdout, sys.stderr)):
        printed.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(content)


def _replace(file: Path, content: bytes) -> None:
    if sys.platform == "win32" and file.exists() and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    draft = file.with_name(f".{file.name[:50]}.{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            with suppress(OSError):  # there is no old file, or the disk knows no permissions
                old = file.stat()
                draft.chmod(stat.S_IMODE(old.st_mode))
                if sys.platform != "win32":
                    os.chown(draft, -1, old.st_gid)
                    os.chown(draft, old.st_uid, -1)  # only root may
            stream.write(content)
            stream.flush()
            _sync(stream.fileno())
        _rename(draft, file)
    except BaseException:
        with suppress(OSError):
            draft.unlink()
        raise


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives cannot
            raise


def _rename(draft: Path, file: Path) -> None:
    """Windows refuses while either is open anywhere, as it briefly is in a virus scanner."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, file)
        time.sleep(pause)
    try:
        return os.replace(draft, file)
    except PermissionError as error:
        reason = "it is protected, or open in a program (perhaps this one) that has to close it"
        raise PermissionError(error.errno, reason) from error
