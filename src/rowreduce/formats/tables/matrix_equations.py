"""Several matrices that make one system: A x = b, x u + y v = b, [A | b], or A = ..., b = ...."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rowreduce.core.matrix import Matrix
from rowreduce.formats.expressions.characters import plain_characters
from rowreduce.formats.expressions.names import PI
from rowreduce.formats.expressions.patterns import regex
from rowreduce.formats.expressions.systems.augmented import right_hand_label
from rowreduce.formats.expressions.tokens import NAMES, tokenize
from rowreduce.formats.messages import collecting_notes, counted, note
from rowreduce.formats.options import Options
from rowreduce.formats.tables.cells import read_table
from rowreduce.formats.tables.layout import Record
from rowreduce.formats.tables.rows import listed_rows, outer_brackets, records_of
from rowreduce.support.errors import InputError

Cells = list[list[str]]

_TIMES = r"[*.]?"
_NAMED = regex(r"(?:[,;]|and)*(?:b|rhs):?=")


def read_bracketed_system(text: str, options: Options) -> Matrix | None:
    """None unless the text is matrices in square brackets or braces that make a system."""
    text = plain_characters(text).replace("≡", "=").replace(r"\equiv", "=")
    if text.count("=") > 2:
        return None
    try:
        spans = list(outer_brackets(text))
    except InputError:
        return None
    lists = [text[start : stop + 1] for start, stop in spans]
    if len(lists) < 2 or any("=" in part or part[0] == "(" for part in lists):
        return None
    ends = [0, *(stop + 1 for _, stop in spans)]
    starts = [*(start for start, _ in spans), len(text)]
    between = ["".join(text[a:b].split()) for a, b in zip(ends, starts, strict=True)]
    with collecting_notes() as notes:  # they may turn out to be no matrices
        blocks = [
            [record.cells for record in records_of(listed_rows(part) or [], options, True)]
            for part in lists
        ]
    # Brackets also group and index, as in 2[x + y] = 3 and x[1] = 2.
    if sum(map(len, blocks[0])) < 2 or between[-1] not in ("", ";", ".", "'", "';"):
        return None
    if "'" in between[-1] and len(blocks[-1]) > 1:  # only a row is made a column
        return None
    system = read_system(between[:-1], blocks, options)
    if system is None and all(len(block) > 1 for block in blocks):
        raise no_system(len(blocks))
    for message in notes if system is not None else ():
        note(message)
    return system


def no_system(count: int) -> InputError:
    return InputError(f"the text holds {count} matrices that make no system; give one at a time")


def read_system(
    before: Sequence[str], blocks: Sequence[Cells], options: Options, is_latex: bool = False
) -> Matrix | None:
    """`before` has what stands before each block, with no spaces. None if they make no system."""
    *parts, last = blocks
    is_equation = before[-1] in ("=", "==")
    names: list[str | None] | None = None
    if is_equation and len(parts) == 2 and not before[0] and re.fullmatch(_TIMES, before[1]):
        columns, names = parts[0], [_name(cell) for row in _as_column(parts[1]) for cell in row]
    elif is_equation and all(len(row) == 1 for part in parts for row in _as_column(part)):
        terms = [re.fullmatch(rf"([-+]?)(.+?){_TIMES}", text) for text in before[:-1]]
        if not all(term and (term[1] or not k) for k, term in enumerate(terms)):
            return None
        signs = [term[1] for term in terms if term]
        names = [_name(term[2]) for term in terms if term]
        columns = _side_by_side(
            [
                [[f"-({row[0]})" if sign == "-" else row[0]] for row in _as_column(part)]
                for sign, part in zip(signs, parts, strict=True)
            ]
        )
    elif len(parts) == 1 and (
        (not before[0] and re.fullmatch(rf"{_TIMES}[xX]==?", before[1]))
        or (re.fullmatch(r"(?:\w+:?=)?", before[0]) and before[1] == "|")
        or (re.fullmatch(r"\w+:?=", before[0]) and _NAMED.fullmatch(before[1]))
    ):
        columns = parts[0]
    else:
        return None
    if names is not None and not all(names):
        return None
    last = _as_column(last) if len(columns) > 1 else last
    width = len(last[0]) if last else 0
    records = [Record(i + 1, row, width) for i, row in enumerate(_side_by_side([columns, last]))]
    options = replace(options, header=False, labels=False)
    matrix = read_table(records, options, "row", is_latex=is_latex)
    if names is None:
        return matrix
    if width != 1 or len(set(names)) != len(names) or len(names) != matrix.shape[1] - 1:
        raise InputError(
            f"a matrix of {counted(matrix.shape[1] - width, 'column')} needs a vector of as many "
            "different unknowns, and a vector on the right"
        )
    return matrix._with(matrix._storage, None, (*names, right_hand_label(names)))


def _as_column(block: Cells) -> Cells:
    return [[cell] for cell in block[0]] if len(block) == 1 else block


def _name(cell: str) -> str | None:
    tokens = tokenize(plain_characters(cell))
    is_name = len(tokens) == 1 and tokens[0].kind in NAMES
    return tokens[0].text if is_name and tokens[0].text not in PI else None


def _side_by_side(blocks: Sequence[Cells]) -> Cells:
    for block in blocks:
        if len(block) != len(blocks[0]):
            raise InputError(
                f"the first matrix of the system has {counted(len(blocks[0]), 'row')} "
                f"but another has {len(block)}"
            )
    return [[cell for part in row for cell in part] for row in zip(*blocks, strict=True)]
