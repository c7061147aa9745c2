"""Where a result goes, and in which format."""

import os
import sys
import threading
from argparse import Namespace
from contextlib import suppress
from typing import Any

import rowreduce as rr
from rowreduce import render
from rowreduce.cli.case_search import CaseSearch, Remark
from rowreduce.cli.messages import note, say
from rowreduce.cli.progress import progress_hidden
from rowreduce.cli.streams import encodable, is_terminal, write_output
from rowreduce.render import Answer

_MATRIX_FORMATS = ("csv", "tsv", "mtx", "sms", "alist", "npy")
_FORMATS = (*render.FORMATS, "json", *_MATRIX_FORMATS)
_OTHER_NAMES = {"txt": "text", "md": "markdown", "tex": "latex", "htm": "html"}
_TEXT_EXTENSIONS = ("", "out", "log")
_ELLIPSES = ("⋯", "⋮", "...", " : ", "not shown")
_KEYS_OF_WORK = ("goal", "start", "steps", "steps_assume")
_PATIENCE_SECONDS = 2.0
_CASES_MISSING = "This is the generic answer; the special cases are missing."


class Destination:
    """Made before the work starts, so that a mistake in -o or --format costs no waiting."""

    def __init__(self, options: Namespace) -> None:
        self._path: str | None = None if options.output == "-" else options.output
        is_practice = options.command == "practice" or options.practice
        self._format = _chosen_format(options.format, self._path, "html" if is_practice else "text")
        self._failure: BaseException | None = None
        self._has_shown_generic = False
        self._is_screen = self._path is None and is_terminal(sys.stdout)
        if self._path is not None:
            _require_writable(self._path)
        if is_practice and self._format != "html":
            raise rr.InputError(f"a practice page is HTML, not {self._format}")
        if is_practice and self._is_screen:
            raise rr.InputError("name a file for the page, as in -o practice.html")
        if self._format == "npy" and self._is_screen:
            raise rr.InputError("npy is a binary format; name a file with -o")
        if not self.is_page and (surplus := _more_than_a_matrix(options)):
            raise rr.InputError(
                f"{self._format} holds one matrix, and {surplus} gives more; use json or text"
            )

    @property
    def is_page(self) -> bool:
        """Whether the format can hold more than one matrix."""
        return self._format not in _MATRIX_FORMATS

    def prepare(self, parts: list[Any]) -> str | bytes:
        if isinstance(parts[-1], CaseSearch):
            return self._after_search(parts[:-1], parts[-1])
        if isinstance(parts[-1], str):  # a finished page
            return parts[-1]
        if self._format == "json":
            return _json(parts)
        if not self.is_page:
            return _matrix_file(_as_matrix(parts[-1], self._format), self._format)
        if self._path and self._format in ("text", "latex") and _is_bare_matrix(*parts):
            # A saved matrix has to read back, so it gets no heading.
            return _matrix_file(_as_matrix(parts[0], self._format), self._format)
        abbreviate = self._is_screen and self._format == "text"
        blocks = [
            block
            for part in parts
            for block in (
                part.blocks(abbreviate)
                if hasattr(part, "blocks")
                else render.blocks_of(part, abbreviate=abbreviate)
            )
        ]
        style = render.style_for(sys.stdout) if self._is_screen else "plain"
        standalone = self._path is not None
        page = render.write(
            blocks, self._format, style=style, abbreviate=abbreviate, standalone=standalone
        )
        if abbreviate and any(sign in page for sign in _ELLIPSES):
            note("this is abbreviated for the screen; -o FILE or a pipe gets all of it")
        return page + "\n"

    def deliver(self, content: str | bytes) -> None:
        """Writes the content, and then raises what kept it from being complete."""
        self._write(content)
        if self._failure is not None:
            raise self._failure

    def _after_search(self, work: list[Any], search: CaseSearch) -> str | bytes:
        """The cases. The generic answer goes ahead if they are slow, and stays if they fail."""
        is_stream = self._path is None or (
            os.path.exists(self._path) and not os.path.isfile(self._path)
        )
        can_follow = self._path is None and self._format in ("text", "markdown")
        timer = threading.Timer(_PATIENCE_SECONDS, self._show_generic, [search.generic])
        if self.is_page and (can_follow or not is_stream):
            timer.start()
        parts = None
        try:
            parts = search.parts(work)
        except rr.LimitError as error:
            self._failure = rr.LimitError(
                f"the special cases are missing: {error}; --no-cases skips the search"
            )
        except (KeyboardInterrupt, MemoryError, rr.UndecidableError) as error:
            self._failure = error
        finally:
            timer.cancel()
            if timer.is_alive():
                timer.join()
        if self._has_shown_generic and can_follow:
            return "\n" + str(self.prepare(parts[-1:] if parts else [Remark(_CASES_MISSING)]))
        return self.prepare(parts or self._incomplete(search.generic))

    def _incomplete(self, generic: list[Any]) -> list[Any]:
        return [*generic, Remark(_CASES_MISSING)] if self._format in render.FORMATS else generic

    def _show_generic(self, generic: list[Any]) -> None:
        with suppress(OSError, rr.RowReduceError):  # the last write meets it too, and reports it
            content = self.prepare(self._incomplete(generic) if self._path else generic)
            with progress_hidden():
                self._write(content)
                self._has_shown_generic = True
                if self._path is None:
                    sys.stdout.flush()
                where = (
                    f"the generic answer is in {self._path}"
                    if self._path
                    else "that is the generic answer"
                )
                say(f"note: {where}; still looking for the special cases (Ctrl-C stops)")

    def _write(self, content: str | bytes) -> None:
        if self._path is not None:
            from rowreduce.formats.saving import write_atomically

            write_atomically(self._path, content)
        elif sys.stdout is None:
            raise rr.InputError("standard output is closed")
        elif self._format == "text" and isinstance(content, str):
            write_output(encodable(content, sys.stdout))
        else:  # the other formats are files
            write_output(content)


