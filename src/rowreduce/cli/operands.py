"""From an operand (a file, standard input or typed text) to a matrix."""

import os
import re
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import rowreduce as rr
from rowreduce.cli.streams import standard_input
from rowreduce.cli.usage import READER_OPTIONS
from rowreduce.core.fields.naming import as_field
from rowreduce.formats.sources import read_text
from rowreduce.linalg.inputs import pivot_width

if TYPE_CHECKING:  # typed text is spared the import
    from pathlib import Path

# Text that can hardly be a matrix: it ends in an extension, or is one word or path of letters.
_FILE_NAME = re.compile(
    r"[^;=\n]*\.(?![ed][-+]?\d|[ij]$)[a-z]\w*"
    r"|(?:[^\W\d]|\.*[/\\]|~|[\w/-]*[a-z]{3})[\w./\\:-]*",
    re.IGNORECASE,
)
_RELATION = r"[=≡]|\\equiv"
_NAMED_MATRIX = (
    r"[\s$]*\w+\s*:?=\s*(?:[\[{]|\\(?:begin|left)|[\w.]*(?:[mM]atrix|array)"
    r"|-?[0-9./]+\s+-?[0-9][-0-9./;\s]*\Z)[^=]*"
)
_LONGEST_FILE_NAME = 1024


def are_equations(operands: list[str]) -> bool:
    """Whether the operands are the equations of one system, and no matrices with names."""
    return all(
        re.search(_RELATION, word)
        and not re.fullmatch(_NAMED_MATRIX, word)
        and not os.path.exists(word)
        for word in operands
    )


def located(operand: str) -> "Path | bytes | str":
    """The regular file that an operand names, what its stream holds, or else the text itself."""
    if operand == "-":
        return standard_input()
    if os.path.isdir(operand):
        raise rr.InputError(f"{operand} is a folder, not a file")
    if os.path.exists(operand):
        from pathlib import Path

        return Path(operand) if os.path.isfile(operand) else Path(operand).read_bytes()
    if len(operand) <= _LONGEST_FILE_NAME and _FILE_NAME.fullmatch(operand):
        raise rr.InputError(f"no such file: {operand}{_suggestion(operand)}")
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


def column_order(options: Namespace, matrix: rr.Matrix, sides: int = 0) -> dict[str, Any]:
    """Labels, or numbers from 1 as they are printed. The last `sides` columns are not counted."""
    if options.column_order is None:
        return {}
    words, width = options.column_order, matrix.shape[1] - sides
    is_renamed = options.command == "solve" and options.unknowns
    labels = (options.unknowns if is_renamed else matrix.columns) or range(width)
    by_name = {} if isinstance(labels, range) else {str(label): label for label in labels}
    # All of 0..n − 1, as an argsort prints it, can be read in only one way.
    first = 0 if not by_name.keys() & set(words) and {*words} == {*map(str, range(width))} else 1
    by_word = {str(first + j): label for j, label in enumerate(labels[:width])} | by_name
    order: dict[Any, None] = {}
    for word in words:
        if word not in by_word:
            raise rr.InputError(
                f"--column-order: there is no column {word}; "
                f"give labels, or numbers from 1 to {width}"
            )
        if by_word[word] in order:
            raise rr.InputError(f"--column-order: column {word} appears more than once")
        order[by_word[word]] = None
    return {"column_order": list(order)}


def _read(options: Namespace, place: int, field: Any, unknowns: list[str] | None) -> rr.Matrix:
    source = located(options.operands[place])
    given = {name: getattr(options, name) for name in READER_OPTIONS}
    given["format"] = options.input_format
    # An option that is given twice serves the matrix and then the right-hand side.
    given = {k: v[place] if isinstance(v, list) else v for k, v in given.items() if v is not None}
    if isinstance(source, str) and not given:
        return read_text(source, as_field(field), unknowns)
    from rowreduce.formats.files.reading import read, read_bytes

    if not isinstance(source, str | bytes):
        return read(source, field=field, unknowns=unknowns, **given)
    data = source.encode() if isinstance(source, str) else source
    return read_bytes(data, field=field, unknowns=unknowns, **given)


def _suggestion(name: str) -> str:
    from difflib import get_close_matches
    from pathlib import Path

    path = Path(name)
    try:
        close = get_close_matches(path.name, os.listdir(path.parent), n=1, cutoff=0.7)
    except OSError:
        close = []
    if close:
        return f"; did you mean {path.with_name(close[0])}?"
    return "" if path.suffix or len(path.parts) > 2 else f"; for a 1×1 matrix, write [{path}]"
