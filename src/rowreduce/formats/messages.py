"""Wording that the readers share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rowreduce.support.errors import InputError, ReadingWarning, RowReduceError
from rowreduce.support.notify import warn

_collected: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    """Say which of several readings was taken."""
    if (notes := _collected.get()) is None:
        warn(ReadingWarning(message))
    else:
        notes.append(message)


@contextmanager
def collecting_notes() -> Iterator[list[str]]:
    """For a trial reading. Unlike a warnings filter, it leaves other threads alone."""
    notes: list[str] = []
    token = _collected.set(notes)
    try:
        yield notes
    finally:
        _collected.reset(token)


def quoted(text: object, longest: int = 60) -> str:
    text = str(text)
    return repr(text if len(text) <= longest else text[: longest - 3] + "...")


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def listed(names: Iterable[object], most: int = 12) -> str:
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def located(error: RowReduceError, place: str) -> RowReduceError:
    """The same kind of error, saying where it arose."""
    return type(error)(f"{place}: {error}")


def ragged(row: str, length: int, other_row: str, other_length: int) -> InputError:
    return InputError(
        f"{row} has {counted(length, 'entry', 'entries')} but {other_row} has {other_length}; "
        "every row must have the same length"
    )


def misplaced_bracket(
    text: str, position: int, bracket: str, fault: str = "has no partner"
) -> InputError:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return InputError(f"line {line}, character {column}: the bracket {bracket} {fault}")


def cannot_hold(format: str, what: str) -> InputError:
    return InputError(f"{format} cannot hold {what}; write JSON instead")
