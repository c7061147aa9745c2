"""Decompression, and the decoding of text."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from rowreduce.formats.messages import note, quoted
from rowreduce.support.errors import InputError, RowReduceError
from rowreduce.support.limits import limits, require_within

_COMPRESSORS = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_PIECE = 2**22


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Other libraries' readers raise errors of every type on a damaged file."""
    try:
        yield
    except (RowReduceError, MemoryError, Warning):
        raise
    except Exception as error:
        reason = quoted(str(error) or type(error).__name__, 120)
        raise InputError(f"the {kind} file is damaged or cut short: {reason}") from error


def require_decompressed_fits(size: int) -> None:
    require_within("decompressed_bytes", size, "the size of the decompressed file in bytes")


def decompressed(data: bytes) -> bytes:
    name = next((name for magic, name in _COMPRESSORS.items() if data.startswith(magic)), None)
    if name is None:
        return data
    module = import_module(name)
    with reporting_damage(name):
        # What could pass the limit is measured first, so that it is refused before it fills
        # the memory. gzip compresses by at most 1032 to 1.
        if name != "gzip" or 1032 * len(data) > limits.decompressed_bytes:
            size = 0
            for piece in _pieces(module, data):
                size += len(piece)
                require_decompressed_fits(size)
        return b"".join(_pieces(module, data))


def _pieces(module: Any, data: bytes) -> Iterator[bytes]:
    with module.open(io.BytesIO(data)) as stream:
        while piece := stream.read(_PIECE):
            yield piece


def decoded(data: bytes, encoding: str | None) -> str:
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding or _unmarked_wide_encoding(data[:200])
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding called {quoted(encoding)}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if stated:
            raise InputError(f"line {line}: the text is not valid {stated}") from None
        text = data.decode("cp1252", "replace")
        _require_text(text)
        # Digits count too: the π of a Macintosh becomes the exponent ¹.
        if any(sign.isalnum() or sign == "\ufffd" for sign in set(text) if not sign.isascii()):
            note(
                f"line {line} is not UTF-8, so the file was read as Windows-1252; if its labels "
                'look wrong, name its code page, as in encoding="cp1251" (--encoding cp1251)'
            )
    _require_text(text)
    return text


def _unmarked_wide_encoding(head: bytes) -> str | None:
    even, odd = head[::2], head[1::2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > 0.7 * len(high) and low.count(0) < 0.1 * len(low):
            return name
    return None


def _require_text(text: str) -> None:
    head = text[:2000]
    if sum(sign < " " and sign not in "\t\n\r\f\x1a\x1b" for sign in head) > 1 + len(head) // 20:
        raise InputError("it is neither text nor a binary format that rowreduce reads")
