"""What the command `eigenspace` and the option `--column-order` need beyond the library."""

import os
import re
from argparse import Namespace
from typing import Any

import rowreduce as rr
from rowreduce.cli.messages import note
from rowreduce.cli.operands import read_matrix
from rowreduce.linalg.eigenspace import last_place, read_eigenproblem, rounding_hint, shifted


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


def read_matrix_and_value(options: Namespace) -> tuple[rr.Matrix, str]:
    """A value alone leaves the matrix to standard input."""
    *source, value = options.operands
    if not source and (value == "-" or os.path.isfile(value) or re.search(r"[;\n\[]", value)):
        raise rr.InputError('VALUE is missing; try: rowreduce eigenspace "2 1; 1 2" 3')
    options.operands = source or ["-"]
    return read_matrix(options), value.replace(",", ".") if options.decimal == "," else value


def shifted_matrix(options: Namespace, matrix: rr.Matrix, value: str) -> rr.Matrix:
    """The matrix that the steps reduce."""
    which = "the transpose of A - value*I" if options.left else "A - value*I"
    note(f"the steps find the null space of {which}")
    return shifted(*read_eigenproblem(matrix, value, options.left, options.field, options.tol))


def explain_empty(options: Namespace, matrix: rr.Matrix, value: str) -> None:
    """A page says that the value is not an eigenvalue; a matrix file has no room for it."""
    decimals = re.findall(r"[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]{1,2})?", value)
    slack = sum(map(last_place, decimals))
    if slack and (hint := rounding_hint(matrix, value, slack, bool(options.left))):
        note(hint)
    elif options.format or options.output:
        note(f"{value} is not an eigenvalue")
