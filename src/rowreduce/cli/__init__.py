"""The `rowreduce` command: arguments in, rendered results out."""

import errno
import sys
from collections.abc import Sequence

from rowreduce.cli.arguments import is_typed_in, parse
from rowreduce.cli.commands import answer
from rowreduce.cli.messages import notes_shown, say, with_flags
from rowreduce.cli.output import Destination
from rowreduce.cli.progress import progress_shown
from rowreduce.cli.streams import flush_output
from rowreduce.formats.options import imaginary_unit
from rowreduce.support.errors import InputError, RowReduceError, SingularMatrixError

__all__ = ["main"]

_ANSWER, _NO_ANSWER, _BAD_INPUT = 0, 1, 2
# As in sysexits.h and the shells, so that no script takes a failure for "there is no inverse".
_FAULT, _INTERRUPTED, _PIPE_CLOSED = 70, 130, 141
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.ENOMEM)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. Nothing is raised."""
    try:
        try:
            _run(sys.argv[1:] if argv is None else argv)
        finally:
            flush_output()
    except SystemExit as stop:  # argparse has printed help, the version or a usage error
        return _BAD_INPUT if stop.code else _ANSWER
    except BrokenPipeError:
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        say("interrupted")
        return _INTERRUPTED
    except Exception as error:
        status, message = _diagnosis(error)
        say(f"error: {message}")
        return status
    return _ANSWER


def _run(argv: Sequence[str]) -> None:
    options = parse(argv)
    destination = Destination(options)
    failure = None
    with notes_shown(), progress_shown(wanted=not is_typed_in(options)):
        try:
            with imaginary_unit(options.imaginary):
                parts = answer(options)
        except SingularMatrixError as error:
            if error.steps is None or not destination.is_page:
                raise
            parts, failure = [error.steps], error
        content = destination.prepare(parts)
    destination.deliver(content)
    if failure:
        raise failure


def _diagnosis(error: Exception) -> tuple[int, str]:
    is_full = any(getattr(each, "errno", None) in _NO_ROOM for each in (error, error.__cause__))
    match error:
        case InputError():
            return _NO_ANSWER if is_full else _BAD_INPUT, with_flags(str(error))
        case RowReduceError():
            return _NO_ANSWER, with_flags(str(error))
        case MemoryError():
            return _NO_ANSWER, "the machine ran out of memory"
        case OSError():
            where = f"{error.filename}: " if error.filename else ""
            return _NO_ANSWER if is_full else _BAD_INPUT, f"{where}{error.strerror or error}"
    return _FAULT, f"a fault in rowreduce, please report it: {type(error).__name__}: {error}"
