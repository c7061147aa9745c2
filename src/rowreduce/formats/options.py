"""What a caller may say about how to read."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from dataclasses import field as _attribute
from typing import Any

from rowreduce.core.fields.base import Ring
from rowreduce.support.errors import InputError

IMAGINARY_UNITS = ("i", "j", "I", "none")
# These are ambient because text can lie at any depth of the input, as in a list of dicts.
chosen_imaginary_unit: ContextVar[str | None] = ContextVar("imaginary", default=None)
chosen_decimal_mark: ContextVar[str | None] = ContextVar("decimal", default=None)


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the reader. `rowreduce.read` describes each."""

    field: Ring | None = None
    unknowns: Sequence[Any] | None = None
    variable: str | None = None
    rows_first: bool | None = None
    header: bool | None = None
    labels: bool | None = None
    decimal: str | None = _attribute(default_factory=chosen_decimal_mark.get)
    sheet: str | int | None = None
    encoding: str | None = None
    from_file: bool = False
    """Saved tables often have labels; in typed text, short names are parameters."""


def imaginary_unit(letter: str | None) -> AbstractContextManager[None]:
    """Within it, this letter alone is the imaginary unit in text. None changes nothing."""
    if letter is not None and letter not in IMAGINARY_UNITS:
        raise InputError(f'imaginary is "i", "j", "I" or "none", not {letter!r}')
    return _choosing(chosen_imaginary_unit, letter)


def decimal_mark(mark: str | None) -> AbstractContextManager[None]:
    """Within it, text has this decimal mark. None changes nothing."""
    if mark not in (None, ".", ","):
        raise InputError(f'the decimal mark is "." or ",", not {mark!r}')
    return _choosing(chosen_decimal_mark, mark)


@contextmanager
def _choosing(choice: ContextVar[str | None], value: str | None) -> Iterator[None]:
    token = choice.set(value or choice.get())
    try:
        yield
    finally:
        choice.reset(token)
