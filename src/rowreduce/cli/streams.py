"""The standard streams, whatever their encoding and however they fail."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from rowreduce.render.text import is_utf8
from rowreduce.support.errors import InputError

_ASCII_SIGNS = str.maketrans(
    {"×": "x", "−": "-", "·": "*", "≠": "!=", "≤": "<=", "≥": ">=", "≡": "==", "ℤ": "Z"}
    | {"←": "<-", "↔": "<->"}
)


def standard_input() -> bytes:
    """Undecoded, since the readers tell the encoding better than the locale does."""
    if sys.stdin is None:
        raise InputError("standard input is closed")
    stream = getattr(sys.stdin, "buffer", None)
    return sys.stdin.read().encode() if stream is None else bytes(stream.read())


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def encodable(text: str, stream: TextIO) -> str:
    """The text itself for a UTF-8 stream, and ASCII for any other.

    On Windows the two ends of a pipe seldom agree on a code page.
    """
    if text.isascii():
        return text
    if stream.encoding is None or is_utf8(stream):
        return text.encode(errors="backslashreplace").decode()
    return text.translate(_ASCII_SIGNS).encode("ascii", "backslashreplace").decode()


def write_output(content: str | bytes) -> None:
    """Text goes out as UTF-8, whatever the stream is set to."""
    with _writing():
        if isinstance(content, str) and not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(content)
            return
        rest = memoryview(content.encode(errors="replace") if isinstance(content, str) else content)
        while rest:  # an unbuffered stream takes what fits, and fails only at the next write
            rest = rest[sys.stdout.buffer.write(rest) :]


def flush_output() -> None:
    try:
        if sys.stdout is not None:
            with _writing():
                sys.stdout.flush()
    except OSError:
        # Python flushes once more as it exits, and would complain of the same failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise


@contextmanager
def _writing() -> Iterator[None]:
    """Windows reports a pipe that has no reader as EINVAL."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.EINVAL:
            raise BrokenPipeError(errno.EPIPE, error.strerror) from error
        raise
