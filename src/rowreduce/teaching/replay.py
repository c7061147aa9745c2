"""replay: a person's own row operations, carried out."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import reduce
from typing import Any

from rowreduce.core.convert import common_field
from rowreduce.core.fields.base import Ring
from rowreduce.core.fields.integers import IntegerQuotient
from rowreduce.core.fields.naming import FieldLike, as_field
from rowreduce.core.matrix import Matrix
from rowreduce.core.steps import Step, Steps
from rowreduce.core.storage.base import Element
from rowreduce.engines.choose import worksheet
from rowreduce.engines.textbook import Operation
from rowreduce.formats.options import imaginary_unit
from rowreduce.formats.sources import to_matrix
from rowreduce.linalg.inputs import in_field, read_matrix
from rowreduce.render import render
from rowreduce.support.errors import InputError
from rowreduce.teaching.operation_text import Statement, Term, parse_statement, split_statements
from rowreduce.teaching.recording import Recorder

_NO_PIVOT = (0, 0)


def replay(
    A: Any,
    operations: str | Iterable[str | Step],
    *,
    field: FieldLike = None,
    imaginary: str | None = None,
) -> Steps:
    """Apply row operations, given as text or as steps. The result is the last matrix.

    >>> replay("1 2; 3 4", "R2 <- R2 - 3 R1; R2 <- -R2/2").result == [[1, 2], [0, 1]]
    True
    """
    source = read_matrix(A, field, None, imaginary)
    is_fixed = as_field(field) is not None or not source.field.is_inferred
    statements = []
    for number, item in enumerate(_items(operations), 1):
        place = f"operation {number}, {str(item)!r}"
        with _located(place), imaginary_unit(imaginary):
            statement = _of_step(item) if isinstance(item, Step) else parse_statement(item)
            _check_rows(statement, len(source))
            statements.append((place, _evaluated(statement, source.field if is_fixed else None)))
    numbers = (x for _, s in statements for term in s.terms for x in term.factors)
    start = in_field(source, reduce(common_field, (x.field for x in numbers), source.field))

    # With no column to hold a pivot, the sheet takes no small float for noise.
    sheet = worksheet(start._storage, 0)
    recorder = Recorder(sheet, start)
    for place, statement in statements:
        with _located(place):
            for operation in _elementary(statement, start.field):
                recorder.record(sheet.perform(operation), _reason(operation), has_pivot=False)
    bars = (start.shape[1] - start._right_hand_sides,)
    work = Steps(
        "replay", start, None, sheet.assumptions(), tuple(recorder.steps), render, (), bars
    )
    return replace(work, result=work._last_matrix)


@contextmanager
def _located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {str(error).removeprefix('row 1, column 1: ')}") from None


def _items(operations: Any) -> Iterator[str | Step]:
    is_many = isinstance(operations, Iterable) and not isinstance(operations, str)
    for item in operations if is_many else [operations]:
        if isinstance(item, str):
            yield from split_statements(item)
        elif isinstance(item, Step):
            yield item
        else:
            raise InputError(f"an operation is text like 'R2 <- R2 - 3 R1' or a Step, not {item!r}")


def _of_step(step: Step) -> Statement:
    if step.other is None:
        return Statement(step.row, terms=(Term(step.row, (step.factor,)),))
    if step.kind == "swap":
        return Statement(step.row, swapped_with=step.other)
    return Statement(step.row, terms=(Term(step.row, ()), Term(step.other, (step.factor,))))


def _check_rows(statement: Statement, height: int) -> None:
    for row in (statement.row, statement.swapped_with, *(term.row for term in statement.terms)):
        if row is not None and not 0 <= row < height:
            raise InputError(f"there is no row R{row + 1}; the rows are R1 to R{height}")


def _evaluated(statement: Statement, field: Ring | None) -> Statement:
    """With each factor as a 1×1 matrix, read just as an entry would be."""
    terms = (
        Term(term.row, tuple(to_matrix([[factor]], field) for factor in term.factors))
        for term in statement.terms
    )
    return statement._replace(terms=tuple(terms))


def _elementary(statement: Statement, field: Ring) -> Iterator[Operation]:
    """R2 ← 2·R2 − 3·R1 is two operations: the row is scaled, and then a multiple is added."""
    row = statement.row
    if statement.swapped_with is not None:
        if statement.swapped_with != row:
            yield Operation("swap", row, statement.swapped_with, None, _NO_PIVOT)
        return
    multiples: dict[int, Element] = {}
    for term in statement.terms:
        factor = reduce(field.multiply, (_element(x, field) for x in term.factors), field.one)
        sum_so_far = [multiples.get(term.row, field.zero)]
        multiples[term.row] = field.add_multiple(sum_so_far, factor, [field.one])[0]
    own = multiples.pop(row, field.zero)
    if field.is_zero(own):
        raise InputError(
            f"this loses R{row + 1}, so it is no row operation: the new row must hold a multiple "
            f"of the old one that is not zero in {field}"
        )
    if isinstance(field, IntegerQuotient) and not field.is_unit(own):
        raise InputError(
            f"{own} is not a unit in {field}, so multiplying R{row + 1} by it cannot be undone"
        )
    if own != field.one:
        yield Operation("scale", row, None, own, _NO_PIVOT)
    for other, factor in multiples.items():
        if factor != field.zero:
            yield Operation("add", row, other, factor, _NO_PIVOT)


def _element(number: Matrix, field: Ring) -> Element:
    return in_field(number, field)._storage.entry(0, 0)


def _reason(operation: Operation) -> str:
    row = operation.row + 1
    if operation.other is None:
        return f"scale row {row}"
    if operation.kind == "swap":
        return f"swap rows {row} and {operation.other + 1}"
    return f"add a multiple of row {operation.other + 1} to row {row}"
