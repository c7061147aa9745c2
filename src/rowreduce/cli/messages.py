"""Notes and errors on standard error."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rowreduce.cli.streams import encodable
from rowreduce.support.notify import warn

_KEYWORD = (
    r"(?<![\w'])(?P<name>field|tol|format|unknowns|variable|sheet|decimal|encoding|header|labels"
    r"|rows_first|imaginary|real|pivoting|augmented|max_cases|timeout)="
    r"(?P<value>\"[^\"]*\"|[\w.+-]*\w)?(?: \((?P<flag>--[^)]+)\))?"
)
_LIMIT = r"rowreduce\.limits\.(\w+)(?: or ROWREDUCE_MAX_\w+)?"


def say(message: str) -> None:
    """One line on standard error. If that is closed, the exit status still tells."""
    if sys.stderr is not None:
        with suppress(OSError):
            print(encodable(f"rowreduce: {message}", sys.stderr), file=sys.stderr, flush=True)


def note(message: str) -> None:
    warn(UserWarning(message))


@contextmanager
def notes_shown() -> Iterator[None]:
    """Print each distinct warning once, when the work is over, however it ends."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        warnings.simplefilter("always", RuntimeWarning)
        try:
            yield
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                say(f"note: {with_flags(message)}")


def with_flags(message: str) -> str:
    """The library's advice, with Python's keywords spelled as options.

    >>> with_flags('try tol=1e-6, field="QQ" or header=False')
    'try --tol 1e-6, --field QQ or --no-header'
    """

    def flag(match: re.Match[str]) -> str:
        if match["flag"]:  # the message gives both spellings
            return match["flag"]
        name, value = match["name"].replace("_", "-"), match["value"] or "True"
        if value in ("True", "False"):
            return f"--{name}" if value == "True" else f"--no-{name}"
        return f"--{name} " + re.sub(r'^"(\w+)"$', r"\1", value)

    return re.sub(
        _LIMIT, lambda m: f"ROWREDUCE_MAX_{m[1].upper()}", re.sub(_KEYWORD, flag, message)
    )
