"""What a caller may say about how to read."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar, cast

from rowreduce.core.fields.base import Ring
from rowreduce.support.errors import InputError


@dataclass(frozen=True)
class Options:
    """None leaves the choice to the reader. `rowreduce.read` describes each."""

    field: Ring | None = None
    unknowns: Sequence[Any] | None = None
    variable: str | None = None
    rows_first: bool | None = None
    header: bool | None = None
    labels: bool | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    from_file: bool = False
    """Saved tables often have labels; in typed text, short names are parameters."""


IMAGINARY_UNITS = ("i", "j", "I", "none")
# It is ambient because text can lie at any depth of the input, as in a list of dicts of strings.
chosen_imaginary_unit: ContextVar[str | None] = ContextVar("imaginary", default=None)


@contextmanager
def imaginary_unit(letter: str | None) -> Iterator[None]:
    """Within it, this letter alone is the imaginary unit in text. None changes nothing."""
    if letter is not None and letter not in IMAGINARY_UNITS:
        raise InputError(f'imaginary is "i", "j", "I" or "none", not {letter!r}')
    token = chosen_imaginary_unit.set(letter or chosen_imaginary_unit.get())
    try:
        yield
    finally:
        chosen_imaginary_unit.reset(token)


_Function = TypeVar("_Function", bound=Callable[..., Any])


def reads_text(function: _Function) -> _Function:
    """Puts the keyword `imaginary`, which the function declares, into effect for its call."""

    @wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        if "imaginary" not in keywords:
            return function(*arguments, **keywords)
        with imaginary_unit(keywords["imaginary"]):
            return function(*arguments, **keywords)

    return cast(_Function, wrapper)
