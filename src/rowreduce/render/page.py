"""What is to be printed, before a format is chosen: formulas, matrices and lines of words."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from rowreduce.core.fields.base import Scalar

PART, SECTION, MINOR = 1, 2, 3
"""Levels of headings. A part starts a new page; a section is the work on one case or problem."""


# None of these is ever compared, and each method that a dataclass generates slows every start.
@dataclass(eq=False, repr=False)
class Name:
    """An unknown, a row or a matrix: x, R2, M."""

    text: str


@dataclass(eq=False, repr=False)
class Label:
    """A user's label, which stays text whatever it holds."""

    value: Hashable


@dataclass(eq=False, repr=False)
class Factor:
    """A number that multiplies what follows, in brackets where the notation needs them."""

    value: Scalar


@dataclass(eq=False, repr=False)
class Exponent:
    value: int


Token: TypeAlias = Any
"""One of the classes above, a scalar, or a `str`: punctuation, or a sign spelled in ASCII."""
Formula: TypeAlias = tuple[Token, ...]
Line: TypeAlias = Sequence[str | Formula]
"""Words and formulas. Words are escaped for each format; users' text goes in a Label."""


@dataclass(eq=False, repr=False)
class Grid:
    """The entries of a matrix that are shown. Places count shown rows and columns."""

    entries: Sequence[Sequence[Token]]
    rows: Sequence[Token] | None = None
    columns: Sequence[Token] | None = None
    bars: frozenset[int] = frozenset()
    """The columns that have a bar on their left."""
    marked: frozenset[tuple[int, int]] = frozenset()

    @property
    def width(self) -> int:
        return len(self.entries[0]) if self.entries else 0


@dataclass(eq=False, repr=False)
class Heading:
    """The first line of a result, or of a part of it."""

    line: Line
    level: int = MINOR


@dataclass(eq=False, repr=False)
class Paragraph:
    line: Line


@dataclass(eq=False, repr=False)
class Figure:
    """A matrix, after `name` and an equals sign if there is a name."""

    grid: Grid
    name: Formula = ()


@dataclass(eq=False, repr=False)
class Equations:
    """Left and right sides, aligned at the equals sign."""

    sides: Sequence[tuple[Formula, Formula]]


@dataclass(eq=False, repr=False)
class Stage:
    """Row operations with one purpose, and the matrix after them."""

    title: str
    """Empty if the stage goes on with the pivot of the stage before."""
    reason: str
    operations: dict[int, Formula]
    """By the shown row that each is written beside."""
    grid: Grid
    remark: Formula = ()


@dataclass(eq=False, repr=False)
class Branch:
    """A line, and what belongs under it: one of several cases or problems."""

    line: Line
    blocks: Sequence[Block]
    level: int = MINOR


Block: TypeAlias = Heading | Paragraph | Figure | Equations | Stage | Branch


def flattened(
    blocks: Sequence[Block],
) -> Iterator[Heading | Paragraph | Figure | Equations | Stage]:
    """For formats that do not indent: each case is a heading and what follows it."""
    for block in blocks:
        if isinstance(block, Branch):
            yield Heading(block.line, block.level)
            yield from flattened(block.blocks)
        else:
            yield block
