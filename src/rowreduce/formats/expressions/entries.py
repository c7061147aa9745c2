"""From rows of mixed entries to a Matrix over the field that they call for."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, cast

import numpy as np

from rowreduce.core.fields.base import Ring, Scalar
from rowreduce.core.fields.floating import CC, RR
from rowreduce.core.fields.rational import QQ
from rowreduce.core.matrix import Matrix
from rowreduce.core.storage.base import Array, Shape, Storage
from rowreduce.core.storage.rational import RationalStorage, integer_array
from rowreduce.formats.expressions import foreign
from rowreduce.formats.expressions.values import Reader, is_plain_number, rounded_once
from rowreduce.formats.messages import located, note
from rowreduce.formats.numbers.conversion import Numbers
from rowreduce.support.errors import RowReduceError
from rowreduce.support.limits import require_dense_fits

Place = Callable[[int, int], str]
"""Says where the entry in a row and column stood in the input."""

_MACHINE_FLOATS = (float, complex, np.float16, np.float32, np.complex64)


def row_and_column(row: int, column: int) -> str:
    return f"row {row + 1}, column {column + 1}"


def array_storage(array: Array, field: Ring | None) -> Storage:
    """A two-dimensional array of machine numbers."""
    return (field or {"f": RR, "c": CC}.get(array.dtype.kind, QQ)).from_array(array)


def matrix_of_entries(
    rows: Sequence[Sequence[Any]],
    width: int,
    field: Ring | None,
    place: Place = row_and_column,
    reader: Reader | None = None,
) -> Matrix:
    """Rows that all have `width` entries: numbers of any library, expressions or text."""
    shape = (len(rows), width)
    require_dense_fits(shape, 8)
    kinds = set(map(type, chain.from_iterable(rows)))
    if (
        reader is None
        and place is row_and_column
        and (quick := _uniform(rows, shape, kinds, field))
    ):
        return Matrix(quick)
    if reader is None and any(hasattr(kind, "is_Symbol") for kind in kinds):
        return _with_sympy_objects(rows, shape, field, place)
    return _converted(rows, shape, field, place, reader or Reader())


def _with_sympy_objects(
    rows: Sequence[Sequence[Any]], shape: Shape, field: Ring | None, place: Place
) -> Matrix:
    """They are slow to convert and often repeated, so each object is converted once."""
    entries = list(chain.from_iterable(rows))
    identities = np.fromiter(map(id, entries), np.uintp, len(entries))
    _, firsts, copies = np.unique(identities, return_index=True, return_inverse=True)
    ordered = np.sort(firsts).tolist()
    distinct = [entries[i] for i in ordered]
    row = _converted(
        [distinct],
        (1, len(distinct)),
        field,
        lambda _, j: place(*divmod(ordered[j], shape[1])),
        Reader(),
        are_callers=True,
    )
    values = row._storage.take(columns=firsts.argsort().argsort()[copies])
    storage = values.scatter(shape, *np.divmod(np.arange(len(entries)), shape[1]))
    return Matrix(storage, typed_decimals=row._typed_decimals)


def _converted(
    rows: Sequence[Sequence[Any]],
    shape: Shape,
    field: Ring | None,
    place: Place,
    reader: Reader,
    *,
    are_callers: bool = False,
) -> Matrix:
    """With `are_callers`, the SymPy objects among the entries did not come from text."""
    numbers, was_asked = Numbers(), field is not None
    read = partial(_scalar, reader=reader, numbers=numbers)
    scalars = _each(rows, read, place)
    if reader.must_read_again(field):
        scalars = _each(rows, read, place)
    notes = reader.notes(field)
    field = field or numbers.ring or _field_for(scalars, reader.saw_float or numbers.saw_float)
    if field == CC:
        scalars = _each(scalars, rounded_once, place)
    element = field.element
    if are_callers and field.has_parameters:
        pairs = zip(chain.from_iterable(rows), chain.from_iterable(scalars), strict=True)
        own = {id(x) for entry, x in pairs if not isinstance(entry, str) and foreign.is_sympy(x)}
        symbolic = cast(Any, field)

        def element(value: Scalar) -> Any:
            return symbolic.declared(value) if id(value) in own else symbolic.element(value)

    storage = field.store(_each(scalars, element, place), shape)
    storage = numbers.with_precision(storage, was_asked)
    for message in notes:
        note(message)
    return Matrix(storage, typed_decimals=reader.saw_decimal and field == QQ)


def _uniform(
    rows: Sequence[Sequence[Any]], shape: Shape, kinds: set[type], field: Ring | None
) -> Storage | None:
    """Fast paths for entries that are all machine numbers of one sort."""
    if kinds <= {int}:
        integers = integer_array(chain.from_iterable(rows), shape)
        if field is None or field is QQ:
            return RationalStorage(QQ, integers)
        return field.from_array(integers)
    if len(kinds) == 1 and issubclass(*kinds, _MACHINE_FLOATS):  # type: ignore[call-arg]
        return array_storage(np.array(rows).reshape(shape), field)
    if kinds == {int, float} and field in (None, RR):
        try:
            return RR.from_array(np.array(rows, float).reshape(shape))
        except OverflowError:
            return None
    return None


def _each(
    rows: Sequence[Sequence[Any]], convert: Callable[[Any], Any], place: Place
) -> list[list[Any]]:
    result: list[list[Any]] = []
    for row in rows:
        done: list[Any] = []
        try:
            done.extend(map(convert, row))
        except RowReduceError as error:
            raise located(error, place(len(result), len(done))) from None
        result.append(done)
    return result


def _scalar(entry: Any, reader: Reader, numbers: Numbers) -> Scalar:
    if isinstance(entry, np.ndarray) and entry.ndim == 0 and entry.dtype.kind in "OUT":
        entry = entry.item()
    if isinstance(entry, str):
        return reader.scalar(entry)
    if isinstance(entry, Decimal):
        saw_float, value = reader.saw_float, reader.scalar(str(entry))
        reader.saw_float = saw_float  # a Decimal is exact however long it is
        return value
    return numbers.scalar(entry)


def _field_for(scalars: list[list[Scalar]], saw_float: bool) -> Ring:
    kinds = set(map(type, chain.from_iterable(scalars)))
    has_floats = saw_float or float in kinds or complex in kinds
    plain = (int, Fraction, float, complex)
    if kinds.issubset(plain):
        return CC if complex in kinds else RR if has_floats else QQ
    expressions = [x for row in scalars for x in row if not isinstance(x, plain)]
    if all(map(is_plain_number, expressions)) and (
        has_floats or any(map(foreign.has_float, expressions))
    ):
        return CC
    from rowreduce.core.fields.symbolic import SYMBOLIC

    return SYMBOLIC