def _chosen_format(asked: str | None, path: str | None, default: str) -> str:
    choices = f"the formats are {', '.join(_FORMATS)}"
    if asked is not None:
        if (format := _OTHER_NAMES.get(asked.lower(), asked.lower())) not in _FORMATS:
            raise rr.InputError(f"there is no output format {asked!r}; {choices}")
        return format
    if path is None:
        return default
    from rowreduce.formats.files.paths import format_of_name

    suffix = os.path.splitext(path)[1]
    extension = suffix[1:].lower()
    format = format_of_name(os.path.basename(path)) or _OTHER_NAMES.get(extension, extension)
    if format not in (*_FORMATS, *_TEXT_EXTENSIONS):
        raise rr.InputError(
            f"cannot write a {suffix} file; {choices}, named by the extension or by --format"
        )
    return format if format in _FORMATS else default


def _require_writable(path: str) -> None:
    folder = os.path.dirname(path) or os.curdir
    if os.path.isdir(path or folder):
        raise rr.InputError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(folder):
        raise rr.InputError(f"cannot write {path}: there is no folder {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise rr.InputError(f"cannot write {path}: permission denied")


def _more_than_a_matrix(options: Namespace) -> str | None:
    if options.command in ("lu", "check", "factor"):
        return str(options.command)
    if (options.count or 1) > 1:
        return "--count"
    flags = (f"--{name}" for name in ("steps", "transform", "cases") if getattr(options, name))
    return next(flags, None)


def _is_bare_matrix(result: Any, *more: Any) -> bool:
    if more:
        return False
    if isinstance(result, rr.Echelon):
        return result.transform is None
    if isinstance(result, rr.Smith):
        return result.left is None
    return isinstance(result, Answer) and isinstance(result.value, rr.Matrix)


def _as_matrix(result: Any, format: str) -> rr.Matrix:
    """The one matrix of a result. What a matrix file has no room for becomes a note."""
    if isinstance(result, list):
        if len(result) > 1:
            raise rr.InputError(
                f"{format} holds one matrix, and there are {len(result)} cases; "
                "use json or text, or --no-cases"
            )
        result = result[0].result
    if isinstance(result, rr.Smith):
        return result.matrix
    if result.assumes:
        note("this assumes " + " and ".join(f"{expression} != 0" for expression in result.assumes))
    if isinstance(result, rr.Echelon):
        return result.matrix
    if isinstance(result, rr.Solution):
        if result.x is None:
            raise rr.RowReduceError("the system has no solution, so there is none to write")
        if result.free:
            which = "the one whose free unknowns are 0" if result.field.is_field else "one of them"
            note(f"there are many solutions; this is {which}")
    value = result.x if isinstance(result, rr.Solution) else result.value
    if isinstance(value, rr.Matrix | rr.Vector):
        return value if isinstance(value, rr.Matrix) else rr.matrix(value).T
    return rr.matrix([[value]], field=None if result.name == "rank" else result.field)


def _matrix_file(matrix: rr.Matrix, format: str) -> str | bytes:
    if format == "npy":
        from rowreduce.formats.files.numpy_files import npy_bytes

        return npy_bytes(matrix)
    from rowreduce.formats.saving import dumps

    return dumps(matrix, format)


def _json(parts: list[Any]) -> str:
    """One object, a key to a line."""
    import json

    from rowreduce.render.json_result import document

    *earlier, result = parts
    members = result.document() if hasattr(result, "document") else document(result)
    for work in map(document, earlier):
        members |= {key: work[key] for key in _KEYS_OF_WORK}
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in members.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
