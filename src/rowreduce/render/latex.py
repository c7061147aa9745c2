"""Pages as LaTeX: paragraphs and displays for pdflatex, or one formula for a notebook."""

import re
from collections.abc import Iterator, Sequence

from rowreduce.formats.expressions.latex import latex_label
from rowreduce.render.formulas import listed
from rowreduce.render.notation import Notation
from rowreduce.render.page import (
    PART,
    SECTION,
    Block,
    Equations,
    Figure,
    Heading,
    Label,
    Line,
    Paragraph,
    Stage,
    flattened,
)
from rowreduce.render.tex import LatexNotation

_TEXT_WIDTH = 345  # points, in a 10-point article
_WIDEST_PAGE = 14000  # TeX's lengths end at 16384 points
_DIGIT = 5.5
# Each size with the share of the normal width that its characters take.
_SIZES = {"": 1.0, r"\small": 0.92, r"\footnotesize": 0.85, r"\scriptsize": 0.78, r"\tiny": 0.68}


class LatexWriter:
    def __init__(self, digits: int | None) -> None:
        self._notation = LatexNotation(digits)
        self._plain = Notation(digits)

    def fragment(self, blocks: Sequence[Block]) -> str:
        return "% Needs \\usepackage{amsmath}.\n" + self._body(blocks, _TEXT_WIDTH)

    def document(self, blocks: Sequence[Block]) -> str:
        """On A4, or on paper as much wider as the widest matrix needs."""
        shown = [b for b in flattened(blocks) if isinstance(b, Figure | Stage | Equations)]
        widths = [self._width(block, 1.0, 5) for block in shown]
        width = min(round(max([480, *widths])), _WIDEST_PAGE)
        heights = [len(b.sides if isinstance(b, Equations) else b.grid.entries) for b in shown]
        height = min(max(845, 20 * max(heights, default=0) + 220), _WIDEST_PAGE)
        paper = f"paperwidth={width + 118}pt,paperheight={height}pt,margin=59pt"
        return (
            "\\documentclass{article}\n\\usepackage{amsmath}\n"
            f"\\usepackage[{paper}]{{geometry}}\n"
            f"\\begin{{document}}\n{self._body(blocks, width)}\n\\end{{document}}"
        )

    def formula(self, blocks: Sequence[Block]) -> str:
        """Notebooks differ in what they do with words outside a formula, so none is left there."""
        lines = []
        for block in flattened(blocks):
            if isinstance(block, Heading | Paragraph):
                parts = [(Label(p),) if isinstance(p, str) else p for p in block.line]
                lines.append("".join(map(self._notation.formula, parts)))
                continue
            if isinstance(block, Stage):
                lines.append(latex_label(f"{block.title}. {block.reason}".lstrip(". ")))
            lines.append(r"\quad " + self._notation.displayed(block))
            if isinstance(block, Stage) and block.remark:
                lines.append(r"\quad " + self._notation.formula(block.remark))
        # A short empty row, since \\[6pt] adds nothing under a row as deep as a matrix.
        body = " \\\\ \\\\[-8pt]\n".join(lines)
        return f"$\\displaystyle\\begin{{array}}{{l}}\n{body}\n\\end{{array}}$"

    def _body(self, blocks: Sequence[Block], room: int) -> str:
        return "\n".join(self._parts(blocks, room)).strip()

    def _parts(self, blocks: Sequence[Block], room: int) -> Iterator[str]:
        for i, block in enumerate(flattened(blocks)):
            match block:
                case Heading(line, level) if level == PART:
                    yield "\n\\clearpage" * bool(i) + f"\n\\section*{{{self._line(line)}}}"
                case Heading(line, level):
                    gap, size = ("big", r"\large") if level == SECTION else ("med", "")
                    words = self._line(line)
                    yield f"\n\\{gap}skip\\noindent{{{size}\\bfseries\\boldmath {words}}}"
                    yield r"\nopagebreak"
                case Paragraph(line):
                    yield f"\n\\noindent {self._line(line)}"
                case Stage():
                    yield from self._stage(block, room)
                case _:
                    yield self._display(block, room)

    def _stage(self, stage: Stage, room: int) -> Iterator[str]:
        title = rf"\medskip\noindent\textbf{{{_words(stage.title)}.}}"
        yield "\n" + (title if stage.title else r"\noindent") + " " + _words(stage.reason)
        if self._width(stage, 1.0, 5) <= room + 1:
            yield self._display(stage, room)
        else:  # a wide matrix gets the whole line, and its operations join the words
            operations = [formula for _, formula in sorted(stage.operations.items())]
            yield f"\\\\*\n{self._line(listed(operations))}:"
            yield self._display(Figure(stage.grid), room)
        if stage.remark:
            yield f"Now ${self._notation.formula(stage.remark)}$."

    def _line(self, line: Line) -> str:
        formula = self._notation.formula
        return "".join(_words(p) if isinstance(p, str) else f"${formula(p)}$" for p in line)

    def _display(self, block: Figure | Stage | Equations, room: int) -> str:
        """In the largest type that fits the line."""
        body = self._notation.displayed(block)
        if self._width(block, 1.0, 5) <= room + 1:
            return f"\\[\n{body}\n\\]"
        choices = [(size, gap) for size in _SIZES for gap in (4, 3, 2)]
        fitting = (c for c in choices if self._width(block, _SIZES[c[0]], c[1]) <= room)
        size, gap = next(fitting, choices[-1])
        return f"\\[\n\\mbox{{{size}\\setlength{{\\arraycolsep}}{{{gap}pt}}$\n{body}\n$}}\n\\]"

    def _width(self, block: Figure | Stage | Equations, share: float, column_gap: int) -> float:
        """An estimate in points, from the lengths of the entries as text."""
        formula = self._plain.formula
        if isinstance(block, Equations):
            return share * _DIGIT * max(len(formula((*a, " = ", *b))) for a, b in block.sides)
        grid = block.grid
        table = [*grid.entries, *([grid.columns] if grid.columns else [])]
        columns = [*zip(*table, strict=True), *([grid.rows] if grid.rows else [])]
        digits = sum(max(_length(self._plain.token(x)) for x in column) for column in columns)
        beside = [block.name] if isinstance(block, Figure) else block.operations.values()
        digits += 0.7 * max(len(formula(tokens)) for tokens in beside) + 4
        return share * _DIGIT * digits + 2 * column_gap * len(columns)


def _length(entry: str) -> float:
    """In digits. A fraction is stacked, in smaller type, and a minus sign is wide."""
    if match := re.fullmatch(r"(-?)(\d+)/(\d+)", entry):
        return 1.5 * len(match[1]) + 0.75 * max(len(match[2]), len(match[3])) + 0.5
    return len(entry) + 0.5 * entry.count("-")


def _words(text: str) -> str:
    """Plain words as they are, and anything else through the escapes for labels."""
    text = re.sub(
        r"\^(\d+)|[^A-Za-z0-9 .,:;()=+/'?!-]",
        lambda match: f"$^{{{match[1]}}}$" if match[1] else f"${latex_label(match[0])}$",
        text,
    )
    return text.replace("$$", "${}$")
