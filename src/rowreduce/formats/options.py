"""What a caller may say about how to read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rowreduce.core.fields.base import Ring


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
