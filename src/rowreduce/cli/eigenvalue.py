"""What the command `eigenspace` needs beyond the library."""

import os
import re
from argparse import Namespace

import rowreduce as rr
from rowreduce.cli.messages import note
from rowreduce.cli.operands import read_matrix
from rowreduce.linalg.eigenspace import last_place, read_eigenproblem, rounding_hint, shifted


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
