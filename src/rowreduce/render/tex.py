"""Formulas and matrices in the part of LaTeX that amsmath, MathJax and KaTeX all know."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

from rowreduce.core.fields.base import Scalar
from rowreduce.formats.expressions.latex import latex_label, latex_scalar
from rowreduce.render.notation import Notation, needs_brackets
from rowreduce.render.page import Equations, Figure, Grid, Stage

_SIGNS = {
    "*": " ",
    " * ": r" \cdot ",
    " x ": r" \times ",
    " <- ": r" \leftarrow ",
    " <-> ": r" \leftrightarrow ",
    " != ": r" \neq ",
    " ~ ": r" \approx ",
    " | ": r" \mid ",
    " == ": r" \equiv ",
    " mod ": r" \bmod ",
    " (mod ": r" \;(\mathrm{mod}\; ",
    "gcd": r"\gcd",
    "det ": r"\det ",
    "det(this matrix)": r"\det(\text{this matrix})",
    "...": r"\cdots",
    ":": r"\vdots",
    "...:": r"\ddots",
}
_ROW_END = " \\\\\n"
_STRUT = r"\rule{0pt}{2.7ex}"  # keeps the first row clear of the line under the labels
_ROOMY_ROW_END = " \\\\[3pt]\n"  # stacked fractions would touch otherwise


class LatexNotation(Notation):
    def sign(self, spelling: str) -> str:
        return _SIGNS.get(spelling, spelling)

    def name(self, text: str) -> str:
        return self.label(text)

    def exponent(self, power: int) -> str:
        return f"^{{{power}}}"

    def label(self, label: Hashable) -> str:
        return latex_label(super().label(label))

    def number(self, value: Scalar) -> str:
        return latex_scalar(value)

    def factor(self, value: Scalar) -> str:
        text = self.number(value)
        return rf"\left({text}\right)" if needs_brackets(value) else text

    def grid(self, grid: Grid) -> str:
        """An `array`, which unlike `bmatrix` takes bars and any number of columns."""
        if not grid.width:
            return r"\left[\;\right]"
        columns = "".join("|r" if j in grid.bars else "r" for j in range(grid.width))
        rows = [list(map(self.token, row)) for row in grid.entries]
        for i, j in grid.marked:
            rows[i][j] = rf"\boxed{{{rows[i][j]}}}".replace(r"\frac", r"\tfrac")
        heads = list(map(self.token, grid.columns or ()))
        if grid.rows:
            rows = [[self.token(name), *row] for name, row in zip(grid.rows, rows, strict=True)]
            columns, heads = f"l|{columns}", heads and ["", *heads]
        if heads:
            rows[0][-1] += _STRUT
        body = _lines(" & ".join(row) for row in rows)
        if heads:
            body = " & ".join(heads) + " \\\\ \\hline\n" + body
        array = f"\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}"
        return array if grid.rows else rf"\left[{array}\right]"

    def displayed(self, block: Figure | Equations | Stage) -> str:
        """What goes between the marks of displayed mathematics."""
        if isinstance(block, Equations):
            body = _lines(f"{self.formula(a)} &= {self.formula(b)}" for a, b in block.sides)
            return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
        if isinstance(block, Figure):
            name = self.formula((*block.name, " = ")) if block.name else ""
            return name + self.grid(block.grid)
        operations = [self.formula(block.operations[row]) for row in sorted(block.operations)]
        above = (len(operations) + 1) // 2
        below = f"[{{{_stack(operations[above:])}}}]" if operations[above:] else ""
        matrix = self.grid(replace(block.grid, columns=None))  # the first matrix has shown them
        return f"\\xrightarrow{below}{{{_stack(operations[:above])}}}\n{matrix}"


def _lines(lines: Iterable[str]) -> str:
    # After a line break, a square bracket would be read as the height of the gap.
    protected = ["{}" + line if line.startswith(("[", "*")) else line for line in lines]
    is_tall = any(r"\frac" in line or r"\boxed" in line for line in protected)
    return (_ROOMY_ROW_END if is_tall else _ROW_END).join(protected)


def _stack(formulas: list[str]) -> str:
    if len(formulas) == 1:
        return rf"\;{formulas[0]}\;"
    return r"\;\substack{" + r" \\ ".join(formulas) + r"}\;"
