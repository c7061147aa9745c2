"""From an operand (a file, standard input or typed text) to a matrix."""

import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import rowreduce as rr
from rowreduce.cli.usage import READER_OPTIONS
from rowreduce.core.fields.naming import as_field
from rowreduce.formats.sources import read_text
from rowreduce.linalg.inputs import pivot_width

# Text that can hardly be a matrix: it ends in an extension, or is one word or path of letters.
_FILE_NAME = re.compile(
    r"[^;=\n]*\.(?![ed][-+]?\d|[ij]$)[a-z]\w*"
    r"|(?:[^\W\d]|\.*[/\\]|~|[\w/-]*[a-z]{3})[\w./\\:-]*",
    re.IGNORECASE,
)
_RELATION = re.compile(r"[=≡]|\\equiv")
_NAMED_MATRIX = re.compile(
    r"[\s$]*\w+\s*:?=\s*(?:[\[{]|\\(?:begin|left)|[\w.]*(?:[mM]atrix|array)|-?[0-9./]+\s+-?[0-9][-0-9./;\s]*\Z)[^=]*"
)
_LONGEST_FILE_NAME = 1024


def standard_input() -> bytes:
    if sys.stdin is None:
        raise rr.InputError("standard input is closed")
    stream = getattr(sys.stdin, "buffer", None)
    return sys.stdin.read().encode() if stream is None else bytes(stream.read())


def are_equations(operands: list[str]) -> bool:
    """Whether the operands are the equations of one system, and no matrices with names."""
    return all(
        _RELATION.search(word) and not _NAMED_MATRIX.fullmatch(word) and not os.path.exists(word)
        for word in operands
    )


def located(operand: str) -> Path | bytes | str:
    """The regular file that an operand names, what its stream holds, or else the text itself."""
    if operand == "-":
        return standard_input()
    if os.path.isdir(operand):
        raise rr.InputError(f"{operand} is a folder, not a file")
    if os.path.exists(operand):
        return Path(operand) if os.path.isfile(operand) else Path(operand).read_bytes()
    if len(operand) <= _LONGEST_FILE_NAME and _FILE_NAME.fullmatch(operand):
        raise rr.InputError(f"no such file: {operand}{_suggestion(Path(operand))}")
    # In an ASCII locale, Python hands over the bytes of other characters undecoded.
    return operand.encode(errors="surrogateescape").decode(errors="replace")


def read_matrix(options: Namespace) -> rr.Matrix:
    matrix = _read(options, 0, options.field, options.unknowns)
    return matrix.T if options.transpose else matrix


def read_system(options: Namespace) -> tuple[rr.Matrix, rr.Matrix | rr.Vector | None]:
    """A and b as `solve` takes them. A single right-hand side is a vector."""
    matrix = read_matrix(options)
    if len(options.operands) == 2:
        if matrix._right_hand_sides or options.augmented:
            raise rr.InputError("the right-hand side is given twice: in MATRIX and as RHS")
        field = options.field if matrix.field.is_inferred else matrix.field
        sides = _read(options, -1, field, None)
        if len(sides) == 1 and len(matrix) != 1:  # a vector, written as a row
            sides = sides.T
    elif options.augmented and options.augmented != (matrix._right_hand_sides or 1):
        width = pivot_width(matrix, options.augmented)
        matrix, sides = matrix[:, :width], matrix[:, width:]
    else:
        return matrix, None
    return matrix, next(iter(sides.T)) if sides.shape[1] == 1 else sides


def _read(options: Namespace, place: int, field: Any, unknowns: list[str] | None) -> rr.Matrix:
    source = located(options.operands[place])
    given = {name: getattr(options, name) for name in READER_OPTIONS}
    given["format"] = options.input_format
    # An option that is given twice serves the matrix and then the right-hand side.
    given = {k: v[place] if isinstance(v, list) else v for k, v in given.items() if v is not None}
    if isinstance(source, str) and not given:
        return read_text(source, as_field(field), unknowns)
    from rowreduce.formats.files.reading import read, read_bytes

    if isinstance(source, Path):
        return read(source, field=field, unknowns=unknowns, **given)
    data = source.encode() if isinstance(source, str) else source
    return read_bytes(data, field=field, unknowns=unknowns, **given)


def _suggestion(path: Path) -> str:
    from difflib import get_close_matches

    try:
        close = get_close_matches(path.name, os.listdir(path.parent), n=1, cutoff=0.7)
    except OSError:
        close = []
    if close:
        return f"; did you mean {path.with_name(close[0])}?"
    return "" if path.suffix or len(path.parts) > 2 else f"; for a 1×1 matrix, write [{path}]"
