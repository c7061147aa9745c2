"""Results as text, Markdown, LaTeX and HTML.

A result is first described as blocks (`page`), the same for every format; a writer then sets them.
"""

from collections.abc import Sequence
from typing import Any

from rowreduce.core.matrix import Matrix, Vector
from rowreduce.core.results import LU, Case, Echelon, Solution
from rowreduce.render.cases import case_blocks, one_case_blocks
from rowreduce.render.page import Block, Paragraph, Stage, flattened
from rowreduce.render.results import Answer, result_blocks
from rowreduce.render.rings import smith_blocks
from rowreduce.render.text import STYLES, TextWriter, style_for
from rowreduce.support.errors import InputError

__all__ = ["FORMATS", "Answer", "blocks_of", "display", "render", "style_for", "write"]

FORMATS = ("text", "markdown", "latex", "html")
_DIGITS_ON_SCREEN = 8
_DIGITS_IN_STEPS = 6


def display(value: object, purpose: str) -> str:
    """`purpose` is "repr", "str" or "notebook". Text is ASCII, which prints anywhere."""
    if purpose != "notebook":
        return render(value, abbreviate=True)
    from rowreduce.render.latex import LatexWriter

    blocks = blocks_of(value, abbreviate=True)
    return LatexWriter(_digits(blocks, abbreviate=True)).formula(blocks)


def render(
    value: Any,
    format: str = "text",
    *,
    style: str = "plain",
    abbreviate: bool = False,
    standalone: bool = False,
) -> str:
    """With `abbreviate`, for a screen: large matrices are cut and floats are rounded."""
    blocks = blocks_of(value, abbreviate=abbreviate)
    return write(blocks, format, style=style, abbreviate=abbreviate, standalone=standalone)


def blocks_of(value: Any, *, abbreviate: bool = False) -> list[Block]:
    match value:
        case Case():
            return one_case_blocks(value, abbreviate)
        case list() | tuple():
            return case_blocks(value, abbreviate)
        case Answer(value=list() | tuple() as cases):
            return case_blocks(cases, abbreviate, ranks_only=value.name == "rank")
        case Matrix() | Vector() | Echelon() | Solution() | LU() | Answer():
            return result_blocks(value, abbreviate)
    return _rarer_blocks(value, abbreviate)


def _rarer_blocks(value: Any, abbreviate: bool) -> list[Block]:
    """Their classes are imported late, to keep the command's start-up short."""
    from rowreduce.core.smith import Smith
    from rowreduce.core.steps import Step, Steps, WorkReport
    from rowreduce.render.operations import operation
    from rowreduce.render.reports import report_blocks
    from rowreduce.render.work import steps_blocks

    match value:
        case Smith():
            return smith_blocks(value, abbreviate)
        case Steps():
            return steps_blocks(value, abbreviate)
        case Step():
            return [Paragraph([operation(value)])]
        case WorkReport():
            return report_blocks(value, abbreviate)
    raise TypeError(f"cannot render {type(value).__name__}")


def write(
    blocks: Sequence[Block],
    format: str = "text",
    *,
    style: str = "plain",
    abbreviate: bool = False,
    standalone: bool = False,
) -> str:
    if style not in STYLES:
        raise InputError(f"style must be one of {', '.join(STYLES)}, not {style!r}")
    digits = _digits(blocks, abbreviate)
    match format:
        case "text":
            return TextWriter(style, digits, abbreviate).page(blocks)
        case "markdown":
            from rowreduce.render.markdown import MarkdownWriter

            return MarkdownWriter(digits).page(blocks)
        case "latex":
            from rowreduce.render.latex import LatexWriter

            writer = LatexWriter(digits)
            return writer.document(blocks) if standalone else writer.fragment(blocks)
        case "html":
            from rowreduce.render.html import HtmlWriter

            return HtmlWriter(digits).page(blocks)
    raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")


def _digits(blocks: Sequence[Block], abbreviate: bool) -> int | None:
    if any(isinstance(block, Stage) for block in flattened(blocks)):
        return _DIGITS_IN_STEPS
    return _DIGITS_ON_SCREEN if abbreviate else None
