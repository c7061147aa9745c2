"""Pages as Markdown with $ mathematics. Labels stay outside it, where escapes can be trusted."""

import html
import re
from collections.abc import Iterable, Iterator, Sequence

from rowreduce.render.notation import UnicodeNotation
from rowreduce.render.page import (
    PART,
    SECTION,
    Block,
    Equations,
    Figure,
    Formula,
    Grid,
    Heading,
    Label,
    Line,
    Name,
    Paragraph,
    Stage,
    Token,
    flattened,
)
from rowreduce.render.tex import LatexNotation


class MarkdownWriter:
    def __init__(self, digits: int | None) -> None:
        self._latex = LatexNotation(digits)
        self._characters = UnicodeNotation(digits)

    def page(self, blocks: Sequence[Block]) -> str:
        return "\n\n".join(part for block in flattened(blocks) for part in self._parts(block))

    def _parts(self, block: Heading | Paragraph | Figure | Equations | Stage) -> Iterator[str]:
        if isinstance(block, Heading):
            marks = {PART: "# {}", SECTION: "### {}"}.get(block.level, "**{}**")
            yield marks.format(self._line(block.line))
        elif isinstance(block, Paragraph):
            yield self._line(block.line)
        elif isinstance(block, Stage):
            yield f"**{_escaped(block.title)}.** " * bool(block.title) + _escaped(block.reason)
            yield f"$$\n{self._latex.displayed(block)}\n$$"
            if block.remark:
                yield f"Now {self._formula(block.remark)}."
        else:
            yield from self._display(block)

    def _display(self, block: Figure | Equations) -> Iterator[str]:
        if _is_mathematics(_tokens(block)):
            yield f"$$\n{self._latex.displayed(block)}\n$$"
        elif isinstance(block, Equations):
            yield "\n".join(f"- {self._formula((*a, ' = ', *b))}" for a, b in block.sides)
        else:
            if block.name:
                yield self._formula((*block.name, " = "))
            yield self._table(block.grid)

    def _line(self, line: Line) -> str:
        return "".join(_escaped(p) if isinstance(p, str) else self._formula(p) for p in line)

    def _formula(self, formula: Formula) -> str:
        if _is_mathematics(formula):
            return f"${self._latex.formula(formula).strip()}$"
        return _escaped(self._characters.formula(formula))

    def _table(self, grid: Grid) -> str:
        def row_of(name: Token, entries: Sequence[Token], i: int | None) -> str:
            texts = [_escaped(self._characters.token(name))] if grid.rows else []
            for j, entry in enumerate(entries):
                text = _escaped(self._characters.token(entry))
                texts += ["│"] * (j in grid.bars)
                texts.append(f"**{text}**" if (i, j) in grid.marked else text)
            return f"| {' | '.join(texts)} |"

        names = grid.rows or [""] * len(grid.entries)
        lines = [row_of("", grid.columns or [""] * grid.width, None)]
        count = len(grid.columns or range(grid.width)) + len(grid.bars)
        lines.append("|" + " :-- |" * bool(grid.rows) + " --: |" * count)
        lines += [row_of(names[i], entries, i) for i, entries in enumerate(grid.entries)]
        return "\n".join(lines)


def _tokens(block: Figure | Equations) -> Iterator[Token]:
    if isinstance(block, Equations):
        for left, right in block.sides:
            yield from left + right
    else:
        yield from (*(block.grid.rows or ()), *(block.grid.columns or ()))


def _is_mathematics(tokens: Iterable[Token]) -> bool:
    """Whether no token needs an escape, which Markdown would strip before the formula is set."""
    texts = (
        str(token.value)
        if isinstance(token, Label)
        else re.sub(r"(?<=^.)_(?=\d+$)", "", token.text)
        for token in tokens
        if isinstance(token, Label | Name)
    )
    return all(re.fullmatch(r"[A-Za-z0-9 ]*", text) for text in texts)


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", html.escape(text, quote=False))
