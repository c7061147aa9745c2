"""What the command `eigenspace` and the option `--column-order` need beyond the library."""

import math
import os
import re
import warnings
from argparse import Namespace
from decimal import Decimal
from typing import Any

import numpy as np

import rowreduce as rr
from rowreduce.cli.messages import note
from rowreduce.cli.operands import read_matrix
from rowreduce.core.convert import converted
from rowreduce.core.forking import turn
from rowreduce.core.storage.base import Array
from rowreduce.linalg.eigenspace import read_eigenproblem, shifted

_DECIMAL = re.compile(r"[0-9]*\.[0-9]+(?:[eE][-+]?[0-9]{1,3})?")
_LARGEST_EXAMINED = 500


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
    if hint := _rounding_hint(matrix, value, bool(options.left)):
        note(hint)
    elif options.format or options.output:
        note(f"{value} is not an eigenvalue")


def _rounding_hint(matrix: rr.Matrix, value: str, left: bool) -> str | None:
    """Is an eigenvalue within the rounding of the typed decimals?"""
    if not matrix.field.is_inferred or not 0 < len(matrix) <= _LARGEST_EXAMINED:
        return None
    try:
        square, shift = read_eigenproblem(matrix, value, False, None, None)
        entries, number = (converted(x, rr.CC).to_numpy() for x in (square._storage, shift))
    except rr.InputError:  # parameters, or numbers past the range of doubles
        return None
    own = sum(map(_rounding, _DECIMAL.findall(value)))
    slack = own + (_rounding_of_rows(entries) if matrix._typed_decimals else 0)
    with turn.lock:
        eigenvalues = np.linalg.eigvals(entries)
    nearest = eigenvalues[np.abs(eigenvalues - number[0, 0]).argmin()]
    distance = abs(nearest - number[0, 0])
    if not slack or distance > 1.001 * slack + 1e-14 * np.abs(entries).max():
        return None
    is_real = abs(nearest.imag) <= 1e-9 * abs(nearest)
    shown = f"{nearest.real:.10g}" + ("" if is_real else f"{nearest.imag:+.10g}i")
    cause = "it looks rounded" if own else "the entries look rounded"
    exact = "give it exactly, as in 1/3 or sqrt(2)" if own else "type them as fractions"
    tol = _tolerance(matrix, value, left, max(distance, 1e-15))
    return f"{value} is not an eigenvalue as typed, but {cause}: there is one near {shown}. " + (
        f"Pass tol={tol:.0e}, or {exact}" if tol else exact.capitalize()
    )


def _rounding(decimal: str) -> float:
    """A unit in the last place, as digits may be cut off; less for the short 1.4, none for 0.5."""
    _, digits, exponent = Decimal(decimal).as_tuple()
    return float(Decimal(1).scaleb(int(exponent))) * (0, 0.5, 1)[min(len(digits), 3) - 1]


def _rounding_of_rows(entries: Array) -> float:
    """The ∞-norm of the rounding of those entries that have three digits or more."""
    texts = ([repr(abs(x)) if x % 0.125 else "0" for x in row] for row in entries.real.tolist())
    return max(
        sum(_rounding(x) / 2 for x in row if len(Decimal(x).as_tuple().digits) >= 3)
        for row in texts
    )


def _tolerance(matrix: rr.Matrix, value: str, left: bool, distance: float) -> float | None:
    """The least power of ten that is found to give an eigenvector."""
    start = math.ceil(math.log10(distance))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        trials = (10.0**exponent for exponent in range(start, start + 4))
        return next(
            (t for t in trials if len(rr.eigenspace(matrix, value, left=left, tol=t))), None
        )
