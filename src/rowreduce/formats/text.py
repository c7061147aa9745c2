"""A `str` as a matrix."""

import re
from collections.abc import Sequence
from typing import Any

from rowreduce.core.errors import InputError
from rowreduce.core.fields.base import Field
from rowreduce.core.matrix import Matrix
from rowreduce.formats.entries import matrix_of_entries
from rowreduce.formats.messages import quoted

_SHORT = 500  # characters


def read_text(text: str, field: Field | None, unknowns: Sequence[Any] | None = None) -> Matrix:
    """Typed or pasted text. It is never taken for a path."""
    if len(text) < _SHORT:
        # The commonest input of all needs none of the other readers, whose import takes a while.
        if re.fullmatch(r"(?: *+-?[0-9]++(?!-) *+;?)++", text):
            rows = [list(map(int, row.split())) for row in text.removesuffix(";").split(";")]
            if len(set(map(len, rows))) == 1:
                return matrix_of_entries(rows, len(rows[0]), field)
        elif re.fullmatch(r"[^\s;,]*[^\W\d]\w*\.[a-zA-Z]{2,5}", text.strip()):
            raise InputError(
                f"{quoted(text)} looks like the name of a file, but a str is read as a matrix; "
                "pass a pathlib.Path, or call rowreduce.read"
            )
    from rowreduce.formats.options import Options
    from rowreduce.formats.recognition import read_any_text

    return read_any_text(text, Options(field, unknowns))
