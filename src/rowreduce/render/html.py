"""Pages as one HTML file that needs nothing else, and steps through the stages if it has any."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from html import escape
from importlib.resources import files

from rowreduce.core.fields.base import Scalar
from rowreduce.render.notation import UnicodeNotation, needs_brackets
from rowreduce.render.page import (
    MINOR,
    PART,
    SECTION,
    Block,
    Equations,
    Figure,
    Grid,
    Heading,
    Line,
    Paragraph,
    Stage,
    flattened,
)

_CONTROLS = """<nav hidden>
<button id="previous" type="button">← Back</button>
<button id="next" type="button">Next →</button>
<span id="position" aria-live="polite"></span>
<button id="all" type="button" aria-pressed="false">Show all</button>
</nav>"""


class HtmlNotation(UnicodeNotation):
    def sign(self, spelling: str) -> str:
        return escape(super().sign(spelling))

    def name(self, text: str) -> str:
        if match := re.fullmatch(r"(\w)(?:_?([0-9]+))?", text):
            return f"<var>{match[1]}</var>" + (f"<sub>{match[2]}</sub>" if match[2] else "")
        return escape(text)

    def exponent(self, power: int) -> str:
        return f"<sup>{self.number(power)}</sup>"

    def label(self, label: Hashable) -> str:
        return escape(super().label(label))

    def number(self, value: Scalar) -> str:
        text = escape(UnicodeNotation(self._digits).number(value))
        if match := re.fullmatch(r"(−?)(\d+)/(\d+)", text):
            # The slash is not drawn, but it is there for copying and for screen readers.
            parts = f"<span>{match[2]}</span><i>/</i><span>{match[3]}</span>"
            return f'{match[1]}<span class="fraction">{parts}</span>'
        return text

    def factor(self, value: Scalar) -> str:
        if isinstance(value, Fraction) and not needs_brackets(value):
            return self.number(value)
        return super().factor(value)


class HtmlWriter:
    def __init__(self, digits: int | None) -> None:
        self._notation = HtmlNotation(digits)
        self._characters = UnicodeNotation(digits)

    def page(self, blocks: Sequence[Block]) -> str:
        flat = list(flattened(blocks))
        first = flat[0]
        line = first.line if isinstance(first, Heading | Paragraph) else ["rowreduce"]
        title = "".join(p if isinstance(p, str) else self._characters.formula(p) for p in line)
        top = f"<h1>{self._line(line)}</h1>" if isinstance(first, Heading) else ""
        frames = self._frames(flat[1:] if top else flat)
        body = "\n".join(f"<section>\n{frame}</section>" for frame in frames)
        is_sheet = isinstance(first, Heading) and first.level == PART
        if not is_sheet and any(isinstance(block, Stage) for block in flat):
            body = f"{_CONTROLS}\n{body}\n<script>\n{asset('page.js')}</script>"
        return (
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
            f"<title>{escape(title)}</title>\n<style>\n{asset('page.css')}</style>\n"
            f"</head>\n<body>\n{top}\n{body}\n</body>\n</html>"
        )

    def _frames(
        self, blocks: Sequence[Heading | Paragraph | Figure | Equations | Stage]
    ) -> list[str]:
        """One for each stage, and one for each run of other blocks under one major heading."""
        frames: list[list[str]] = []
        before, title, branch, was_stage = None, "", "", True
        for block in blocks:
            if isinstance(block, Heading) and block.level != MINOR:
                frames.append([])
                branch = f'<h2 class="section repeated">{self._line(block.line)}</h2>'
                branch *= block.level == SECTION
            elif was_stage or isinstance(block, Stage):
                frames.append([branch] if branch else [])
            was_stage = isinstance(block, Stage)
            if isinstance(block, Stage):
                title = block.title or title
                frames[-1].append(self._stage(block, title, before))
            else:
                frames[-1].append(self._block(block))
            if isinstance(block, Stage | Figure):
                before = block.grid
        return ["\n".join(frame) + "\n" for frame in frames]

    def _block(self, block: Heading | Paragraph | Figure | Equations) -> str:
        formula = self._notation.formula
        match block:
            case Heading(line, level):
                tag = "h1" if level == PART else "h2"
                kind = ' class="section"' * (level == SECTION)
                return f"<{tag}{kind}>{self._line(line)}</{tag}>"
            case Paragraph(line):
                return f"<p>{self._line(line)}</p>"
            case Figure(grid, name):
                named = f"<span>{formula((*name, ' ='))}</span>" if name else ""
                return f'<div class="figure">{named}{self._table(grid)}</div>'
            case Equations(sides):
                rows = (f"<tr><td>{formula(a)}<td>=<td>{formula(b)}" for a, b in sides)
                return f'<table class="equations">{"".join(rows)}</table>'

    def _stage(self, stage: Stage, title: str, before: Grid | None) -> str:
        repeated = "" if stage.title else ' class="repeated"'
        earlier = ""
        if before is not None:
            table = self._table(replace(before, marked=frozenset(), rows=None))
            earlier = f'<div class="before">{table}<span>→</span></div>'
        remark = f"<p>{self._notation.formula(stage.remark)}</p>" if stage.remark else ""
        return (
            f"<h2{repeated}>{escape(title)}</h2>\n<p>{escape(stage.reason)}</p>\n"
            f'<div class="figure">{earlier}{self._table(stage.grid, stage, before)}</div>{remark}'
        )

    def _line(self, line: Line) -> str:
        return "".join(escape(p) if isinstance(p, str) else self._notation.formula(p) for p in line)

    def _table(self, grid: Grid, stage: Stage | None = None, before: Grid | None = None) -> str:
        if not grid.width:
            return "<span>[ ]</span>"
        token, rows = self._notation.token, []
        if grid.columns:
            heads = "".join(f"<th>{token(label)}" for label in grid.columns)
            rows.append(f"<thead><tr>{'<td>' * (1 + bool(grid.rows))}{heads}</thead>")
        for i, entries in enumerate(grid.entries):
            row = f"<tr><th>{token(grid.rows[i])}" if grid.rows else "<tr>"
            row += '<td class="left">'
            for j, entry in enumerate(entries):
                marks = {
                    "bar": j in grid.bars,
                    "marked": (i, j) in grid.marked,
                    "changed": before is not None and before.entries[i][j] != entry,
                }
                classes = " ".join(name for name, holds in marks.items() if holds)
                row += f'<td class="{classes}">' if classes else "<td>"
                row += f"<span>{token(entry)}</span>"
            row += '<td class="right">'
            if stage is not None and i in stage.operations:
                row += f'<td class="operation">{self._notation.formula(stage.operations[i])}'
            rows.append(row)
        return '<table class="matrix">\n' + "\n".join(rows) + "\n</table>"


def asset(name: str) -> str:
    return files("rowreduce.render").joinpath(name).read_text(encoding="utf-8")
