"""Pages as aligned text for a terminal or a file."""

import os
import sys
from collections.abc import Iterator, Sequence
from typing import IO, Any

from rowreduce.render.notation import Notation, UnicodeNotation, screen_width, shortened
from rowreduce.render.page import (
    SECTION,
    Block,
    Branch,
    Equations,
    Figure,
    Grid,
    Heading,
    Line,
    Paragraph,
    Stage,
)

STYLES = ("plain", "unicode", "color")
_INDENT = "  "
_BOLD, _FAINT, _PIVOT, _OPERATION = "1", "2", "1;31", "36"
_SET_BY_TERMINALS = ("WT_SESSION", "TERM_PROGRAM", "TERM")


def is_utf8(stream: IO[Any]) -> bool:
    return (getattr(stream, "encoding", None) or "").lower().replace("-", "") == "utf8"


def style_for(stream: IO[Any]) -> str:
    """Colour and proper signs on a UTF-8 terminal that wants them; plain anywhere else."""
    is_refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    # Windows' own console passes for UTF-8, but prints escape codes and lacks the tall brackets.
    is_able = sys.platform != "win32" or any(map(os.environ.get, _SET_BY_TERMINALS))
    return (
        "color" if stream.isatty() and is_utf8(stream) and is_able and not is_refused else "plain"
    )


class TextWriter:
    def __init__(self, style: str, digits: int | None, abbreviate: bool) -> None:
        self._style = style
        self._notation = Notation(digits) if style == "plain" else UnicodeNotation(digits)
        self._abbreviate = abbreviate

    def page(self, blocks: Sequence[Block]) -> str:
        return "\n".join(line.rstrip() for line in self._lines(blocks))

    def _lines(self, blocks: Sequence[Block]) -> Iterator[str]:
        previous: Block | None = None
        for block in blocks:
            if previous is not None and _stands_apart(previous, block):
                yield ""
            match block:
                case Heading(line):
                    yield self._painted(self._line(line), _BOLD)
                case Paragraph(line):
                    yield self._line(line)
                case Figure():
                    yield from self._figure(block)
                case Equations():
                    yield from self._equations(block)
                case Stage():
                    if block.title:
                        yield self._painted(block.title, _BOLD)
                    yield from self._stage(block)
                case Branch(line, inner):
                    yield self._painted(self._line(line), _BOLD)
                    for text in self._lines(inner):
                        yield _INDENT + text.removeprefix(_INDENT * isinstance(inner[0], Equations))
            previous = block

    def _line(self, line: Line) -> str:
        return "".join(p if isinstance(p, str) else self._notation.formula(p) for p in line)

    def _equations(self, block: Equations) -> Iterator[str]:
        lefts = [self._notation.formula(left) for left, _ in block.sides]
        width = max(map(screen_width, lefts), default=0)
        for left, (_, right) in zip(lefts, block.sides, strict=True):
            yield f"{_INDENT}{_padded(left, width)} = {self._notation.formula(right)}"

    def _figure(self, figure: Figure) -> Iterator[str]:
        lines = self._grid(figure.grid)
        name = self._notation.formula((*figure.name, " = ")) if figure.name else ""
        middle = len(lines) - 1 - len(figure.grid.entries) // 2
        for i, line in enumerate(lines):
            yield (name if i == middle else " " * screen_width(name)) + line

    def _stage(self, stage: Stage) -> Iterator[str]:
        if stage.reason:
            yield _INDENT + stage.reason
        lines = self._grid(stage.grid)
        for i, line in enumerate(lines, len(stage.grid.entries) - len(lines)):
            beside = self._notation.formula(stage.operations.get(i, ()))
            yield f"{_INDENT}{line}   {self._painted(beside, _OPERATION)}"
        if stage.remark:
            yield _INDENT + self._notation.formula(stage.remark)

    def _grid(self, grid: Grid) -> list[str]:
        """The column labels, if there are any, and then a line for each row."""
        if not grid.width:
            return ["[ ]"]
        token = self._notation.token
        table = [list(map(token, row)) for row in grid.entries]
        if self._abbreviate:
            table = [list(map(shortened, row)) for row in table]
        table.append(list(map(token, grid.columns or [""] * grid.width)))
        widths = [max(map(screen_width, column)) for column in zip(*table, strict=True)]
        names = list(map(token, grid.rows or [""] * len(grid.entries)))
        margin = max(map(screen_width, names)) + bool(grid.rows)
        lines = []
        if grid.columns:
            heads = self._entries(grid, table[-1], widths, None)
            lines.append(" " * (margin + 1) + self._painted(heads, _FAINT))
        for i, name in enumerate(names):
            left, right = self._brackets(i, len(names))
            name = self._painted(name, _FAINT) + " " * (margin - screen_width(name))
            lines.append(name + left + self._entries(grid, table[i], widths, i) + right)
        return lines

    def _entries(self, grid: Grid, texts: list[str], widths: list[int], row: int | None) -> str:
        """Each entry has a free column on either side, where a pivot's marks go."""
        bar = " " if row is None else "|" if self._style == "plain" else "│"
        entries = []
        for j, (text, width) in enumerate(zip(texts, widths, strict=True)):
            marked = self._painted(f"({text})", _PIVOT) if (row, j) in grid.marked else f" {text} "
            entries += [bar] * (j in grid.bars)
            entries.append(" " * (width - screen_width(text)) + marked)
        gap = " " if grid.marked else ""
        return gap + gap.join(entries) + gap

    def _brackets(self, row: int, height: int) -> tuple[str, str]:
        if self._style == "plain" or height == 1:
            return "[", "]"
        return ("⎡", "⎤") if row == 0 else ("⎣", "⎦") if row == height - 1 else ("⎢", "⎥")

    def _painted(self, text: str, code: str) -> str:
        return f"\x1b[{code}m{text}\x1b[0m" if text and self._style == "color" else text


def _stands_apart(previous: Block, block: Block) -> bool:
    if isinstance(block, Branch) and block.level == SECTION:
        return True
    if isinstance(previous, Branch) and isinstance(block, Branch):
        return any(isinstance(inner, Figure) for inner in previous.blocks)
    if isinstance(previous, Figure) and isinstance(block, Figure):
        return True
    return isinstance(block, Heading | Stage) or isinstance(previous, Stage)


def _padded(text: str, width: int) -> str:
    return " " * (width - screen_width(text)) + text
